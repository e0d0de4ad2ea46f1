"""Shi's sweeps of measurement error (2017), on OpenFAST records of moderate ice at 18 m/s.

The gusts are the same all over the rotor, as the thesis's seem to be. It gives the errors' bounds
but not their spectrum, so they are drawn evenly: anew for each sample, or once a second.
"""

from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.campaign import FOLDER, job, publish, run
from benchmarks.ice import capability, in_uniform_wind, model_and_measured
from pycore.config.schema import read_setup
from pycore.inflow.online import ROOT_GAUGES
from pycore.logs.log import Log
from pycore.logs.reader import read_log
from pycore.replay.monitors import Replay

DRAWS = 3
HOLDS_S = (0.05, 1.0)
# The bound of the wind's error in m/s, and of the outputs' as a share of their largest value.
# The thesis's second table already has an error in the wind, which for thrust is 1 m/s.
SWEEPS = {
    "wind error": [(bound, 0.0) for bound in (0, 0.5, 1, 1.5, 2)],
    "output error": [(1.0, share) for share in (0, 0.025, 0.05, 0.075, 0.1)],
}
PUBLISHED = {
    "wind error": {
        "speed": (33.49, 20.48, 14.35, 11.94, 10.02),
        "power": (25.26, 17.72, 13.24, 11.22, 9.66),
        "root_moment": (5.28, 4.12, 2.89, 2.16, 1.95),
        "thrust": (6.18, 4.82, 3.16, 2.52, 2.00),
    },
    "output error": {
        "speed": (11.28, 7.86, 4.97, 3.57, 2.80),
        "power": (10.54, 7.85, 5.19, 3.79, 2.98),
        "root_moment": (2.88, 2.79, 2.57, 2.30, 2.06),
        "thrust": (3.16, 3.03, 2.73, 2.40, 2.12),
    },
}
_OUTPUTS = ("generator_speed", "rotor_speed", "thrust", *ROOT_GAUGES)


def record(seed: int, *faults: dict[str, str]) -> Log:
    """This turbulence keeps the wind within about 14 to 22 m/s, as in the thesis."""
    one = job("ice", "openfast", fault=list(faults))
    one.content["wind"] = {"mean_m_s": 18, "turbulence_intensity": 0.075, "seed": seed}
    return read_log(Path(run(in_uniform_wind(one, "openfast")).output), bridge_wild=False)


def with_errors(
    log: Log, bounds: tuple[float, float], hold_s: float, random: np.random.Generator
) -> Log:
    count, held = len(log.time), round(hold_s / log.step_s)
    sizes = {name: bounds[1] * np.abs(log[name]).max() for name in _OUTPUTS}
    noisy = {
        name: log[name] + size * random.uniform(-1, 1, count).repeat(held)[:count]
        for name, size in (sizes | {"wind_speed": bounds[0]}).items()
    }
    return replace(log, signals={**log.signals, **noisy})


def main() -> None:
    FOLDER.mkdir(parents=True, exist_ok=True)
    replay, random = Replay(read_setup(None)), np.random.default_rng(7400)
    logs = {"baseline": record(7401), "clean": record(7402)}
    logs["moderate"] = record(7402, {"ice": "moderate"})

    def noisy(bounds: tuple[float, float], hold_s: float) -> dict[str, Log]:
        return {name: with_errors(log, bounds, hold_s, random) for name, log in logs.items()}

    def capabilities(bounds: tuple[float, float], hold_s: float) -> dict[str, float]:
        draws = [
            capability({ice: model_and_measured(log, replay) for ice, log in each.items()})
            for each in (noisy(bounds, hold_s) for _ in range(DRAWS))
        ]
        return {name: float(np.mean([one[name]["moderate"] for one in draws])) for name in draws[0]}

    def verdicts(bounds: tuple[float, float]) -> dict[str, Any]:
        """The whole monitor's, with an error drawn for each sample."""
        each = noisy(bounds, HOLDS_S[0])
        found = {
            f"{ice}, {name}": replay.against(each[ice], healthy)["ice"]
            for name, logs in (("no baseline", []), ("baseline", [each["baseline"]]))
            for healthy in [replay.learn(logs)]
            for ice in ("clean", "moderate")
        }
        return {name: [one["verdict"], one["mass_kg"]] for name, one in found.items()}

    exact = capability({ice: model_and_measured(log, replay) for ice, log in logs.items()})
    figures: dict[str, Any] = {"simulator": "openfast", "without noise": exact}
    for name, levels in SWEEPS.items():
        figures[name] = {"wind_m_s_and_output_share": levels, "published": PUBLISHED[name]}
        for hold_s in HOLDS_S:
            rows = [capabilities(bounds, hold_s) for bounds in levels]
            figures[name][f"ours, held {hold_s:g} s"] = {k: [r[k] for r in rows] for k in rows[0]}
        figures[name]["verdict_and_kg"] = [verdicts(bounds) for bounds in levels]
    publish("ice_noise", figures)


if __name__ == "__main__":
    main()
