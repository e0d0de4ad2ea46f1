"""All features on together: the story of `discon demo`, in OpenFAST and over winds and seeds.

In `all_features.toml` the ice is there from the start; in the demo it grows.
"""

import json
from typing import Any

import numpy as np

from benchmarks.campaign import Job, in_parallel, job, publish, run
from pycore.ice.load import gl_limit_kg
from pycore.ice.polars import SEVERITY
from pycore.sim.demo import gale_cases, story_case
from pycore.sim.faults import pitch_errors_rad
from pycore.sim.preparation import merged
from pycore.turbine.description import built_in_turbine

WINDS_M_S = (7, 10, 13, 16, 20)
SEEDS = (11, 12, 13)
# OpenFAST is slow, so its dampers are compared over five minutes.
_IN_OPENFAST = {"step_s": 0.0125, "duration_s": 360, "openfast": {"quasi_steady": True}}


def outcome(story: Job) -> dict[str, Any]:
    """What the controller found and did, beside what was true at the run's end."""
    result, case = run(story, keep_series=story.simulator == "openfast"), story.case
    damper, balance, ice = (result.findings[key] for key in ("drivetrain", "imbalance", "ice"))
    errors_deg = np.degrees(pitch_errors_rad(case.fault, case.duration_s))
    limit_kg = gl_limit_kg(built_in_turbine())
    true_kg = sum(f.added_mass_kg + SEVERITY[f.ice or "clean"] * limit_kg for f in case.fault)
    loads = {}
    for name, content in gale_cases(result, case.wind.seed).items():
        content = merged(content, _IN_OPENFAST if story.simulator == "openfast" else {})
        gale = run(Job(name, story.simulator, content), keep_series=False)
        loads[name] = gale.statistics["del"]["shaft_torque_knm"]
    learned = story.folder / "learned.json"
    stored = json.loads(learned.read_text()) if learned.exists() else {}
    warnings_s = [one["time_s"] for one in ice["history"] if one["verdict"] in ("warning", "stop")]
    return {
        "damper_tuned": damper["source"] == "learned",
        "first_mode_hz": damper["tuning"]["modes"][0]["frequency_hz"],
        "clean_shaft_del_knm": loads,
        "shaft_del_change": loads["damped"] / loads["undamped"] - 1,
        "first_reading_deg": balance["steps"][0]["measured_deg"] if balance["steps"] else None,
        "pitch_spread_left_deg": float(np.ptp(errors_deg + balance["trim_deg"])),
        "ice_verdict": ice["verdict"],
        "first_warning_s": min(warnings_s, default=None),
        "ice_kg": ice["mass_kg"],
        "true_ice_kg": true_kg,
        "worst_ice_error_kg": float(np.abs(np.subtract(ice["mass_kg"] or 0, true_kg)).max()),
        "yaw_deg": result.findings.get("inflow", {}).get("yaw_deg"),
        "stored": [part for part in ("damper", "trim", "ice") if stored.get(part)],
        "messages": result.messages,
    }


def over_winds_and_seeds(stories: list[Job]) -> dict[str, Any]:
    each = in_parallel(outcome, stories)

    def span(key: str) -> list[float]:
        values = [one[key] for one in each if one[key] is not None]
        return [min(values), float(np.median(values)), max(values)] if values else []

    keys = "first_mode_hz", "shaft_del_change", "pitch_spread_left_deg", "first_warning_s"
    return {
        "runs": len(each),
        "dampers_tuned": sum(one["damper_tuned"] for one in each),
        "ending_in_a_warning": sum(one["ice_verdict"] == "warning" for one in each),
        "stored": {
            part: sum(part in one["stored"] for one in each) for part in ("damper", "trim", "ice")
        },
        "least_median_most": {key: span(key) for key in (*keys, "worst_ice_error_kg")},
    }


def on_the_built_in_turbine() -> dict[str, Any]:
    weather = [(wind, 100 * wind + seed) for wind in WINDS_M_S for seed in SEEDS]
    growing = [Job("story", "builtin", story_case(wind, seed)) for wind, seed in weather]
    iced = [job("all_features", "builtin", wind={"mean_m_s": w, "seed": s}) for w, s in weather]
    return {
        "growing_ice": over_winds_and_seeds(growing),
        "ice_from_the_start": over_winds_and_seeds(iced),
    }


def main() -> None:
    built_in = on_the_built_in_turbine()
    publish("all_features", {"openfast": outcome(job("all_features", "openfast"))} | built_in)


if __name__ == "__main__":
    main()
