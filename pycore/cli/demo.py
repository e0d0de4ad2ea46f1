"""`discon demo`."""

from pathlib import Path
from typing import Annotated

import typer

from pycore.cli.output import Json, progress, show


def demo(
    out: Annotated[Path, typer.Option(help="For the runs and the report.")] = Path("out/demo"),
    wind: Annotated[float, typer.Option(min=6, max=22, help="Mean wind, m/s.")] = 13.0,
    seed: Annotated[int, typer.Option(min=0, help="Of turbulence and sensor noise.")] = 1,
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
