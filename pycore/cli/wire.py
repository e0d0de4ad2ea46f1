"""`discon wire`."""

from collections.abc import Iterator
from dataclasses import asdict
from itertools import groupby
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from pycore.cli.doctor import check_lines
from pycore.cli.output import Json, show
from pycore.errors import PydisconError

if TYPE_CHECKING:
    from pycore.commissioning.wire import Wired


def wire(
    deck: Annotated[Path, typer.Argument(help="The OpenFAST .fst or FAST.Farm .fstf file.")],
    config: Annotated[
        list[Path] | None,
        typer.Option(
            help="The controller.toml, given once or once for each rotor. Default: the one that "
            "the deck names."
        ),
    ] = None,
    out: Annotated[
        Path | None, typer.Option(help="The folder for the copy of the deck. Default: wired.")
    ] = None,
    in_place: Annotated[
        bool, typer.Option("--in-place", help="Change the deck itself, and keep backups.")
    ] = False,
    keep: Annotated[
        list[str] | None,
        typer.Option(help="An entry to leave as it is, such as TimGenOf. May be repeated."),
    ] = None,
    as_json: Json = False,
) -> None:
    """Set up a deck to run this controller, show what changed, and check the result."""
    from pycore.commissioning.doctor import check_all, is_healthy
    from pycore.commissioning.wire import wire_deck

    if in_place and out:
        raise PydisconError("give --out for a copy, or --in-place, but not both.")
    wired = wire_deck(deck, config or (), None if in_place else out or Path("wired"), keep or ())
    checks = check_all(wired.deck, None, keep=keep or ())
    left = [check for check in checks if check.level != "ok"]
    verdict = "is ready to run" if is_healthy(checks) else "cannot run until those are corrected"
    lines = [*_change_lines(wired), *check_lines(left), f"{wired.deck} {verdict}."]
    show(as_json, asdict(wired) | {"ok": is_healthy(checks), "checks": checks}, lines)
    raise typer.Exit(0 if is_healthy(checks) else 1)


def _change_lines(wired: "Wired") -> Iterator[str]:
    yield from wired.notes
    for file, changes in groupby(wired.changes, lambda change: change.file):
        yield str(file)
        yield from (f"  {one.entry:13} {one.before} -> {one.after}" for one in changes)
    if not wired.changes:
        yield "No entry had to change."
    yield from (f"New file: {path}" for path in wired.made)
    yield from (f"Backup: {path}" for path in wired.backups)
