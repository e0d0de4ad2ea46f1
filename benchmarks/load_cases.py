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
from msgspec.structs import asdict

from benchmarks.campaign import CASES, FOLDER, Job, in_parallel, publish, run
from benchmarks.tuned_turbines import NREL_5MW
from pycore.batch.fingerprint import fingerprint
from pycore.cli.init import init
from pycore.cli.sweeps import as_plain
from pycore.files.documents import parse_toml
from pycore.report.tables import table_lines
from pycore.sim.case import Simulator
from pycore.sim.load_cases.plan import plan_load_cases
from pycore.sim.load_cases.words import LoadSummary
from pycore.sim.preparation import merged
from pycore.sim.run import Result
from pycore.sim.sweep.plan import Plan
from pycore.sim.sweep.record import Entry, Record, with_result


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


def main() -> None:
    parser = argparse.ArgumentParser(usage=__doc__)
    parser.add_argument("--only", nargs="+", default=[])
    parser.add_argument("--seeds", nargs="+", type=int)
    parser.add_argument("--winds", nargs="+", type=float)
    options = parser.parse_args()
    part = {"seeds": options.seeds, "wind_m_s": options.winds}
    plan = plan_of(part | {"load_cases": {"only": options.only}})
    screen = as_plain(record_of(plan, "builtin"))
    if any(vars(options).values()):
        summary = LoadSummary(screen)
        tables = map(summary.ultimate_table, summary.dlcs)
        rows = [line for table in tables if table[1:] for line in table_lines(table)]
        print(*summary.lines, *rows, sep="\n")
        return
    publish("load_cases", screen)


if __name__ == "__main__":
    main()
