"""Results on standard output: a readable summary, or one JSON object and nothing else."""

import os
import sys
from collections.abc import Iterable
from pathlib import Path
from typing import Annotated

import msgspec
import typer

Json = Annotated[bool, typer.Option("--json", help="Print one JSON object instead of a summary.")]
ConfigFile = Annotated[
    Path | None,
    typer.Option(help="The turbine's controller.toml. Default: the built-in NREL 5 MW."),
]
ChannelFile = Annotated[
    Path | None,
    typer.Option(help="A channel map, which is a TOML file that names the log's columns."),
]
StartTime = Annotated[float | None, typer.Option(help="Leave out the log before this time, in s.")]
EndTime = Annotated[float | None, typer.Option(help="Leave out the log after this time, in s.")]


def show(as_json: bool, result: object, summary: Iterable[str]) -> None:
    if as_json:
        print(msgspec.json.encode(result, enc_hook=str).decode())
    else:
        print("\n".join(summary))


def reserve_stdout() -> None:
    """Keep standard output for Python, and send what a loaded library prints to standard error.

    It is never undone, because a Fortran or C library may flush only as the process ends.
    """
    if (original := sys.__stdout__) is not None and sys.stdout is original:
        original.flush()
        reserved = os.dup(1)
        os.dup2(2, 1)
        sys.stdout = os.fdopen(reserved, "w", encoding=original.encoding, errors="replace")


def progress(text: str) -> None:
    print(text, file=sys.stderr, flush=True)
