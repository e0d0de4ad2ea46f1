"""`discon demo`, `discon run` and `discon report`."""

from pathlib import Path
from typing import Annotated, Literal

import typer

from pycore.cli.batch import Place, Scheduler, Workers
from pycore.cli.output import Json, progress, reserve_stdout, show


def demo(
    out: Annotated[Path, typer.Option(help="The folder for the runs and the report.")] = Path(
        "out/demo"
    ),
    wind: Annotated[float, typer.Option(min=6, max=22, help="The mean wind, in m/s.")] = 13.0,
    seed: Annotated[
        int, typer.Option(min=0, help="The seed of the turbulence and the sensor noise.")
    ] = 1,
    as_json: Json = False,
) -> None:
    """Show the controller at work on the built-in turbine, through the real shared library."""
    from pycore.sim.demo import run_demo

    scenes, page, run = run_demo(out.absolute(), wind, seed, progress)
    result = {
        "report": page,
        "headlines": [scene.headline for scene in scenes],
        "findings": [finding for scene in scenes for finding in scene.findings],
        "run": run,
    }
    lines = [
        line for one in scenes for line in ("", one.headline, *(f"  {x}" for x in one.findings))
    ]
    show(as_json, result, [*lines, "", f"Report: {page}"])


def run(
    case_file: Annotated[
        Path, typer.Argument(metavar="CASE.toml", help="The case or sweep to run.")
    ],
    simulator: Annotated[
        Literal["builtin", "openfast"] | None,
        typer.Option(
            case_sensitive=False,
            help="The simulator. Default: the case's, or else OpenFAST if it is installed.",
        ),
    ] = None,
    out: Annotated[Path | None, typer.Option(help="The run's folder. Default: out/CASE.")] = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
    prune: Annotated[
        bool, typer.Option("--prune", help="Remove the runs that are no longer in the sweep.")
    ] = False,
    confirm: Annotated[
        bool,
        typer.Option(
            "--confirm",
            help="Screen load cases on the built-in turbine, and run the driving ones in OpenFAST.",
        ),
    ] = False,
    as_json: Json = False,
) -> None:
    """Run a case, or a sweep of cases, on the built-in turbine or in OpenFAST."""
    from pycore.files.documents import parse_toml, validate

    content, out = parse_toml(case_file, "case file"), out or Path("out", case_file.stem)
    if "sweep" in content or scheduler or confirm:
        from pycore.cli.sweeps import run_sweep

        place = Place(workers, scheduler)
        content = {"sweep": {}} | content
        run_sweep(content, case_file, out, simulator, place, prune, confirm, as_json)
        return

    from pycore.sim.case import Case
    from pycore.sim.run import run_case
    from pycore.sim.run_report import run_lines

    case = validate(content, Case, str(case_file))
    progress(f"Running {case.duration_s:g} s into {out}")
    reserve_stdout()
    result = run_case(case, case_file.stem, case_file.parent, out, simulator)
    show(as_json, result, run_lines(result))


def report(
    folder: Annotated[Path, typer.Argument(help="A folder that `discon run` wrote.")],
    as_json: Json = False,
) -> None:
    """Write one self-contained HTML page for a run or a sweep."""
    from pycore.sim.run_folder import last_whole_run
    from pycore.sim.run_report import write_run_page
    from pycore.sim.sweep.record import SWEEP_FILE

    named = folder.parent if folder.is_file() else folder
    if (named / SWEEP_FILE).is_file():
        from pycore.cli.sweeps import report_sweep

        report_sweep(named, as_json)
        return
    if (folder := last_whole_run(named)) != named:
        progress(f"The last run in {named} has not ended; this is the one before it.")
    page = write_run_page(folder)
    show(as_json, {"report": page}, [str(page)])
