"""What `discon run` and `discon report` do with a sweep."""

from contextlib import suppress
from pathlib import Path
from typing import Any

import msgspec
import typer
from msgspec.structs import asdict

from pycore.cli.batch import Place, run_with_progress
from pycore.cli.output import progress, show
from pycore.errors import PydisconError
from pycore.files.documents import read_json, write_json
from pycore.report.tables import table_lines
from pycore.sim.case import Simulator
from pycore.sim.sweep.figures import figures_of
from pycore.sim.sweep.lifetime import coverage_of
from pycore.sim.sweep.plan import make_plan
from pycore.sim.sweep.record import (
    SWEEP_FILE,
    Record,
    claimed,
    outdated_folders,
    prune,
    read_record,
)
from pycore.sim.sweep.running import SweepRun
from pycore.sim.sweep.spreadsheet import CASES_FILE, FIGURES_FILE, write_spreadsheets
from pycore.sim.sweep.words import Summary

_PAGE_FILE = "report.html"


def run_sweep(
    content: dict[str, Any],
    case_file: Path,
    out: Path,
    simulator: Simulator | None,
    place: Place,
    pruning: bool,
    as_json: bool,
) -> None:
    plan = make_plan(content, str(case_file))
    with claimed(out):
        sweep = SweepRun(plan, case_file.stem, case_file.parent, out, simulator)
        reused = sum(entry.status == "finished" for entry in sweep.record.cases)
        progress(f"{len(plan.cases)} cases in {out}: {reused} finished, {len(sweep.calls)} to run")
        _save(sweep.record, out)
        try:
            run_with_progress(sweep.calls, sweep.labels, place, sweep.take)
        finally:
            _save(sweep.record, out)
        result = _as_plain(sweep.record)
        write_spreadsheets(out, result)
        if pruning:
            prune(out, sweep.record, sweep.inputs)

    summary = Summary(result)
    lines = [summary.note]
    for condition in summary.conditions:
        lines += ["", *summary.findings(condition), *table_lines(summary.overview(condition))]
    failed = len(summary.unfinished)
    lines += ["", "Failed:"] * bool(failed) + [f"  {line}" for line in summary.failures]
    if outdated := len(outdated_folders(out, sweep.record)):
        lines += ["", f"{outdated} earlier runs are no longer in the sweep; --prune removes them."]
    lines += ["", f"Tables: {out / FIGURES_FILE}, {out / CASES_FILE}. Page: discon report {out}"]
    counts = {"finished": len(plan.cases) - failed, "failed": failed, "reused": reused}
    show(as_json, result | {"counts": counts, "output": out.absolute()}, lines)
    if failed:
        raise typer.Exit(1)


def report_sweep(out: Path, as_json: bool) -> None:
    from pycore.sim.sweep.page import write_sweep_page

    result, out = _as_plain(read_record(out)), out.absolute()
    write_spreadsheets(out, result)
    write_sweep_page(out / _PAGE_FILE, result)
    paths = {"report": out / _PAGE_FILE, "figures": out / FIGURES_FILE, "cases": out / CASES_FILE}
    show(as_json, paths, map(str, paths.values()))


def _save(record: Record, out: Path) -> None:
    """And remove the page and the tables, if they tell of another state."""
    with suppress(PydisconError):
        if read_json(out / SWEEP_FILE, "record of a sweep", Record) == record:
            return
    for name in (_PAGE_FILE, CASES_FILE, FIGURES_FILE):
        (out / name).unlink(missing_ok=True)
    write_json(out / SWEEP_FILE, record)


def _as_plain(record: Record) -> dict[str, Any]:
    first = record.cases[0].condition  # all have the same speeds, or else one each
    speeds = {one.wind_m_s for one in record.cases if one.wind_m_s and one.condition == first}
    cases = [{"label": one.label, "condition": one.condition} | asdict(one) for one in record.cases]
    extras = {"figures": figures_of(record), "coverage": coverage_of(speeds, record.site)}
    return dict(msgspec.to_builtins(asdict(record) | {"cases": cases} | extras))
