"""The keys of the damper and of its self-tuning."""

import shutil
from math import log, pi
from pathlib import Path

import numpy as np
import pytest
from helpers import FIXTURES, RATED_SPEED, RATED_TORQUE

from .driving import Effect, at_time, closed_loop, drive, near, ramp, sine, step

BAND = "damper.bands = [{gain_nm_s = 2000, frequency_hz = 1.5, width = 0.5}]"
SMOOTH = "damper.max_power_sd_ratio = 0.01"
TUNING = "experiment.enabled = true\n"
# The first window closes at 30 s, and its order takes 5 s.
PLAYS_S = 35


def damper_peak(config):
    return drive(config, 4, sine(RATED_SPEED, 0.5, 3 * pi)).damper_torque.since(3).peak


def left_of_6p(speed_share):
    def measure(config):
        speed = sine(speed_share * RATED_SPEED, 0.3, 6 * speed_share * RATED_SPEED / 97)
        with_notches, plain = (
            drive(text, 14, speed).damper_torque.since(12).peak
            for text in (config, config.replace("width = 0.1", "width = 0"))
        )
        return with_notches / plain

    return measure


def just_under(bound):
    return pytest.approx(0.93 * bound, abs=0.07 * bound)


def power_sd_kw(mean_m_s, turbulence):
    wind = {"mean_m_s": mean_m_s, "turbulence_class": turbulence}
    return lambda config: closed_loop(config, 660, wind).statistics["sd"]["power_kw"]


def oscillates(delay_s):
    def measure(config):
        tables = {
            "turbine": {"shaft_damping_factor": 0.3},
            "actuators": {"torque_delay_s": delay_s},
        }
        result = closed_loop(config, 60, {"mean_m_s": 18, "turbulence_class": "B"}, **tables)
        return "oscillation" in " ".join(result.messages)

    return measure


def signal(config, seconds=50, **signals):
    return drive(config, seconds, pitch_deg=10, **signals).test_torque


def starts_s(config):
    return signal(config).moving_s[0]


def ends_s(**signals):
    return lambda config: signal(config, 115, **signals).moving_s[1]


def cycles_in_a_sweep(config):
    playing = signal(config, PLAYS_S + 30).since(PLAYS_S + 0.1).values
    return np.count_nonzero(np.diff(playing > 0)) / 2


def crest_factor(config):
    playing = signal(config).since(PLAYS_S + 2)
    return playing.peak / playing.values.std()


def with_learned_state(name, measure):
    def measure_with(config):
        shutil.copy(FIXTURES / "format_1" / "learned.json", Path(name))
        return measure(config)

    return measure_with


def rejected_s(config):
    noise = np.random.default_rng(0).normal
    run = drive(config, 125, lambda time: noise(RATED_SPEED, 0.02, len(time)), 10)
    return run.when("rejected, and the damper stays")


def pairs_tried(config):
    soft = {"shaft_stiffness_factor": 1.3, "shaft_damping_factor": 0.2}
    result = closed_loop(config, 400, {"mean_m_s": 8, "turbulence_class": "C"}, turbine=soft)
    return result.findings["drivetrain"].get("trial", {}).get("pairs")


# fmt: off
EFFECTS = [
    Effect("damper.enabled = false", damper_peak, 0, BAND),
    Effect(BAND, damper_peak, near(2000 * 0.5)),
    Effect("damper.max_torque_ratio = 0.02", damper_peak, near(0.02 * RATED_TORQUE), BAND),
    # At rated speed 6P is 0.72 of the mode's frequency; at 1.35 times that it is on the mode.
    Effect("damper.harmonic_width = 0.1", left_of_6p(1.0), pytest.approx(0, abs=0.1), BAND),
    Effect("damper.harmonic_width = 0.1", left_of_6p(1.35), near(1, 0.1),
           BAND + "\nprotection.overspeed_ratio = 2"),
    # In the wind that it was designed for, the damper uses nearly all the ripple it is allowed.
    Effect(SMOOTH, power_sd_kw(18, "B"), just_under(50)),
    Effect("damper.design_wind_m_s = 24", power_sd_kw(24, "B"), just_under(80)),
    Effect('damper.design_turbulence = "C"', power_sd_kw(18, "C"), just_under(50), SMOOTH),
    # The default design does oscillate behind such a delay.
    Effect("damper.max_delay_s = 0.15", oscillates(0.15), False),
    Effect("damper.min_margin = 0.8", oscillates(0.15), False),

    Effect(TUNING.strip(), starts_s, at_time(PLAYS_S)),
    Effect("experiment.repeat = true",
           with_learned_state("learned.json", starts_s), at_time(PLAYS_S), TUNING),
    # A square wave's is 1, and a sine's 1.41.
    Effect('experiment.signal = "prbs"', crest_factor, near(1.15, 0.06), TUNING),
    Effect("experiment.amplitude_ratio = 0.02",
           lambda c: signal(c).peak, near(0.02 * RATED_TORQUE), TUNING),
    # It fades out in 2 s, or in 0.4 s on an alarm.
    Effect("experiment.duration_s = 70", ends_s(), at_time(PLAYS_S + 70 + 2), TUNING),
    Effect("experiment.min_wind_m_s = 7.5",
           ends_s(wind_speed=step(10, 5, 40)), at_time(40 + 60 * log(2) + 2), TUNING),
    Effect("experiment.max_wind_m_s = 15",
           ends_s(wind_speed=step(10, 20, 40)), at_time(40 + 60 * log(2) + 2), TUNING),
    Effect("experiment.max_speed_ratio = 1.02",
           ends_s(speed=ramp(RATED_SPEED, 0.002 * RATED_SPEED, 40)), at_time(50.4), TUNING),
    Effect("experiment.max_shaft_torque_ratio = 1.2",
           ends_s(shaft_torque=ramp(97 * RATED_TORQUE, 0.97 * RATED_TORQUE, 40)), at_time(60.4),
           TUNING),
    # A sweep takes 30 s, and equally long in each octave.
    Effect("experiment.low_hz = 2",
           cycles_in_a_sweep, near(30 * (4 - 2) / log(2), 0.02), TUNING + "experiment.high_hz = 4"),
    Effect("experiment.high_hz = 2",
           cycles_in_a_sweep, near(30 * (2 - 1) / log(2), 0.02), TUNING + "experiment.low_hz = 1"),
    Effect("experiment.attempts = 1",
           rejected_s, at_time(120), TUNING + "experiment.duration_s = 70"),
    Effect("experiment.trial_pairs = 3", pairs_tried, 3, TUNING + "experiment.duration_s = 100"),

    Effect("analysis.window_s = 20", starts_s, at_time(20 + 5), TUNING),
    Effect("analysis.latency_s = 2", starts_s, at_time(30 + 2), TUNING),
    Effect('analysis.state_file = "kept.json"',
           with_learned_state("kept.json", lambda c: drive(c, 1).results["drivetrain"]["source"]),
           "learned", "damper.enabled = true"),
]
# fmt: on
