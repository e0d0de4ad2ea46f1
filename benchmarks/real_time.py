"""The step in real time while the damper tunes itself, and what a plug-in costs.

usage: python -m benchmarks.real_time [SECONDS | hour]

A C host plays back a closed-loop tuning at 100 Hz by the clock, so the record answers the test
signal and the analysis is a real one. It waits by spinning, and then again by sleeping, which lets
the caches go cold. ROSCO and a library that does nothing are paced likewise, for a fifth as long.
Only the full five minutes are stored. `hour` sleeps between steps for an hour, at a real-time
priority if it may have one.
"""

import json
import os
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

import numpy as np

import pycore
from benchmarks.campaign import publish
from benchmarks.farm import INPUT_WIDTH, build_host, run_farm
from benchmarks.step import empty_library, rosco_without_log
from pycore.arrays import Floats
from pycore.files.documents import validate
from pycore.logs.reader import read_log
from pycore.sim import rosco
from pycore.sim.case import Case
from pycore.sim.open_loop import records_of
from pycore.sim.run import run_case

FULL_S = 300.0
STEP_S = 0.01
ROUNDS = 5
_PLUGINS = """
from pycore import Addition, Plugin
class Empty(Plugin):
    def on_step(self, signals):
        pass
class Adding(Plugin):
    channels = {"Speed": "rad/s"}
    def on_step(self, signals):
        speed = signals.generator_speed_rad_s
        return Addition(torque_nm=speed, pitch_rad=0.001, channels={"Speed": speed})
class Windowed(Plugin):
    def on_window(self, signals):
        return Addition(torque_nm=signals.generator_speed_rad_s.mean())
"""


def _recorded_tuning(folder: Path, duration_s: float, test_s: float) -> Floats:
    settings = {
        "experiment": {"enabled": True, "duration_s": test_s},
        "log": {"interval_s": STEP_S},
    }
    tables = {
        "duration_s": duration_s,
        "step_s": STEP_S,
        "wind": {"mean_m_s": 10.5, "turbulence_class": "C"},
        "turbine": {"shaft_stiffness_factor": 1.3, "shaft_damping_factor": 0.2},
        "controller": {"settings": settings},
    }
    result = run_case(validate(tables, Case, "tuning"), "tuning", folder, folder / "in", "builtin")
    return records_of(read_log(Path(result.output).with_name("run.pydiscon.out")), INPUT_WIDTH)


def _paced(
    host: Path, scratch: Path, rows: Floats, test_s: float, spinning: bool
) -> dict[str, object]:
    config = f"experiment = {{enabled = true, duration_s = {test_s}}}\n"
    library, scratch = [pycore.library_path()], scratch / f"spinning_{spinning}"
    waiting, wanted = run_farm(host, scratch / "waiting", library, [rows], config)
    config += "real_time = {enabled = true, budget_s = 50e-6}\n"
    figures, demands = run_farm(
        host, scratch / "paced", library, [rows], config, pace_s=STEP_S, spinning=spinning
    )
    findings = json.loads((scratch / "paced" / "farm.T1.pydiscon.json").read_text())
    return {
        "duration_s": STEP_S * (len(rows) - 1),
        "by_the_host": figures,
        "by_the_controller": findings["results"]["real_time"],
        "tuned": "tuning" in findings["results"]["drivetrain"],
        "same_demands": demands == wanted,
        "slowest_waiting_step_us": waiting["max_us"],
    }


def _peers(host: Path, scratch: Path, rows: Floats, spinning: bool) -> dict[str, object]:
    config, rows = rosco_without_log(scratch).read_text(), rows[: len(rows) // 5]
    return {
        name: run_farm(host, scratch, [library], [rows], config, 1, STEP_S, spinning)[0]
        for name, library in (("rosco", rosco.rosco_library()), ("empty", empty_library(scratch)))
    }


def _plugin_costs(host: Path, scratch: Path, rows: Floats) -> dict[str, float]:
    """Median steps, called back to back."""
    (file := scratch / "plugins.py").write_text(_PLUGINS)
    configs = {"none": ""} | {
        name.lower(): f'plugin = {{file = "{file}", class_name = "{name}"}}'
        for name in ("Windowed", "Empty", "Adding")
    }

    def median_us(name: str, at: int) -> float:
        folder = scratch / f"{name}_{at}"
        return run_farm(host, folder, [pycore.library_path()], [rows], configs[name])[0][
            "median_us"
        ]

    rounds = [[median_us(name, at) for name in configs] for at in range(ROUNDS)]
    return dict(zip(configs, np.median(rounds, axis=0).tolist(), strict=True))


def _object_step_us(scratch: Path) -> float:
    """The median, with making the measurements."""
    took_ns = []
    config = {"analysis": {"state_file": str(scratch / "learned.json")}}
    with pycore.Controller(config, step_s=STEP_S) as controller:
        for _ in range(20_000):
            began_ns = time.perf_counter_ns()
            controller.step(pycore.Measurements(generator_speed_rad_s=123, pitch_rad=[0.2] * 3))
            took_ns.append(time.perf_counter_ns() - began_ns)
    return float(np.median(took_ns)) / 1e3


def main(scratch: Path, duration_s: float) -> None:
    host, test_s = build_host(scratch), max(60.0, 0.4 * duration_s)
    rows = _recorded_tuning(scratch, duration_s, test_s)
    figures = {
        name: _paced(host, scratch, rows, test_s, spinning) | _peers(host, scratch, rows, spinning)
        for name, spinning in (("paced", True), ("paced_by_sleeping", False))
    } | {
        "plugin_step_us": _plugin_costs(host, scratch, rows),
        "python_object_step_us": _object_step_us(scratch),
    }
    if duration_s == FULL_S:
        publish("real_time", figures)
    else:
        print(json.dumps(figures, indent=1))


def an_hour(scratch: Path) -> None:
    host, rows = build_host(scratch), _recorded_tuning(scratch, 3600, 120)
    with suppress(PermissionError):
        os.sched_setscheduler(0, os.SCHED_FIFO, os.sched_param(50))
    figures = _paced(host, scratch, rows, 120, spinning=False)
    has_priority = os.sched_getscheduler(0) == os.SCHED_FIFO
    publish("real_time_hour", figures | {"priority": has_priority, "load": os.getloadavg()[2]})


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        if sys.argv[1:] == ["hour"]:
            an_hour(Path(folder))
        else:
            main(Path(folder), float(sys.argv[1]) if len(sys.argv) > 1 else FULL_S)
