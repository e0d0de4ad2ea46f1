"""Finds OpenFAST and runs a prepared case in it."""

import os
import re
import shutil
import subprocess
from pathlib import Path

from pycore.batch.calls import how_it_ended
from pycore.errors import PydisconError
from pycore.sim.library import Foreign
from pycore.sim.openfast.case_deck import write_case_deck
from pycore.sim.preparation import RUN_NAME, Prepared
from pycore.turbine.importers.deck import DeckFile, major_version

HOW_TO_GET = (
    "get it with `make openfast` in pydiscon's checkout, or with `micromamba create -n openfast "
    "-c conda-forge openfast=5.0.0` (or conda), and put it on the path or in $OPENFAST"
)
_DIVERGED = r"converge|Mach number exceeds 1|Tower strike|NaN"


def find_openfast() -> Path | None:
    """`$OPENFAST`, else `openfast` on the path."""
    named = os.environ.get("OPENFAST")
    found = shutil.which(named or "openfast")
    if named and not found:
        raise PydisconError(f"$OPENFAST is {named}, which is not a program; correct or unset it.")
    return Path(found).absolute() if found else None


def run_openfast(run: Prepared) -> list[str]:
    """Write the output, and return remarks on the deck. Its console is in run.openfast.txt."""
    program = find_openfast()
    if program is None:
        raise PydisconError(f"OpenFAST was not found; {HOW_TO_GET}; or use `--simulator builtin`.")
    remarks: list[str] = []
    main = write_case_deck(run, remarks.append)
    console = run.out / f"{RUN_NAME}.openfast.txt"
    with console.open("wb") as file:
        done = subprocess.run(
            [program, main.name],
            cwd=main.parent,
            stdin=subprocess.DEVNULL,
            stdout=file,
            stderr=subprocess.STDOUT,
            check=False,
        )
    for path in main.parent.glob(f"{RUN_NAME}.*"):
        if path.suffix == ".outb" or ".pydiscon." in path.name:
            path.replace(run.out / path.name)
    if done.returncode or not run.output.is_file():
        _check_versions(program, console, main)
        _check_library(run, done.returncode, console, main.with_suffix(".out"))
        raise PydisconError(f"OpenFAST failed: {_cause(console)} See {console}.")
    if "OutFileFmt" not in run.case.openfast.changes.get("main", {}):
        main.with_suffix(".out").unlink(missing_ok=True)
    return remarks


def _check_library(run: Prepared, exit_code: int, console: Path, output: Path) -> None:
    """OpenFAST signs off after its own errors, so any other end points to the library."""
    printed = console.read_text(errors="replace")
    if "Aborting OpenFAST" not in printed and (foreign := Foreign.among(run.library, run.config)):
        ending = how_it_ended(exit_code, printed.partition("Program received signal")[0])
        raise foreign.blamed(f"stopped, since OpenFAST {ending} See {console}.", output)


def _check_versions(program: Path, console: Path, main: Path) -> None:
    """Each major version has its own layout of the main file, and fails on any other."""
    stated = re.search(r"OpenFAST-v(\d+)(\.[\d.]+)", console.read_text(errors="replace"))
    if stated and int(stated[1]) != (needed := major_version(DeckFile(main))):
        raise PydisconError(
            f"the deck is written for OpenFAST {needed}, but {program} is version "
            f"{stated[1]}{stated[2]}; get one with `micromamba create -n openfast-{needed} -c "
            f"conda-forge openfast={needed}` (or conda), and name it in $OPENFAST."
        )


def _cause(console: Path) -> str:
    """The end of what it printed, without progress lines and the closing formula."""
    text = console.read_text(errors="replace").partition("OpenFAST encountered an error")[0]
    last = [line for line in re.split(r"[\r\n]+", text.replace("\a", "")) if line.strip()][-6:]
    cause = " ".join(" ".join(line for line in last if "Time: " not in line).split())
    if re.search(_DIVERGED, cause):
        cause += (
            " The solution may have diverged: try a shorter `step_s`, or in `openfast.changes` a "
            "higher `main.NumCrctn` (with tight coupling, `main.MaxConvIter`)."
        )
    return cause
