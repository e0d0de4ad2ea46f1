"""`discon run` and `discon report`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from pycore.cli.output import Json, progress, reserve_stdout, show, table_lines

if TYPE_CHECKING:
    from pycore.report.page import Scene
    from pycore.sim.run import Result

SIMULATOR_NAMES = {"builtin": "the built-in turbine", "openfast": "OpenFAST"}


def run(
    case_file: Annotated[Path, typer.Argument(metavar="CASE.toml")],
    simulator: Annotated[
        Literal["builtin", "openfast"] | None,
        typer.Option(help="Default: the case's, else OpenFAST where it is installed."),
    ] = None,
    out: Annotated[Path | None, typer.Option(help="The run's folder. Default: out/CASE.")] = None,
    as_json: Json = False,
) -> None:
    """Run a case on the built-in turbine or in OpenFAST."""
    from pycore.report.operation import statistics_tables
    from pycore.sim.case import read_case
    from pycore.sim.run import run_case

    case, out = read_case(case_file), out or Path("out", case_file.stem)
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
    """Write one self-contained HTML page for a run."""
    from pycore.files.documents import read_json
    from pycore.report.page import write_page
    from pycore.sim.run import RESULT_FILE, Result
    from pycore.sim.run_folder import last_whole_run

    named = folder.parent if folder.is_file() else folder
    if (folder := last_whole_run(named)) != named:
        progress(f"The last run in {named} has not ended; this is the one before it.")
    result = read_json(folder / RESULT_FILE, "result of a run", Result)
    page = folder.absolute() / "report.html"
    write_page(page, result.name, describe(result), list(run_scenes(result, folder).values()))
    show(as_json, {"report": page}, [str(page)])


def describe(result: "Result") -> str:
    return (
        f"{result.turbine} under {result.controller}: {result.duration_s:g} s on "
        f"{SIMULATOR_NAMES[result.simulator]}. Figures leave out the first {result.settle_s:g} s."
    )


def run_scenes(result: "Result", folder: Path) -> "dict[str, Scene]":
    from pycore.logs.reader import read_log
    from pycore.report.findings import finding_scenes
    from pycore.report.operation import operation_scene

    log = read_log(folder / Path(result.output).name, bridge_wild=False)
    scenes = {"operation": operation_scene(log, result.statistics, result.messages)}
    if result.findings and (own := folder / "run.pydiscon.out").is_file():
        scenes |= finding_scenes(result.findings, read_log(own))
    return scenes
