"""Judges dampers at 18 m/s on paired winds, and finds the best single band by simulation."""

from itertools import product
from typing import Any, NamedTuple

import numpy as np
from scipy.optimize import minimize

from benchmarks.campaign import Job, job, run
from pycore.sim.case import Simulator

DRIVETRAINS: dict[str, dict[str, float]] = {
    "stock": {},
    "softer": {"shaft_stiffness_factor": 0.6},
    "heavier, low damping": {"generator_inertia_factor": 1.5, "shaft_damping_factor": 0.2},
    "low damping": {"shaft_damping_factor": 0.2},
}
SEEDS = (301, 302, 303)
MAX_POWER_SD_KW = 80.0
UNDAMPED: dict[str, Any] = {"settings": {"damper": {"enabled": False}}}

Controller = dict[str, Any]


class Score(NamedTuple):
    """Means over the winds. `retreated` if in any the controller left an oscillating damper."""

    shaft_del_knm: float
    power_sd_kw: float
    retreated: bool


def with_bands(bands: list[dict[str, float]]) -> Controller:
    return {"settings": {"damper": {"bands": bands}}} if bands else UNDAMPED


def one_band(gain: float, frequency_hz: float, width: float) -> Controller:
    values = (float(f"{value:.3g}") for value in (gain, frequency_hz, width))
    return with_bands([dict(zip(("gain_nm_s", "frequency_hz", "width"), values, strict=True))])


def fatigue_jobs(simulator: Simulator, drivetrain: str, controller: Controller) -> list[Job]:
    turbine = DRIVETRAINS[drivetrain]
    return [
        job("damper_fatigue", simulator, turbine=turbine, wind={"seed": s}, controller=controller)
        for s in SEEDS
    ]


def score(jobs: list[Job]) -> Score:
    results = [run(one, keep_series=one.simulator == "openfast") for one in jobs]
    statistics = [result.statistics for result in results]
    return Score(
        float(np.mean([figures["del"]["shaft_torque_knm"] for figures in statistics])),
        float(np.mean([figures["sd"]["power_kw"] for figures in statistics])),
        any("oscillation" in text for result in results for text in result.messages),
    )


def sweep(drivetrain: str) -> list[tuple[Controller, Score]]:
    """On the built-in turbine: a grid, then a simplex search. All in bounds, best first."""
    tried = []

    def cost(logs: Any, winds: int = len(SEEDS)) -> float:
        controller = one_band(*np.exp(logs))
        found = score(fatigue_jobs("builtin", drivetrain, controller)[:winds])
        if winds == len(SEEDS) and found.power_sd_kw <= MAX_POWER_SD_KW:
            tried.append((controller, found))
        return found.shaft_del_knm * max(found.power_sd_kw / MAX_POWER_SD_KW, 1.0)

    grid = np.log(list(product((700, 1800, 3500, 6000), (1.5, 1.9, 2.6, 4.0), (0.12, 0.35, 1.0))))
    simplex = sorted(grid, key=lambda logs: cost(logs, winds=1))[0] + 0.3 * np.eye(4, 3)
    options = {"initial_simplex": simplex, "maxfev": 36}
    minimize(cost, simplex[3], method="Nelder-Mead", options=options)
    return sorted(tried, key=lambda pair: pair[1].shaft_del_knm)
