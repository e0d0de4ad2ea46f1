"""The design load cases on the NREL 5 MW, our controller beside ROSCO.

usage: load_cases.py [--only DLC ...] [--seeds SEED ...] [--winds M_S ...]

With an option it prints that part of the screen on the built-in turbine, and stores nothing.
ROSCO's runs are kept when our code changes, which `discon run` would not do.
"""

import argparse
import contextlib
import io
import re
from typing import Any

import msgspec
from msgspec.structs import asdict, replace

from benchmarks.campaign import CASES, FOLDER, Job, in_parallel, publish, run
from benchmarks.tuned_turbines import NREL_5MW
from pycore.batch.fingerprint import fingerprint
from pycore.cli.init import init
from pycore.cli.sweeps import as_plain
from pycore.files.documents import parse_toml
from pycore.report.tables import table_lines
from pycore.sim.case import Simulator
from pycore.sim.load_cases.figures import ALL, OPERATING
from pycore.sim.load_cases.plan import plan_load_cases
from pycore.sim.load_cases.words import LoadSummary
from pycore.sim.preparation import merged
from pycore.sim.run import Result
from pycore.sim.sweep.plan import Plan, Point
from pycore.sim.sweep.record import Entry, Record, with_result

STORMS, STORM_S = ("DLC 6.1, EWM from 8°", "DLC 6.2, EWM from 30°"), 160.0
FAULT_S = 55.0


def plan_of(sweep: dict[str, Any]) -> Plan:
    folder = FOLDER / "tuned" / f"load_cases-{fingerprint(None, [])}"
    if not folder.exists():
        with contextlib.redirect_stdout(io.StringIO()):
            init(folder, NREL_5MW.deck)
    sweep = sweep | {"controller": {"pydiscon": {"config": str(folder / "controller.toml")}}}
    content = merged(parse_toml(CASES / "load_cases.toml", "case file"), {"sweep": sweep})
    return plan_load_cases(content, "load_cases.toml", CASES)


def run_one(job: Job) -> Result:
    return run(job, keep_series=job.simulator == "openfast" or job.content["duration_s"] < 200)


def record_of(plan: Plan, simulator: Simulator) -> Record:
    jobs = {
        point: Job(re.sub(r"[^\w+-]+", "_", point.label), simulator, msgspec.to_builtins(case))
        for point, case in plan.cases.items()
    }
    results = in_parallel(run_one, jobs.values())
    cases = [
        with_result(Entry(**asdict(point), folder=job.folder.name), result)
        for (point, job), result in zip(jobs.items(), results, strict=True)
    ]
    return Record(
        name="load_cases",
        turbine="NREL 5 MW",
        simulator=simulator,
        duration_s=660,
        site=plan.sweep.site,
        basis=plan.basis,
        cases=cases,
    )


def _place(point: Point) -> tuple[str, float | None, int]:
    return point.condition, point.wind_m_s, point.seed


def to_confirm(plan: Plan, screen: Record) -> Plan:
    """Less than `--confirm` runs, which takes hours: of each scenario that drives outside storms,
    only the seed with the highest peak, or for a fault every seed, cut short; and the beginning of
    two storms.
    """
    found, chosen = as_plain(screen), set()
    loads = [one for one in found["ultimate"] if one["scope"] == OPERATING]
    for one in loads + [one for one in found["rotor_speed"] if one["scope"] == ALL]:
        scenario = one["controller"], one["dlc"], one["event"], one["wind_m_s"]
        runs = [
            x
            for x in screen.cases
            if (x.controller, x.dlc, x.wind or x.fault, x.wind_m_s) == scenario
        ]
        peaks = [x.statistics["peak"][one["quantity"]] for x in runs]
        chosen |= set(map(_place, runs if runs[0].fault else [runs[peaks.index(max(peaks))]]))
    cases = {
        point: replace(case, duration_s=FAULT_S) if point.fault else case
        for point, case in plan.cases.items()
        if _place(point) in chosen
    }
    for point, case in plan.cases.items():
        if point.condition in STORMS and point.seed == min(plan.sweep.seeds or [1]):
            wind = replace(case.wind, repeat_s=case.duration_s)
            cases[point] = replace(case, wind=wind, duration_s=STORM_S)
    return Plan(plan.sweep, cases, plan.basis and replace(plan.basis, driving_only=True))


def figures(record: Record) -> dict[str, Any]:
    found = as_plain(record)
    print(*LoadSummary(found).lines, sep="\n")
    return {
        "runs": len(record.cases),
        "ultimate": [one for one in found["ultimate"] if one["scope"] != one["dlc"]],
        "rotor_speed": found["rotor_speed"],
        "surprises": {
            kind: {name: len(runs) for name, runs in names.items()}
            for kind, names in found["surprises"].items()
        },
        "lifetime": [one for one in found["figures"] if one["scope"] == "lifetime"],
    }


def main() -> None:
    parser = argparse.ArgumentParser(usage=__doc__)
    parser.add_argument("--only", nargs="+", default=[])
    parser.add_argument("--seeds", nargs="+", type=int)
    parser.add_argument("--winds", nargs="+", type=float)
    options = parser.parse_args()
    part = {"wind_m_s": options.winds} | ({"seeds": options.seeds} if options.seeds else {})
    plan = plan_of(part | {"load_cases": {"only": options.only}})
    screen = record_of(plan, "builtin")
    if any(vars(options).values()):
        summary = LoadSummary(as_plain(screen))
        tables = map(summary.ultimate_table, summary.dlcs)
        rows = [line for table in tables if table[1:] for line in table_lines(table)]
        print(*summary.lines, *rows, sep="\n")
        return
    confirmed = record_of(to_confirm(plan, screen), "openfast")
    peaks = {entry.label: entry.statistics["peak"] for entry in confirmed.cases}
    publish(
        "load_cases",
        {"builtin": figures(screen), "openfast": figures(confirmed) | {"peaks": peaks}},
    )


if __name__ == "__main__":
    main()
