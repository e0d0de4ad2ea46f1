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
from pycore.sim.case import Simulator
from pycore.sim.load_cases.figures import driving_plan, load_figures
from pycore.sim.load_cases.plan import plan_load_cases
from pycore.sim.load_cases.words import LoadSummary
from pycore.sim.openfast.runner import HOW_TO_GET, find_openfast
from pycore.sim.sweep.figures import figures_of
from pycore.sim.sweep.lifetime import coverage_of
from pycore.sim.sweep.plan import Plan, make_plan
from pycore.sim.sweep.record import (
    SWEEP_FILE,
    Record,
    claimed,
    outdated_folders,
    prune,
    read_record,
)
from pycore.sim.sweep.running import SweepRun
from pycore.sim.sweep.spreadsheet import CASES_FILE, EXTREMES_FILE, FIGURES_FILE, write_spreadsheets
from pycore.sim.sweep.words import Summary

_PAGE_FILE, _CONFIRMED_FOLDER = "report.html", "openfast"


def run_sweep(
    content: dict[str, Any],
    case_file: Path,
    out: Path,
    simulator: Simulator | None,
    place: Place,
    pruning: bool,
    confirming: bool,
    as_json: bool,
) -> None:
    table, source = content["sweep"], str(case_file)
    is_load_cases = isinstance(table, dict) and "load_cases" in table
    if is_load_cases:
        plan = plan_load_cases(content, source, case_file.parent)
    else:
        plan = make_plan(content, source)
    if confirming:
        _check_confirmable(plan, simulator, place)
        simulator = "builtin"
    record, result, lines = _run(plan, case_file, out, simulator, place, pruning)
    failed = result["counts"]["failed"]
    if confirming and failed:
        lines += ["", "Nothing was run in OpenFAST, since a failed case may be a driving one."]
    elif confirming:
        driving, inner = driving_plan(plan, record), out / _CONFIRMED_FOLDER
        _, result["confirmed"], more = _run(driving, case_file, inner, "openfast", place, pruning)
        lines, failed = [*lines, "", *more], result["confirmed"]["counts"]["failed"]
    show(as_json, result, lines)
    if failed:
        raise typer.Exit(1)


def _check_confirmable(plan: Plan, simulator: Simulator | None, place: Place) -> None:
    if not plan.basis:
        raise PydisconError("--confirm is for load cases; add `[sweep.load_cases]` to the file.")
    if simulator == "openfast":
        raise PydisconError("--confirm screens on the built-in turbine; leave out --simulator.")
    if not place.scheduler and not find_openfast():
        raise PydisconError(f"--confirm needs OpenFAST; {HOW_TO_GET}.")


def _run(
    plan: Plan, case_file: Path, out: Path, simulator: Simulator | None, place: Place, pruning: bool
) -> tuple[Record, dict[str, Any], list[str]]:
    """Returns the record, what --json prints, and the readable summary."""
    with claimed(out):
        sweep = SweepRun(plan, case_file.stem, case_file.parent, out, simulator)
        reused = sum(entry.status == "finished" for entry in sweep.record.cases)
        progress(f"{len(plan.cases)} cases in {out}: {reused} finished, {len(sweep.calls)} to run")
        _save(sweep.record, out)
        try:
            run_with_progress(sweep.calls, sweep.labels, place, sweep.take)
        finally:
            _save(sweep.record, out)
        result = as_plain(sweep.record)
        write_spreadsheets(out, result)
        if pruning:
            prune(out, sweep.record, sweep.inputs)

    summary = (LoadSummary if plan.basis else Summary)(result)
    lines = summary.lines
    failed = len(summary.unfinished)
    lines += ["", "Failed:"] * bool(failed) + [f"  {line}" for line in summary.failures]
    if outdated := len(outdated_folders(out, sweep.record)):
        lines += ["", f"{outdated} earlier runs are no longer in the sweep; --prune removes them."]
    tables = ", ".join(map(str, _tables(sweep.record, out).values()))
    lines += ["", f"Tables: {tables}. Page: discon report {out}"]
    counts = {"finished": len(plan.cases) - failed, "failed": failed, "reused": reused}
    return sweep.record, result | {"counts": counts, "output": out.absolute()}, lines


def report_sweep(out: Path, as_json: bool) -> None:
    from pycore.sim.load_cases.page import write_load_page
    from pycore.sim.sweep.page import write_sweep_page

    record, out = read_record(out), out.absolute()
    write_spreadsheets(out, result := as_plain(record))
    (write_load_page if record.basis else write_sweep_page)(out / _PAGE_FILE, result)
    paths = {"report": out / _PAGE_FILE} | _tables(record, out)
    show(as_json, paths, map(str, paths.values()))


def _tables(record: Record, out: Path) -> dict[str, Path]:
    extremes = {"extremes": out / EXTREMES_FILE} if record.basis else {}
    return extremes | {"figures": out / FIGURES_FILE, "cases": out / CASES_FILE}


def _save(record: Record, out: Path) -> None:
    """And remove the page and the tables, if they tell of another state."""
    with suppress(PydisconError):
        if read_json(out / SWEEP_FILE, "record of a sweep", Record) == record:
            return
    for name in (_PAGE_FILE, CASES_FILE, FIGURES_FILE, EXTREMES_FILE):
        (out / name).unlink(missing_ok=True)
    write_json(out / SWEEP_FILE, record)


def as_plain(record: Record) -> dict[str, Any]:
    """The record with all that it adds up to."""
    cases = [{"label": one.label, "condition": one.condition} | asdict(one) for one in record.cases]
    if record.basis:
        extras = load_figures(record, record.basis)
    else:
        first = record.cases[0].condition  # all have the same speeds, or else one each
        speeds = {one.wind_m_s for one in record.cases if one.wind_m_s and one.condition == first}
        extras = {"figures": figures_of(record), "coverage": coverage_of(speeds, record.site)}
    return dict(msgspec.to_builtins(asdict(record) | {"cases": cases} | extras))
