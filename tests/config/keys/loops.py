"""The keys of a loop's test and of its tuning."""

import tomllib
from functools import cache
from math import log, pi, radians
from pathlib import Path
from tempfile import mkdtemp

import numpy as np
import pytest
from helpers import RATED_SPEED, discon_json, output_of, own_log_of, simulate

from .driving import HELD_PITCH, Effect, at_time, closed_loop, drive, near, ramp, sine

TEST = HELD_PITCH + "loop_test.enabled = true\n"
PLAYS_S = 35


def signal(config, seconds=70, name="pitch_loop_test", **signals):
    return drive(config, seconds, pitch_deg=15, step_s=0.05, **signals).logged(name)


def ends_s(**signals):
    return lambda config: signal(config, 170, **signals).moving_s[1]


def narrow(centre_hz):
    return f"{TEST}loop_test.low_hz = {0.9 * centre_hz}\nloop_test.high_hz = {1.1 * centre_hz}\n"


def cycles_in_a_sweep(sweep_s):
    def measure(config):
        playing = signal(config, PLAYS_S + sweep_s).since(PLAYS_S + 0.1).values
        return np.count_nonzero(np.diff(playing > 0)) / 2

    return measure


def added_swing(name, bound):
    """On the built-in turbine with its pitch loop as good as open, it is near the bound."""

    def measure(config):
        result = closed_loop(config, 120, {"mean_m_s": 20, "shear_exponent": 0})
        assert own_log_of(result).has("pitch_loop_test")
        return np.ptp(output_of(result, 70)[name]) / 2 / bound

    return measure


def starts_s(config):
    return signal(config).moving_s[0]


@cache
def baseline():
    return discon_json("init", Path(mkdtemp()), "--rated-power-kw", 5000)["config"]


def tuning(config, duration_s=290, **tables):
    """The tuned baseline behind a delay that it was not told of."""
    settings = tomllib.loads(config + "loop_test = {duration_s = 200, pitch_deg = 0.5}")
    settings.pop("pitch", None)  # which only lets the keys be valid by themselves
    control = {"config": baseline(), "settings": settings}
    wind, delay = {"mean_m_s": 18}, {"pitch_delay_s": 0.45}
    return simulate(
        Path.cwd(), duration_s=duration_s, wind=wind, controller=control, actuators=delay
    )


def tried(name):
    """What the trial of the new tuning measures."""
    return lambda config: tuning(config, 460).findings["loops"]["trial"]["margins"][name]["value"]


def again(config):
    tuning(SHORT, 460)
    Path("case/learned.json").rename("kept.json")
    state = f'analysis.state_file = "{Path.cwd() / "kept.json"}"\n'
    return own_log_of(tuning(config + state, 50)).has("pitch_loop_test")


def rate_sd_deg_s(config):
    """Of the pitch under the new tuning, in class B turbulence."""
    new = tuning(config).findings["loops"]["tuning"]["gains"]
    settings = {"pitch": {"gains": [row[:5] for row in new["rows"]]}}
    control, wind = (
        {"config": baseline(), "settings": settings},
        {"mean_m_s": 18, "turbulence_class": "B"},
    )
    log = output_of(
        simulate(Path.cwd(), name="gusty", duration_s=300, wind=wind, controller=control), 30
    )
    return np.degrees(np.diff(log["pitch_1"]).std()) / log.step_s


def at_least(value, most):
    return pytest.approx((value + most) / 2, abs=(most - value) / 2)


TABLE = f'pitch = {{law = "table", gains = {[[n, 0, 1, 0, 0] for n in range(5)]}}}\n'
TUNING = "self_tuning.enabled = true\n"
SHORT = TUNING + "self_tuning.trial_s = 120\n"
GUSTS = sine(RATED_SPEED, 0.1 * RATED_SPEED, 2 * pi / 30, -pi)

# fmt: off
EFFECTS = [
    Effect("loop_test.enabled = true", starts_s, at_time(PLAYS_S), HELD_PITCH),
    Effect('loop_test.loop = "torque"', lambda c: signal(c, name="torque_loop_test").peak,
           near(0.08 * 43094, 0.02), TEST),
    Effect("loop_test.duration_s = 120", ends_s(), at_time(PLAYS_S + 120 + 2), TEST),
    # A sweep takes three of its slowest cycles, and equally long in each octave.
    Effect("loop_test.low_hz = 0.05", cycles_in_a_sweep(60), near(60 * 0.75 / log(16), 0.04),
           TEST + "loop_test.high_hz = 0.8"),
    Effect("loop_test.high_hz = 1.6", cycles_in_a_sweep(30), near(30 * 1.5 / log(16), 0.04),
           TEST + "loop_test.low_hz = 0.1"),
    Effect("loop_test.pitch_deg = 0.3", lambda c: signal(c).peak, near(radians(0.3)), TEST),
    Effect("loop_test.pitch_rate_ratio = 0.1",
           lambda c: signal(c).since(40).steepest, near(radians(0.8), 0.04), narrow(0.5)),
    Effect("loop_test.speed_ratio = 0.005", added_swing("generator_speed", 0.005 * RATED_SPEED),
           at_least(0.7, 1.2), narrow(0.1)),
    Effect("loop_test.power_ratio = 0.005", added_swing("power", 0.005 * 5e6),
           at_least(0.7, 1.2), narrow(0.1) + 'torque.above_rated = "torque"'),
    Effect("loop_test.tower_m_s2 = 0.2", added_swing("tower_acceleration_x", 0.2),
           at_least(0.5, 1.1), narrow(0.33)),
    # On an alarm it fades out in 0.4 s.
    Effect("loop_test.max_speed_ratio = 1.02",
           ends_s(speed=ramp(RATED_SPEED, 0.001 * RATED_SPEED, 40)), at_time(60.4), TEST),
    Effect("loop_test.max_power_ratio = 1.02",
           ends_s(speed=ramp(RATED_SPEED, 0.001 * RATED_SPEED, 40)), at_time(60.4),
           TEST + 'torque.above_rated = "torque"'),
    Effect("loop_test.max_tower_m_s2 = 0.5",
           ends_s(tower_acceleration_x=lambda time: 1.0 * (time > 50)),
           at_time(50 + 3 * log(4 / 3) + 0.4), TEST),
    # The speed passes 1.05 a third of a cycle after each trough.
    Effect("loop_test.max_breaks = 2", ends_s(speed=GUSTS), at_time(70.4),
           TEST + "loop_test.max_speed_ratio = 1.05\ntorque.above_rated = 'torque'"),

    Effect(TUNING.strip(),
           lambda c: tuning(c).findings["loops"]["tuning"]["new"]["meets_aims"], True, TABLE),
    Effect("self_tuning.repeat = true", again, True, TUNING + TABLE),
    Effect("self_tuning.trial_s = 120",
           lambda c: tuning(c, 460).findings["loops"]["trial"]["duration_s"], near(120, 0.05),
           TUNING + TABLE),
    Effect("self_tuning.modulus_margin = 0.7", tried("modulus_margin"),
           at_least(0.7, 0.85), SHORT + TABLE),
    Effect("self_tuning.gain_margin = 5", tried("gain_margin"), at_least(5, 9), SHORT + TABLE),
    Effect("self_tuning.phase_margin_deg = 60", tried("phase_margin_deg"),
           at_least(60, 85), SHORT + TABLE),
    Effect("self_tuning.pitch_rate_ratio = 0.05", rate_sd_deg_s,
           at_least(0.25, 0.44), TUNING + TABLE),
]
# fmt: on
