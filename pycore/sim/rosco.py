"""ROSCO's library and example decks, from its wheel."""

import importlib.metadata
import os
import subprocess
import sys
import tempfile
from contextlib import suppress
from pathlib import Path

from pycore.errors import PydisconError

VERSION = "2.10.6"
DEFAULT_DECK = "rosco:NREL-5MW/NREL-5MW.fst"


def rosco_folder() -> Path:
    """Where the wheel is unpacked. Fetched once, without its dependencies, if need be."""
    with suppress(importlib.metadata.PackageNotFoundError):
        installed = importlib.metadata.distribution("rosco")
        folder = Path(str(installed.locate_file("")))
        if installed.version == VERSION and (folder / "Examples" / "Test_Cases").is_dir():
            return folder
    shared = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache")
    folder = Path(os.environ.get("PYDISCON_CACHE") or shared / "pydiscon") / f"rosco-{VERSION}"
    if not folder.is_dir():
        _fetch(folder)
    return folder.absolute()


def _fetch(folder: Path) -> None:
    print(f"Fetching ROSCO {VERSION} for its decks and library, into {folder}", file=sys.stderr)
    folder.parent.mkdir(parents=True, exist_ok=True)
    options = ["install", "--no-deps", "--no-compile", "--only-binary=:all:", f"rosco=={VERSION}"]
    with tempfile.TemporaryDirectory(dir=folder.parent) as scratch:
        command = [sys.executable, "-m", "pip", *options, "--target", f"{scratch}/wheel"]
        done = subprocess.run(command, capture_output=True, text=True, check=False)
        if done.returncode:
            reason = (done.stderr.strip().splitlines() or ["no reason given"])[-1]
            raise PydisconError(
                f"pip could not fetch ROSCO ({reason}); run `pip {' '.join(options)} --target "
                f"{folder}`, or name your own deck as `turbine.deck`."
            )
        with suppress(OSError):  # another process was quicker
            Path(scratch, "wheel").rename(folder)


def rosco_library() -> Path:
    return rosco_folder() / "rosco" / "lib" / "libdiscon.so"


def deck_path(folder: Path, name: str) -> Path:
    """A case's deck: a path, or `rosco:` and a path among the wheel's test cases."""
    if name.startswith("rosco:"):
        return rosco_folder() / "Examples" / "Test_Cases" / name.removeprefix("rosco:")
    return folder / Path(name.replace("\\", "/")).expanduser()
