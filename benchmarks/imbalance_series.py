"""The correction of a 3.5° spread of pitch, in the series A to F of Bertelè (2020).

Each step has its own wind, so it is a run of its own, which starts from what the last one learned.
"""

from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from benchmarks.campaign import Job, in_parallel, job, publish, run
from benchmarks.sensor_sets import ACCELEROMETERS, NO_MOMENTS
from pycore.logs.reader import read_log
from pycore.sim.case import Simulator

STEPS = 4
SEEDS = 10
SIGNAL_TO_NOISE_DB = 22.0
TARGET_DEG = 0.1


class Series(NamedTuple):
    """Wind, yaw, shear and density are given for each step."""

    errors_deg: tuple[float, float, float]
    turbulence: float
    wind_m_s: tuple[float, ...]
    yaw_deg: tuple[float, ...]
    shear: tuple[float, ...]
    density_kg_m3: tuple[float, ...] = (1.225,) * STEPS


_THIN = (1.225, 1.225, 1.1, 1.225)
SERIES = {
    "A": Series((-2, -0.5, 1.5), 0.05, (7,) * 4, (0, 10, 0, 10), (0.2, 0.4, 0.2, 0.2)),
    "B": Series((-0.5, 1.5, -2), 0.12, (7,) * 4, (10,) * 4, (0.4, 0.4, 0.4, 0.2)),
    "C": Series((-2, -0.5, 1.5), 0.05, (15,) * 4, (0, 0, 10, 10), (0.2, 0.2, 0.4, 0.2)),
    "D": Series((-0.5, -2, 1.5), 0.12, (15,) * 4, (0, 10, 0, 0), (0.2, 0.4, 0.2, 0.2)),
    "E": Series((-2, -0.5, 1.5), 0.05, (15, 7, 7, 15), (0, 10, 0, 10), (0.2, 0.4) * 2, _THIN),
    "F": Series((-1, -2, 1.5), 0.12, (15, 7, 7, 15), (10, 10, 0, 10), (0.4, 0.4, 0.2, 0.4), _THIN),
}


def step_job(simulator: Simulator, name: str, step: int, seed: int, **more: Any) -> Job:
    series = SERIES[name]
    wind = {
        "mean_m_s": series.wind_m_s[step],
        "turbulence_intensity": series.turbulence,
        "yaw_deg": series.yaw_deg[step],
        "shear_exponent": series.shear[step],
        "air_density_kg_m3": series.density_kg_m3[step],
        "seed": 10_000 + 100 * seed + 10 * list(SERIES).index(name) + step,
    }
    faults = [{"blades": [n], "pitch_error_deg": e} for n, e in enumerate(series.errors_deg, 1)]
    return job("imbalance_step", simulator, wind=wind, fault=faults, **more)


def noisy_accelerometers(name: str, step: int) -> list[dict[str, Any]]:
    """The noise is referred to the uncorrected rotor's signal, and stays as that falls."""
    result = run(step_job("builtin", name, step, 0, duration_s=200))
    log, share = read_log(Path(result.output)).between(30), 10 ** (-SIGNAL_TO_NOISE_DB / 20)
    return NO_MOMENTS + [
        {"signal": signal, "unit": unit, "noise": round(share * float(log[signal].std()), 9)}
        for signal, unit in ACCELEROMETERS.items()
    ]


def spreads_deg(task: tuple[Simulator, str, int, bool]) -> list[float]:
    """After each step. Once the controller has finished, its offsets stand.

    OpenFAST is slow, so its series end as soon as they are on target.
    """
    simulator, name, seed, accelerometers_only = task
    spreads: list[float] = []
    more: dict[str, Any] = {}
    for step in range(STEPS):
        if accelerometers_only:
            more["sensor"] = noisy_accelerometers(name, step)
        one = step_job(simulator, name, step, seed, **more)
        result = run(one, keep_series=simulator == "openfast")
        trim_deg = result.findings["imbalance"]["trim_deg"]
        spreads.append(float(np.ptp(np.add(SERIES[name].errors_deg, trim_deg))))
        if simulator == "openfast" and spreads[-1] < TARGET_DEG:
            return spreads
        if any("is trimmed" in text for text in result.messages):
            break
        learned = {"analysis": {"state_file": str(one.folder / "learned.json")}}
        more["controller"] = {"settings": learned}
    return spreads + spreads[-1:] * (STEPS - len(spreads))


def with_accelerometers() -> dict[str, Any]:
    tasks: list[tuple[Simulator, str, int, bool]] = [
        ("builtin", name, seed, True) for name in SERIES for seed in range(1, SEEDS + 1)
    ]
    found = np.reshape(in_parallel(spreads_deg, tasks), (len(SERIES), SEEDS, STEPS))
    return {
        name: {
            "median_spread_deg": np.median(spreads, axis=0).tolist(),
            "worst_spread_deg": spreads.max(axis=0).tolist(),
            f"seeds_of_{SEEDS}_on_target": (spreads < TARGET_DEG).sum(axis=0).tolist(),
        }
        for name, spreads in zip(SERIES, found, strict=True)
    }


def main() -> None:
    tasks: list[tuple[Simulator, str, int, bool]] = [("openfast", n, 0, False) for n in SERIES]
    figures = {
        "openfast_spread_deg": dict(zip(SERIES, in_parallel(spreads_deg, tasks), strict=True)),
        "built_in_with_accelerometers_only": with_accelerometers(),
    }
    publish("imbalance_series", figures)


if __name__ == "__main__":
    main()
