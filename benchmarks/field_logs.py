"""The monitors on OpenFAST logs with drawn field sensors, and a description that is a little off.

usage: field_logs.py [tuning]

Each drawn turbine reads every run of its deck twice: as it comes, and after an idling log and two
healthy ones from the same sensors.
"""

import logging
import os
import sys
from collections import defaultdict
from functools import cache
from math import degrees
from pathlib import Path
from typing import Any

import numpy as np
from msgspec.structs import replace

from benchmarks.campaign import in_parallel, publish, run_all
from benchmarks.field_runs import FieldRun, field_runs
from benchmarks.field_sensors import FieldSensors, misdescribed
from benchmarks.tuned_turbines import TURBINES
from pycore.calibration.survey import gravity_moment_nm
from pycore.config.schema import Setup
from pycore.logs.log import Log
from pycore.logs.phasor import unevenness
from pycore.logs.reader import read_log
from pycore.replay.monitors import Healthy, Replay
from pycore.sim.faults import added_mass_kg_m, pitch_errors_rad
from pycore.turbine.modes import blade_beam

TURBINES_A_DECK = int(os.environ.get("TURBINES_A_DECK", 15))
Row = dict[str, Any]


@cache
def _setup(deck: str) -> Setup:
    return next(one for one in TURBINES if one.name == deck).setup


@cache
def _log(path: Path) -> Log:
    return read_log(path).between(60.0)


def _truth(run: FieldRun, swapped: bool) -> Row:
    turbine, case = _setup(run.deck).turbine, run.job.case
    beam, order = blade_beam(turbine), [0, 2, 1] if swapped else [0, 1, 2]
    masses = [added_mass_kg_m(case.fault, n, 0, turbine, beam, beam.span_m) for n in order]
    return {
        "pitch_deg": [degrees(pitch_errors_rad(case.fault, 0.0)[blade]) for blade in order],
        "mass_kg": [float(mass @ beam.width_m) for mass in masses],
        "yaw_deg": case.wind.yaw_deg,
        "upflow_deg": case.wind.upflow_deg,
    }


def one_turbine(task: tuple[str, str, int]) -> list[Row]:
    purpose, deck, number = task
    logging.disable(logging.WARNING)
    seed, true = number + 2000 * (purpose == "judging"), _setup(deck)
    sensors = FieldSensors(
        seed,
        gravity_moment_nm(true.turbine),
        gauges=number % 6 != 5,
        rough=number % 2 == 1,
        swapped=number % 4 == 3 and number % 6 != 5,
    )
    replay = Replay(replace(true, turbine=misdescribed(true.turbine, seed)))

    def logs(runs: list[FieldRun], first_day: int) -> list[Log]:
        files = (run.job.folder / "run.outb" for run in runs)
        return [sensors.read(_log(file), first_day + day) for day, file in enumerate(files)]

    teaching = ("idle", "baseline") if sensors.gauges else ("baseline",)
    known = [run for run in field_runs("tuning") if run.deck == deck and run.kind in teaching]
    runs = [run for run in _finished(purpose) if run.deck == deck and run not in known]
    runs = [run for run in runs if run.kind != "idle"]
    healthy = {"raw": Healthy({}), "calibrated": replay.learn(logs(known, 100))}
    return [
        {"deck": deck, "kind": run.kind, "gauges": sensors.gauges, "state": state, "seed": seed}
        | {"truth": _truth(run, sensors.swapped), "found": replay.against(log, knowledge)}
        for run, log in zip(runs, logs(runs, 0), strict=True)
        for state, knowledge in healthy.items()
    ]


def _finished(purpose: str) -> list[FieldRun]:
    return [run for run in field_runs(purpose) if (run.job.folder / "result.json").exists()]


def wrong_verdicts(row: Row) -> list[str]:
    """Claims that someone would act on, and that the truth contradicts."""
    truth, balance, ice = row["truth"], row["found"]["imbalance"], row["found"]["ice"]
    pitch_deg, mass_kg = (abs(unevenness(truth[key])) for key in ("pitch_deg", "mass_kg"))
    said = {kind: balance["verdict"] in (kind, "both") for kind in ("pitch", "mass")}
    wrong = [
        f"{kind} on a wrong blade"
        for kind, key, size in (("pitch", "pitch_deg", pitch_deg), ("mass", "mass_kg", mass_kg))
        if said[kind] and (size < 1e-6 or not truth[key][balance[f"{kind}_blade"] - 1])
    ]
    if balance["verdict"] == "balanced" and (
        pitch_deg > balance["detectable_pitch_deg"]
        or mass_kg > (balance["detectable_mass_kg"] or np.inf)
    ):
        wrong.append("balanced with a fault")
    if ice["verdict"] in ("warning", "stop") and not max(truth["mass_kg"]):
        wrong.append("ice on clean blades")
    if ice["verdict"] == "clear" and max(truth["mass_kg"]) > (ice.get("detectable_kg") or 0):
        wrong.append("clear with ice")
    inflow = row["found"]["inflow"]
    if (
        inflow["in_range"]
        and abs(inflow["yaw_deg"] - truth["yaw_deg"]) > 3.5 * inflow["yaw_sd_deg"]
    ):
        wrong.append("yaw")
    return wrong


def errors(row: Row) -> dict[str, tuple[list[float], float]]:
    """For each estimate: its errors in each direction or on each blade, and its stated SD."""
    truth, found, stated = row["truth"], row["found"], {}
    balance, ice, inflow = found["imbalance"], found["ice"], found["inflow"]
    for name, key, sd in (
        ("pitch_deg", "pitch_error_deg", "pitch_error_sd_deg"),
        ("mass_kg", "mass_kg", "mass_sd_kg"),
    ):
        if balance["verdict"] != "unknown" and balance[key]:
            apart = unevenness(balance[key]) - unevenness(truth[name])
            stated[name] = [apart.real, apart.imag], balance[sd]
    if ice["verdict"] != "unknown" and ice["mass_kg"]:
        stated["ice_kg"] = np.subtract(ice["mass_kg"], truth["mass_kg"]).tolist(), ice["mass_sd_kg"]
    if inflow["in_range"]:
        for angle in ("yaw", "upflow"):
            off_deg = inflow[f"{angle}_deg"] - truth[f"{angle}_deg"]
            stated[f"{angle}_deg"] = [off_deg], inflow[f"{angle}_sd_deg"]
    return stated


def _on_target(name: str, apart: list[float], truth: Row) -> bool:
    if name == "ice_kg":
        return bool((np.abs(apart) <= np.maximum(50, 0.25 * np.array(truth["mass_kg"]))).all())
    return bool(np.linalg.norm(apart) <= {"pitch_deg": 0.2, "mass_kg": 50}.get(name, 3))


def figures(rows: list[Row]) -> Row:
    groups = defaultdict(list)
    for row in rows:
        groups[f"{row['state']}, {'gauges' if row['gauges'] else 'no gauges'}"].append(row)
        if row["state"] == "calibrated" and row["gauges"]:
            groups[f"calibrated, gauges, {row['deck']}"].append(row)
    summary: Row = {"logs": len(rows) // 2}
    for name, group in groups.items():
        found = [row["found"] for row in group]
        summary[name] = part = {
            "logs": len(group),
            "wrong": [
                f"{row['deck']} {row['kind']} {row['seed']}: {claim}"
                for row in group
                for claim in wrong_verdicts(row)
            ],
            "faults_named": {
                kind: [
                    sum(
                        one["imbalance"]["verdict"] in (kind.split()[0], "both") for one in of_kind
                    ),
                    len(of_kind),
                ]
                for kind in sorted(
                    {row["kind"] for row in group if row["kind"][:4] in ("pitc", "mass")}
                )
                if (of_kind := [row["found"] for row in group if row["kind"] == kind])
            },
            "unknown": {
                **{
                    k: sum(one[k]["verdict"] == "unknown" for one in found)
                    for k in ("imbalance", "ice")
                },
                "inflow": sum(not one["inflow"]["in_range"] for one in found),
            },
        }
        for estimate in ("pitch_deg", "mass_kg", "ice_kg", "yaw_deg", "upflow_deg"):
            stated = [(*errors(row)[estimate], row) for row in group if estimate in errors(row)]
            if stated:
                sds = np.abs(np.concatenate([np.divide(apart, sd) for apart, sd, _ in stated]))
                part[estimate] = {
                    "stated": len(stated),
                    "rms_error": float(
                        np.sqrt(np.mean([np.square(e).mean() for e, _, _ in stated]))
                    ),
                    "within_1_2_3_sd": [float(np.mean(sds <= n)) for n in (1, 2, 3)],
                    "missed": sorted(
                        {
                            f"{row['deck']} {row['kind']}"
                            for e, _, row in stated
                            if not _on_target(estimate, e, row["truth"])
                        }
                    ),
                    "on_target": sum(_on_target(estimate, e, row["truth"]) for e, _, row in stated),
                }
    return summary


def with_exact_sensors(purpose: str) -> Row:
    """The smallest pitch errors, on the true description."""
    found = {}
    for run in field_runs(purpose):
        if run.kind == "pitch 0.1":
            balance = Replay(_setup(run.deck)).report(_log(run.job.folder / "run.outb"))[
                "imbalance"
            ]
            keys = "verdict", "pitch_error_deg", "pitch_error_sd_deg"
            found[run.deck] = {key: balance[key] for key in keys} | _truth(run, False)
    return found


def all_rows(purpose: str) -> list[Row]:
    tasks = [(purpose, one.name, n) for one in TURBINES for n in range(TURBINES_A_DECK)]
    for turbine in TURBINES:
        _setup(turbine.name)  # once, before the workers would each tune it
    return [row for rows in in_parallel(one_turbine, tasks) for row in rows]


if __name__ == "__main__":
    chosen = sys.argv[1] if len(sys.argv) > 1 else "judging"
    run_all([run.job for run in (*field_runs("tuning"), *field_runs(chosen))])
    publish("field_logs", figures(all_rows(chosen)) | {"exact": with_exact_sensors(chosen)})
