"""Trimming and vane correction in closed loop, on the NREL 5 MW as shipped, with field sensors.

usage: field_loops.py [builtin]

Blade 2 is 1° off in each run. The calibrated turbine has idled first, with the same sensors.
"""

import sys
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.campaign import in_parallel, job, publish, run
from benchmarks.field_runs import idling
from pycore.logs.phasor import unevenness
from pycore.logs.reader import read_log
from pycore.sim.case import Simulator

_GRAVITY_KNM = 3530.0
_ABSENT = "hub_moment_y", "hub_moment_z", "yaw_bearing_moment_z", "thrust", "shaft_torque"
_ABSENT_TOO = "nod_acceleration", "yaw_acceleration"
# By how much the vane is off in degrees, and whether the turbine has idled.
RUNS = {"uncalibrated, true vane": (0.0, False), "calibrated, vane 12° off": (12.0, True)}
RUNS |= {"calibrated, true vane": (0.0, True)}


def sensors(seed: int, vane_deg: float) -> list[dict[str, Any]]:
    draw = np.random.default_rng(seed)
    found: list[dict[str, Any]] = [{"signal": name, "gain": 0} for name in _ABSENT + _ABSENT_TOO]
    for gauge, offset in (("edge", 0.06), ("flap", 0.3)):
        for blade in (1, 2, 3):
            gain, bias = draw.uniform(0.97, 1.03), _GRAVITY_KNM * draw.uniform(-offset, offset)
            errors = {"gain": gain, "bias": bias, "noise": 0.004 * _GRAVITY_KNM, "unit": "kN-m"}
            found.append({"signal": f"root_{gauge}_{blade}"} | errors)
    for axis in "xy":
        errors = {"gain": draw.uniform(0.95, 1.05), "noise": 0.005, "unit": "m/s^2"}
        found.append({"signal": f"tower_acceleration_{axis}"} | errors)
    found.append({"signal": "azimuth", "unit": "deg", "bias": draw.uniform(1, 3), "noise": 0.03})
    return [*found, {"signal": "yaw_error", "unit": "deg", "bias": vane_deg, "noise": 2.0}]


def measure(task: tuple[Simulator, str]) -> dict[str, Any]:
    simulator, name = task
    (vane_deg, idled), seed = RUNS[name], 71 + list(RUNS).index(name)
    settings: dict[str, Any] = {}
    if idled:
        control = {"settings": {"ice": {"known_clean": True}}}
        idle = job("nrel_5mw", "openfast", controller=control, sensor=sensors(71, 0), **idling(71))
        assert run(idle).findings["calibration"]["verdict"] == "calibrated"
        settings["analysis"] = {"state_file": str(idle.folder / "learned.json")}
    settings |= {
        "imbalance": {"correct": True, "measure_s": 400},
        "yaw": {"enabled": True, "correct_vane": True, "learning_s": 200, "threshold_deg": 3},
    }
    result = run(
        job(
            "nrel_5mw",
            simulator,
            duration_s=1500,
            wind={"mean_m_s": 15, "seed": seed},
            turbine={"yaw_drive": True},
            fault=[{"blades": [2], "pitch_error_deg": 1.0}],
            sensor=sensors(71, vane_deg),
            controller={"settings": settings},
        )
    )
    heading = np.degrees(read_log(Path(result.output)).between(1200)["nacelle_heading"])
    left_deg = np.add(result.findings["imbalance"]["trim_deg"], [0, 1, 0])
    return {
        "pitch_error_left_deg": abs(unevenness(left_deg)),
        "vane_correction_deg": result.findings["yaw"]["vane_correction_deg"],
        "vane_error_left_deg": vane_deg + result.findings["yaw"]["vane_correction_deg"],
        "misalignment_deg": float(heading.mean()),
        "ice": result.findings["ice"]["verdict"],
    }


if __name__ == "__main__":
    chosen: Simulator = "builtin" if "builtin" in sys.argv else "openfast"
    publish(
        "field_loops",
        dict(zip(RUNS, in_parallel(measure, [(chosen, n) for n in RUNS]), strict=True)),
    )
