"""`discon doctor`."""

from pathlib import Path
from typing import Annotated

import typer

from pycore.cli.output import ConfigFile, Json, show


def doctor(
    deck: Annotated[
        Path | None, typer.Argument(help="An OpenFAST .fst or FAST.Farm .fstf to check too.")
    ] = None,
    config: ConfigFile = None,
    library: Annotated[Path | None, typer.Option(help="A copy or a bridge to check too.")] = None,
    as_json: Json = False,
) -> None:
    """Load the library in a fresh process, check a deck, and say what to change."""
    from pycore.commissioning.doctor import check_all

    checks = check_all(deck, config, library)
    healthy = all(check.level != "problem" for check in checks)
    lines = [f"{check.level:8} {check.text}" for check in checks]
    show(as_json, {"ok": healthy, "checks": checks}, lines)
    raise typer.Exit(0 if healthy else 1)
