"""A hundred seeded experiments for each test signal on the built-in turbine, beside the thesis.

The experiments take the four drivetrains and five winds in turn. A damper is acceptable if its
shaft DEL at 18 m/s is within 3 % of the best band-pass within the ripple bound.
"""

import time
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.campaign import in_parallel, job, publish, run
from benchmarks.damper_sweep import (
    DRIVETRAINS,
    MAX_POWER_SD_KW,
    UNDAMPED,
    fatigue_jobs,
    one_band,
    score,
    sweep,
    with_bands,
)
from benchmarks.published_tuning import published_damper
from pycore.config.schema import read_setup
from pycore.drivetrain.offline import tune_from_log
from pycore.logs.reader import read_log

EXPERIMENTS = 100
WINDS_M_S = (6, 7, 8, 9, 10)
GEAR_RATIO = 97


def one_experiment(task: tuple[str, int]) -> dict[str, Any]:
    signal, number = task
    drivetrain = list(DRIVETRAINS)[number % len(DRIVETRAINS)]
    wind = {"mean_m_s": WINDS_M_S[number % len(WINDS_M_S)], "seed": 1000 + number}
    controller = {"settings": {"experiment": {"signal": signal}}}
    changes = {"turbine": DRIVETRAINS[drivetrain], "wind": wind, "controller": controller}
    # Long enough for pauses, and for one extension of the record.
    result = run(job("damper_experiment", "builtin", duration_s=960, **changes), keep_series=False)
    found = result.findings["drivetrain"]
    outcome = {"drivetrain": drivetrain, "tuned": "tuning" in found}
    outcome["first_time"] = not any("being extended" in text for text in result.messages)
    outcome["ours"] = score(fatigue_jobs("builtin", drivetrain, with_bands(found["bands"])))
    if "tuning" in found:
        three_p = 3 * result.statistics["mean"]["generator_speed_rad_s"] / GEAR_RATIO
        theirs = one_band(*published_damper(found["tuning"], three_p))
        outcome["published"] = score(fatigue_jobs("builtin", drivetrain, theirs))
    return outcome


def tally(outcomes: list[dict[str, Any]], method: str, best: dict[str, float]) -> dict[str, Any]:
    scored = [(one["drivetrain"], one[method]) for one in outcomes if method in one]
    excess = np.array([found.shaft_del_knm / best[name] - 1 for name, found in scored])
    ripple = np.array([found.power_sd_kw for _, found in scored])
    undamped = {name: score(fatigue_jobs("builtin", name, UNDAMPED)) for name in DRIVETRAINS}
    return {
        "acceptable": int((excess <= 0.03).sum()),
        "acceptable_within_ripple_bound": int(
            ((excess <= 0.03) & (ripple <= MAX_POWER_SD_KW)).sum()
        ),
        "worse_than_no_damper": sum(s.shaft_del_knm > undamped[n].shaft_del_knm for n, s in scored),
        "unstable": sum(found.retreated for _, found in scored),
        "median_excess_percent": float(100 * np.median(excess)),
        "worst_excess_percent": float(100 * excess.max()),
        "worst_power_sd_kw": float(ripple.max()),
    }


def seconds_to_tune() -> dict[str, float]:
    """Processor time, from a record in memory to a damper."""
    result = run(job("damper_experiment", "builtin"))
    log = read_log(Path(result.output).with_name("run.pydiscon.out"))
    began = time.process_time()
    tune_from_log(log, read_setup(None))
    between = time.process_time()
    published_damper(result.findings["drivetrain"]["tuning"], 2.9)
    return {"ours_with_identification": between - began, "published": time.process_time() - between}


def main() -> None:
    sweeps = zip(DRIVETRAINS, in_parallel(sweep, DRIVETRAINS), strict=True)
    best = {name: ranked[0][1].shaft_del_knm for name, ranked in sweeps}
    table: dict[str, Any] = {"best_band_pass_del_knm": best, "seconds": seconds_to_tune()}
    for signal in ("chirp", "prbs"):
        outcomes = in_parallel(one_experiment, [(signal, n) for n in range(EXPERIMENTS)])
        table[signal] = {key: sum(one[key] for one in outcomes) for key in ("tuned", "first_time")}
        table[signal] |= {method: tally(outcomes, method, best) for method in ("ours", "published")}
    publish("damper_trials", table)


if __name__ == "__main__":
    main()
