"""The keys of the supervisor, of farm orders and of floating turbines."""

from cmath import phase
from math import atan, degrees, hypot, log, pi, radians
from pathlib import Path

import pytest
from helpers import RATED_SPEED, RATED_TORQUE

from pycore.sim import rosco

from .driving import HELD_PITCH, Effect, at_time, drive, near, ramp, sine, step
from .laws import POWER, torque_at
from .loads import CYCLIC, DAMPED, ROTOR_RAD_S, YAWING, added_rad
from .safety import EMERGENCY, POWER_RECORD, STORMY, time_of

MIXING = HELD_PITCH + "wake_mixing.amplitude_deg = 2\n"
SECOND = CYCLIC + "individual_pitch.second_harmonic = true\n"
FLOATING = HELD_PITCH + "floating.enabled = true\n"
AFLOAT = FLOATING + "floating.gains = [[0, 10]]\n"
SHAKING = "protection.tower_acceleration_m_s2 = 2\n"
LOST_GRID = {"generator_torque": step(RATED_TORQUE, 0, 2)}


def turned_deg(**signals):
    """While the vane says that the nacelle stays in the wind, the first seconds' turning."""
    return lambda config: drive(config, 2, **signals).yaw_rate.last


def mixing(rad_s, **signals):
    """Blade 1's swing in deg, at one frequency."""
    return lambda config: abs(
        drive(config, 300, 100, 15, 0.1, azimuth=ramp(0, 1), **signals).blade_1.phasor(rad_s)
    )


def second_harmonic_deg(config):
    """Against a 2P moment of 100 kNm."""
    roots = {
        f"root_out_of_plane_{n + 1}": sine(5e6, 1e5, 2 * ROTOR_RAD_S, 4 * pi * n / 3)
        for n in range(3)
    }
    run = drive(config, 200, pitch_deg=15, step_s=0.05, azimuth=ramp(0, ROTOR_RAD_S), **roots)
    return run.blade_1.phasor(2 * ROTOR_RAD_S)


def nodding_rad(frequency_hz):
    """The pitch, while the nacelle nods with 1 mrad/s."""
    rad_s = 2 * pi * frequency_hz
    signal = sine(0, 1e-3 * rad_s, rad_s)
    return lambda config: radians(
        abs(drive(config, 600, RATED_SPEED, 15, 0.1, nod_acceleration=signal).pitch.phasor(rad_s))
    )


def filed_torque(config):
    Path("orders.toml").write_text("power_ratio = 0.5")
    return torque_at(125, after_s=15)(config)


def wrapped_trips(config):
    its_input = rosco.deck_path(Path(), "rosco:NREL-5MW/DISCON.IN")
    wrap = f'\nwrap.controller = ["{rosco.rosco_library()}", "{its_input}"]'
    return time_of("Feathering", 3, 1.3 * RATED_SPEED)(config + wrap)


def restart_s(config):
    shaking = step(9, 0, 2)
    return drive(config, 650, 10, 90, 0.1, tower_acceleration_x=shaking).when("Starting")


def astray_s(config):
    """Blade 2 stays behind in a stop at 8 deg/s."""
    return drive(config, 3, 100, follow=(0, 2)).when("blade 2 is stuck")


# fmt: off
EFFECTS = [
    Effect("operation.eased_rate_deg_s = 3",
           lambda c: drive(c, 30, step(1.06 * RATED_SPEED, 100, 3)).pitch.slope(9, 12), near(3),
           EMERGENCY),
    Effect("operation.brake = true",
           lambda c: drive(c, 8, ramp(44.58, -4)).record(36).moving_s[0], at_time(5), EMERGENCY),
    # A derated speed of 89 rad/s makes 100 an overspeed to pitch against.
    Effect('operation.derate_by = "speed"',
           lambda c: drive(c, 40, 100, record_131=0.125).pitch.last > 10, True, POWER_RECORD),
    Effect('operation.orders_file = "orders.toml"', filed_torque, near(0.5 * POWER / 125)),
    Effect("operation.storm_derate_m_s = 21", torque_at(125, after_s=70, wind_speed=23),
           near(0.7 * POWER / 125), STORMY),

    Effect("protection.grid_loss = false", time_of("grid loss", 4, **LOST_GRID), None),
    Effect("protection.ride_through_s = 1", time_of("grid loss", 4, **LOST_GRID), near(3, 0.02)),
    Effect("protection.blade_error_deg = 8", astray_s, at_time(1.1), "operation.stop_at_s = 0\n"
           "operation.stop_rate_deg_s = 8"),
    Effect(SHAKING.strip(), time_of("vibrates", 4, tower_acceleration_x=3),
           at_time(2 * log(9 / 5))),
    Effect("protection.yaw_error_deg = 30",
           time_of("yaw error", 9, yaw_error=radians(60), wind_speed=10), at_time(10 * log(2))),
    Effect("protection.restarts = 1", restart_s, pytest.approx(600, abs=2), SHAKING),
    Effect("protection.restart_after_s = 50", restart_s, pytest.approx(50, abs=2),
           SHAKING + "protection.restarts = 1"),
    Effect("wrap.protect = true", wrapped_trips, at_time(0.1)),

    Effect("yaw.offset_deg = -20", turned_deg(), near(-0.5), YAWING),
    Effect("yaw.offset_record = 132", turned_deg(record_132=step(0, radians(3))),
           near(0.5), YAWING),
    Effect("host.heading_offset_deg = 180",
           added_rad(30, tower_acceleration_x=0.3, nacelle_heading=pi), near(0.01), DAMPED),

    # A helix that turns against the rotor passes each blade more often than once a turn.
    Effect("wake_mixing.amplitude_deg = 3", mixing(1 + 0.032 * pi), near(3), HELD_PITCH),
    Effect('wake_mixing.pattern = "pulse"', mixing(0.032 * pi), near(2), MIXING),
    Effect('wake_mixing.pattern = "helix_cw"', mixing(1 - 0.032 * pi), near(2), MIXING),
    Effect("wake_mixing.frequency_hz = 0.05", mixing(1 + 0.1 * pi), near(2), MIXING),
    Effect("wake_mixing.amplitude_record = 133",
           mixing(1 + 0.032 * pi, record_133=radians(1)), near(3), MIXING),

    Effect("individual_pitch.second_harmonic = true",
           lambda c: radians(abs(second_harmonic_deg(c))), near(1e-3 / 0.05, 0.03), CYCLIC),
    Effect("individual_pitch.gain_2p_per_nm_s = 5e-9",
           lambda c: radians(abs(second_harmonic_deg(c))), near(5e-4 / 0.05, 0.05), SECOND),
    Effect("individual_pitch.lead_2p_deg = 70", lambda c: degrees(phase(second_harmonic_deg(c))),
           near(70 + degrees(atan(1 / (8 * pi))), 0.03), SECOND),

    Effect("floating.enabled = true", nodding_rad(0.035), near(0.01, 0.02),
           HELD_PITCH + "floating.gains = [[0, 10]]"),
    Effect("floating.gains = [[10, 10], [20, 30]]", nodding_rad(0.035), near(0.02, 0.02), FLOATING),
    Effect("floating.frequency_hz = 0.07", nodding_rad(0.07), near(0.01, 0.02), AFLOAT),
    Effect("floating.width = 0.3", nodding_rad(0.07),
           near(0.01 / hypot(1, 1.5 / 0.6), 0.02), AFLOAT),
]
# fmt: on
