"""`discon run` and `discon report`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from pycore.cli.batch import Place, Scheduler, Workers
from pycore.cli.output import Json, progress, reserve_stdout, show, table_lines

if TYPE_CHECKING:
    from pycore.report.page import Scene
    from pycore.sim.run import Result


def run(
    case_file: Annotated[Path, typer.Argument(metavar="CASE.toml")],
    simulator: Annotated[
        Literal["builtin", "openfast"] | None,
        typer.Option(help="Default: the case's, else OpenFAST where it is installed."),
    ] = None,
    out: Annotated[Path | None, typer.Option(help="The run's folder. Default: out/CASE.")] = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
    prune: Annotated[
        bool, typer.Option("--prune", help="Remove the runs that are no longer in the sweep.")
    ] = False,
    as_json: Json = False,
) -> None:
    """Run a case, or a sweep of cases, on the built-in turbine or in OpenFAST."""
    from pycore.files.documents import parse_toml, validate

    content, out = parse_toml(case_file, "case file"), out or Path("out", case_file.stem)
    if "sweep" in content or scheduler:
        from pycore.cli.sweeps import run_sweep

        place = Place(workers, scheduler)
        run_sweep({"sweep": {}} | content, case_file, out, simulator, place, prune, as_json)
        return

    from pycore.report.operation import statistics_tables
    from pycore.sim.case import Case
    from pycore.sim.run import run_case

    case = validate(content, Case, str(case_file))
    progress(f"Running {case.duration_s:g} s into {out}")
    reserve_stdout()
    result = run_case(case, case_file.stem, case_file.parent, out, simulator)
    tables = statistics_tables(result.statistics)
    lines = [describe(result), *result.messages, *(x for t in tables for x in table_lines(t))]
    show(as_json, result, [*lines, "", f"Output: {result.output}"])


def report(
    folder: Annotated[Path, typer.Argument(help="A folder that `discon run` wrote.")],
    as_json: Json = False,
) -> None:
    """Write one self-contained HTML page for a run or a sweep."""
    from pycore.files.documents import read_json
    from pycore.report.page import write_page
    from pycore.sim.run import RESULT_FILE, Result
    from pycore.sim.run_folder import last_whole_run
    from pycore.sim.sweep.record import SWEEP_FILE

    named = folder.parent if folder.is_file() else folder
    if (named / SWEEP_FILE).is_file():
        from pycore.cli.sweeps import report_sweep

        report_sweep(named, as_json)
        return
    if (folder := last_whole_run(named)) != named:
        progress(f"The last run in {named} has not ended; this is the one before it.")
    result = read_json(folder / RESULT_FILE, "result of a run", Result)
    page = folder.absolute() / "report.html"
    write_page(page, result.name, describe(result), list(run_scenes(result, folder).values()))
    show(as_json, {"report": page}, [str(page)])


def describe(result: "Result") -> str:
    from pycore.report.tables import SIMULATOR_NAMES

    return (
        f"{result.turbine} under {result.controller}: {result.duration_s:g} s in "
        f"{SIMULATOR_NAMES[result.simulator]}. Figures leave out the first {result.settle_s:g} s."
    )


def run_scenes(result: "Result", folder: Path) -> "dict[str, Scene]":
    from pycore.logs.reader import read_output
    from pycore.report.findings import finding_scenes
    from pycore.report.operation import operation_scene

    log = read_output(folder / Path(result.output).name)
    scenes = {"operation": operation_scene(log, result.statistics, result.messages)}
    if result.findings and (own := folder / "run.pydiscon.out").is_file():
        scenes |= finding_scenes(result.findings, read_output(own))
    return scenes
