"""`discon doctor`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from pycore.cli.output import ConfigFile, Json, show

if TYPE_CHECKING:
    from pycore.commissioning.doctor import Check


def check_lines(checks: "list[Check]") -> list[str]:
    return [f"{check.level:8} {check.text}" for check in checks]


def doctor(
    deck: Annotated[
        Path | None,
        typer.Argument(help="An OpenFAST .fst or FAST.Farm .fstf file to check as well."),
    ] = None,
    config: ConfigFile = None,
    library: Annotated[
        Path | None, typer.Option(help="A copy of the library, or a bridge, to check as well.")
    ] = None,
    as_json: Json = False,
) -> None:
    """Load the library in a fresh process, check a deck, and say what to change."""
    from pycore.commissioning.doctor import check_all, is_healthy

    checks = check_all(deck, config, library)
    healthy, lines = is_healthy(checks), check_lines(checks)
    if deck and not healthy:
        lines.append("`discon wire` sets the deck's entries for you.")
    show(as_json, {"ok": healthy, "checks": checks}, lines)
    raise typer.Exit(0 if healthy else 1)
