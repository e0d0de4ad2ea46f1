"""The keys of the three monitors, on OpenFAST's recordings of known faults.

`pitch_15` has 0.3 deg on blade 3 and a shear of 0.15, `mass_8` 100 kg on blade 2, and
`ice_start_15` 104 kg of ice on each blade.
"""

import json
from math import degrees, pi
from pathlib import Path

import numpy as np
import pytest
from helpers import FIXTURES, output_of

from pycore.logs.reader import read_log
from pycore.turbine.inflow_model import BUILT_IN_PATH

from .driving import Curve, Effect, closed_loop, near, replay
from .laws import POWER

SOON = "imbalance.measure_s = 300\n"
TRIMMING = SOON + "imbalance.correct = true\n"
DERATING = 'ice.action = "derate"'
LOW_STOP = "ice.stop_kg = 70"
THERMOMETER = "ice.temperature_record = 120"


def found(name, feature, key, **signals):
    return lambda config: replay(config, name, **signals).results.get(feature, {}).get(key)


def reports(feature):
    return lambda config: feature in replay(config, "pitch_15").results


def time_of(words):
    return lambda config: replay(config, "pitch_15").when(words)


def first_trim_deg(config):
    """Of blade 3, against the others' mean."""
    steps = replay(config, "pitch_15").results["imbalance"]["steps"]
    return steps and 1.5 * steps[0]["trim_deg"][2]


def recorded(name):
    return read_log(FIXTURES / "pitch_15.outb")[name]


def shear_with_blade_1_down_at_zero(config):
    return found("pitch_15", "inflow", "vertical_shear", azimuth=recorded("azimuth") + pi)(config)


def shear_by_a_model_twice_as_sensitive(config):
    model = json.loads(BUILT_IN_PATH.read_text())
    for node in model["nodes"]:
        for row in node["coefficients"]:
            row[1] *= 2
    Path("sensitive.json").write_text(json.dumps(model))
    return found("pitch_15", "inflow", "vertical_shear")(config)


def yaw_lag_s(config):
    """Of the change in the estimate, when a 1P moment is added from 100 s on."""
    changed, time = {}, recorded("time")
    for blade in range(3):
        name, azimuth = f"root_in_plane_{blade + 1}", recorded("azimuth") + 2 * pi * blade / 3
        changed[name] = recorded(name) + 1e4 * (time > 100) * np.cos(azimuth)
    before, after = (
        replay(config, "pitch_15", **one).logged("inflow_yaw") for one in ({}, changed)
    )
    return Curve(before.time, after.values - before.values).since(100).time_constant_s


def without_gauges(config):
    """With an encoder that gains 4 deg through each turn, and nothing to check its zero."""
    dead = {f"root_{plane}_plane_{n}": 0 for plane in ("in", "out_of") for n in (1, 2, 3)}
    azimuth = recorded("azimuth") * 1.011
    return found("pitch_15", "imbalance", "pitch_blade", azimuth=azimuth, **dead)(config)


def root_pitch_sd_deg(config):
    """From the root gauges alone, once they are calibrated."""
    others = "hub_moment_y", "yaw_bearing_moment_z", "tower_acceleration_x"
    dead = dict.fromkeys((*others, "nod_acceleration", "yaw_acceleration"), 0)
    replay(config + "calibration.known_healthy = true", "pitch_15", **dead)
    return found("pitch_15", "imbalance", "pitch_error_sd_deg", **dead)(config)


def ice_history(key, **signals):
    return lambda config: [
        one[key] for one in found("ice_start_15", "ice", "history", **signals)(config)
    ]


def iced_power(config):
    run = replay(config, "ice_start_15")
    return np.mean(run.torque.since(400).values * run.record(20).since(400).values)


def stalls(config):
    wind = {"mean_m_s": 11, "turbulence_class": "C"}
    result = closed_loop(config, 500, wind, fault=[{"ice": "extreme"}], output_step_s=0.5)
    return output_of(result, 400)["rotor_speed"].mean() * 63 / 11 < 5.5


# fmt: off
EFFECTS = [
    Effect("imbalance.enabled = false", reports("imbalance"), False),
    # The first 20 s are left out, and a window of 30 s must close.
    Effect(SOON.strip(), time_of("Rotor imbalance"), near(330)),
    Effect("imbalance.pitch_tolerance_deg = 0.4",
           found("pitch_15", "imbalance", "verdict"), "balanced"),
    Effect("imbalance.mass_tolerance_kg = 150",
           found("mass_8", "imbalance", "verdict"), "balanced"),
    Effect("imbalance.correct = true", first_trim_deg, pytest.approx(-0.3, abs=0.05), SOON),
    Effect("imbalance.max_trim_deg = 0.1", first_trim_deg, near(1.5 * -0.1), TRIMMING),
    Effect("imbalance.trim_rate_deg_s = 0.03",
           lambda c: degrees(replay(c, "pitch_15").logged("trim_3").steepest),
           near(0.03), TRIMMING),
    Effect("imbalance.max_steps = 1", time_of("Trimming ends"), near(330), TRIMMING),

    Effect('calibration.sensors = "field"', found("pitch_15", "calibration", "verdict"), "partial"),
    Effect("calibration.known_healthy = true", found("pitch_15", "calibration", "verdict"),
           "calibrated", 'calibration.sensors = "field"'),
    Effect("calibration.azimuth_known = true", without_gauges, 3, SOON),
    # 3 % of 3,550 kN·m, on each of three gauges at two times, at 800 kN·m a degree.
    Effect("calibration.gauge_drift_ratio = 0.03", root_pitch_sd_deg,
           near(0.03 * 3550 * (1.5 * 2) ** 0.5 / 800, 0.2), SOON),

    Effect("inflow.enabled = false", reports("inflow"), False),
    Effect('inflow.model = "sensitive.json"',
           shear_by_a_model_twice_as_sensitive, near(0.075, 0.05)),
    Effect("inflow.angle_averaging_s = 10", yaw_lag_s, near(10, 0.3)),
    Effect("host.azimuth_up_deg = 180", shear_with_blade_1_down_at_zero, near(0.15, 0.05)),

    Effect("ice.enabled = false", reports("ice"), False),
    Effect(DERATING, iced_power, near(0.6 * POWER)),
    Effect("ice.derate_ratio = 0.4", iced_power, near(0.4 * POWER), DERATING),
    Effect("ice.ease_torque = false", stalls, True),
    Effect("ice.warning_kg = 200", ice_history("verdict"), ["clear", "clear"]),
    Effect(LOW_STOP, ice_history("verdict"), ["warning", "stop"]),
    Effect("ice.unsafe_wind_m_s = [[13, 16]]", ice_history("verdict"), ["warning", "stop"]),
    Effect("ice.persistence = 1", ice_history("verdict"), ["stop", "stop"], LOW_STOP),
    Effect("ice.known_clean = true", ice_history("verdict"), ["clear", "clear"]),
    # Twice in each measurement.
    Effect("ice.measure_s = 480", ice_history("time_s"), near([240, 480])),
    Effect(THERMOMETER, ice_history("verdict", record_120=20), ["unknown", "unknown"]),
    Effect("ice.icing_below_c = 18",
           ice_history("verdict", record_120=20), ["warning", "warning"], THERMOMETER),
    Effect("ice.heater_record = 121",
           lambda c: replay(c, "ice_start_15").record(121).moving_s[0], near(300 + 5)),
]
# fmt: on
