"""ROSCO inside our library, in OpenFAST: unchanged, with the damper, and with a blade trimmed."""

from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.against_rosco import compared
from benchmarks.campaign import Job, job, publish, run, run_all
from benchmarks.tuned_turbines import NREL_5MW
from pycore.logs.reader import read_log
from pycore.sim.rosco import rosco_library
from pycore.turbine.importers.rosco_input import controller_input

SEEDS = (301, 302, 303)
PITCH_ERROR_DEG = (0.0, 1.0, 0.0)


def wrapped(name: str, settings: dict[str, Any], **changes: Any) -> Job:
    files = [str(rosco_library()), str(controller_input(NREL_5MW.deck))]
    control = {"settings": settings | {"wrap": {"controller": files}}}
    return job(name, "openfast", controller=control, **changes)


def main() -> None:
    winds = [{"seed": seed} for seed in SEEDS]
    alone = [
        job("damper_fatigue", "openfast", wind=w, controller={"library": "rosco"}) for w in winds
    ]
    damped = [wrapped("damper_fatigue", {}, wind=wind) for wind in winds]
    brief = {"duration_s": 60, "wind": {"mean_m_s": 13}}
    twins = [NREL_5MW.rosco(**brief), wrapped("nrel_5mw", {"damper": {"enabled": False}}, **brief)]
    trimmed = wrapped(
        "nrel_5mw",
        {"imbalance": {"correct": True}},
        wind={"mean_m_s": 15, "seed": 406},
        fault=[{"blades": [2], "pitch_error_deg": PITCH_ERROR_DEG[1]}],
    )
    run_all([trimmed, *alone, *damped, *twins])
    first, second = (read_log(Path(run(twin).output)).signals for twin in twins)
    trim_deg = run(trimmed).findings["imbalance"]["trim_deg"]
    figures = {
        "channels_that_differ": [k for k in first if not np.array_equal(first[k], second[k])],
        "damper": compared(damped, alone),
        "trim_deg": trim_deg,
        "pitch_spread_left_deg": float(np.ptp(np.add(trim_deg, PITCH_ERROR_DEG))),
    }
    publish("wrapped_rosco", figures)


if __name__ == "__main__":
    main()
