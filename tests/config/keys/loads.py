"""The keys of load feedback, individual pitch and yaw."""

from cmath import phase
from math import atan, degrees, exp, hypot, log, pi, radians

import pytest
from helpers import RATED_SPEED

from .driving import HELD_PITCH, Effect, at_time, drive, near, ramp, replay, sine, step

ROTOR_RAD_S = RATED_SPEED / 97
DAMPED = HELD_PITCH + "load_feedback.tower_damping = true\n"
THRUST = "load_feedback.thrust = true"
CYCLIC = HELD_PITCH + "individual_pitch.enabled = true\n"
YAWING = "yaw.enabled = true\n"
STILL = YAWING + 'yaw.threshold_deg = 90\ncalibration.sensors = "exact"\n'
LEARNING = STILL + "yaw.correct_vane = true\n"


def added_rad(seconds, **signals):
    return lambda config: radians(drive(config, seconds, pitch_deg=15, **signals).pitch.last - 15)


def added_by_a_gust(seconds):
    """So long after each root moment rose by 1 MNm. A gauge that never moves would be dead."""

    def moment(time):
        return step(5e6, 6e6)(time) + sine(0, 100, 20)(time)

    return added_rad(1 + seconds, **{f"root_out_of_plane_{n}": moment for n in (1, 2, 3)})


def swing_rad(config):
    """While the tower's top swings with 1 m/s at 0.5 Hz."""
    run = drive(config, 40, pitch_deg=15, tower_acceleration_x=sine(0, pi, pi))
    return radians(abs(run.pitch.phasor(pi)))


def cyclic_deg(config):
    """Against a 1P moment of 100 kNm."""
    roots = {
        f"root_out_of_plane_{n + 1}": sine(5e6, 1e5, ROTOR_RAD_S, 2 * pi * n / 3) for n in range(3)
    }
    run = drive(config, 200, pitch_deg=15, step_s=0.05, azimuth=ramp(0, ROTOR_RAD_S), **roots)
    return run.blade_1.phasor(ROTOR_RAD_S)


def amplitude_rad(config):
    return radians(abs(cyclic_deg(config)))


def yaw_rate(config):
    return drive(config, 45, yaw_error=radians(12)).yaw_rate


def vane_correction_deg(config):
    """The recording's wind is straight on, and the vane reads 10 deg too little."""
    results = replay(config, "pitch_15", yaw_error=radians(-10)).results
    return results.get("yaw", {}).get("vane_correction_deg")


# fmt: off
EFFECTS = [
    # A steady acceleration leaks into a velocity of itself over the leak.
    Effect("load_feedback.tower_damping = true",
           added_rad(30, tower_acceleration_x=0.3), near(0.01), HELD_PITCH),
    Effect("load_feedback.tower_leak_rad_s = 1",
           added_rad(30, tower_acceleration_x=0.3), near(0.003), DAMPED),
    Effect("load_feedback.max_pitch_deg = 1",
           added_rad(30, tower_acceleration_x=3), near(radians(1)), DAMPED),
    Effect("load_feedback.accelerometer_yaws = true",
           added_rad(30, tower_acceleration_x=0.3, nacelle_heading=pi / 2), near(0.01), DAMPED),
    Effect(THRUST, added_by_a_gust(5), near(0.01 * exp(-0.1 * 5), 0.03), HELD_PITCH),
    Effect("load_feedback.thrust_washout_rad_s = 0.2",
           added_by_a_gust(5), near(0.01 * exp(-0.2 * 5), 0.05), HELD_PITCH + THRUST),
    Effect("load_feedback.corner_rad_s = 0.5", swing_rad, near(0.01 / hypot(1, pi / 0.5)), DAMPED),
    Effect("load_feedback.notches = [{frequency_hz = 0.5, width = 0.3, depth = 0.75}]",
           swing_rad, near(0.25 * 0.01 / hypot(1, pi / 5)), DAMPED),

    # In open loop the amplitude settles at gain times moment over leak.
    Effect("individual_pitch.enabled = true", amplitude_rad, near(1e-3 / 0.05), HELD_PITCH),
    Effect("individual_pitch.gain_per_nm_s = 2e-8", amplitude_rad, near(2e-3 / 0.05), CYCLIC),
    Effect("individual_pitch.leak_rad_s = 0.2", amplitude_rad, near(1e-3 / 0.2), CYCLIC),
    Effect("individual_pitch.max_amplitude_deg = 0.5", amplitude_rad, near(radians(0.5)), CYCLIC),
    # The washout over two turns adds a lead of its own.
    Effect("individual_pitch.lead_deg = 40", lambda c: degrees(phase(cyclic_deg(c))),
           near(40 + degrees(atan(1 / (4 * pi)))), CYCLIC),

    Effect(YAWING.strip(), lambda c: yaw_rate(c).last, near(0.5)),
    Effect("yaw.rate_deg_s = 1.5", lambda c: yaw_rate(c).peak, near(1.5), YAWING),
    Effect("yaw.vane_offset_deg = -24", lambda c: yaw_rate(c).last, near(-0.5), YAWING),
    Effect("yaw.threshold_deg = 3",
           lambda c: yaw_rate(c).moving_s[0], at_time(60 * log(12 / (12 - 3))), YAWING),
    Effect("yaw.averaging_s = 10", lambda c: yaw_rate(c).moving_s[0], at_time(10 * log(2)), YAWING),
    # It learns for the 570 s that follow the first minute.
    Effect("yaw.correct_vane = true",
           vane_correction_deg, pytest.approx(10 * (1 - exp(-570 / 600)), abs=0.5), STILL),
    Effect("yaw.learning_s = 300",
           vane_correction_deg, pytest.approx(10 * (1 - exp(-570 / 300)), abs=0.5), LEARNING),
    Effect("yaw.max_correction_deg = 2", vane_correction_deg, near(2), LEARNING),
]
# fmt: on
