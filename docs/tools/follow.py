"""Follows the manual as a reader would, in a folder outside the checkout.

usage: python -m docs.tools.follow WHEEL [FOLDER]

It saves each block that begins with a file's name, and each script that the page links to. It runs
each `sh` block, and looks in its output for the `text` block that follows. Numbers may differ,
except a blade's, and "…" stands for anything.

`make wheel` calls `follow_quickly`. This command, which is `make tutorials`, shortens nothing: it
installs the wheel and OpenFAST as the manual says, and also follows the how-to pages that need no
other host or data.
"""

import os
import re
import shlex
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterable, Mapping
from pathlib import Path

from docs.tools.pages import DOCS, ROOT, blocks_of, commands_of

TUTORIALS = [DOCS / "getting-started" / f"{name}.md" for name in ("first-run", "field-log")]
_INSTALLING = [ROOT / "README.md", DOCS / "getting-started" / "install.md"]
_QUICK = ["add-a-plug-in", "call-from-python"]
_SLOW = [
    *("set-up-a-deck", "measure-margins", "tune-the-pitch-loop", "trim-a-blade", "act-on-ice"),
    *("follow-a-trend", "simulate-a-fault", "study-ice", "compare-controllers"),
    *("keep-your-controller", "identify-a-drivetrain", "run-load-cases", "train-the-observer"),
]

# What is run in place of a command. The README's two need the checkout: `make demo` is
# `discon demo`, and `make test` is a step of CI.
_IN_THE_CHECKOUT = {"make demo": "", "make test": ""}
# `make wheel` has done these already, or their like, and the last saves minutes of OpenFAST.
_SHORTCUTS = _IN_THE_CHECKOUT | {
    "python3 -m venv ~/pydiscon": "",
    ". ~/pydiscon/bin/activate": "",
    "pip install .": "",
    "micromamba create -y -p ~/openfast -c conda-forge openfast=5.0.0": "",
    "export PATH=$PATH:~/openfast/bin": "",
    "discon demo": "",
    "discon run tune.toml --simulator openfast": "discon run tune.toml --simulator builtin",
}
_NUMBER = r"(?<![Bb]lade )(?<![\w.])[-+]?\d[\d,]*(?:\.\d+)?"


class StumbleError(Exception):
    """A command of the manual failed, or did not print what the manual shows."""


def missing_line(shown: Iterable[str], output: str) -> str | None:
    """The first of the lines `shown` that the output lacks, in their order."""
    rest = " ".join(output.split())
    for line in shown:
        for piece in " ".join(line.split()).split("…"):
            words = map(re.escape, re.split(_NUMBER, piece.strip()))
            if not (found := re.search(_NUMBER.join(words), rest)):
                return line
            rest = rest[found.end() :]
    return None


class Reader:
    """Works in one `folder`, and keeps what a command adds to the environment."""

    def __init__(
        self, folder: Path, environment: Mapping[str, str], instead: Mapping[str, str]
    ) -> None:
        self._folder, self._instead = folder, instead
        self._environment = {
            k: v for k, v in environment.items() if k not in ("PYTHONPATH", "PYTHONHOME")
        }
        self._settings: list[str] = []

    def follow(self, page: Path) -> None:
        text, began_s = page.read_text(), time.monotonic()
        for script in re.findall(r"\]\(([\w-]+\.py)\)", text):
            shutil.copy(page.with_name(script), self._folder)
        output = None
        for block in blocks_of(text):
            if block.language == "text" and output and (line := missing_line(block.lines, output)):
                raise StumbleError(f"{page} shows `{line}`, but the output is:\n{output[-4000:]}")
            if block.file_name:
                (self._folder / block.file_name).write_text("\n".join(block.lines) + "\n")
            output = None
            if block.language == "sh":
                commands = [self._instead.get(one, one) for one in commands_of(block)]
                output = "".join(self._run(page, command) for command in commands if command)
        print(f"Followed {page.name} in {time.monotonic() - began_s:.0f} s", file=sys.stderr)

    def _run(self, page: Path, command: str) -> str:
        done = subprocess.run(
            ["bash", "-ec", "\n".join([*self._settings, command])],
            cwd=self._folder,
            env=self._environment,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
            errors="replace",
        )
        output = f"$ {command}\n{done.stdout}"
        with (self._folder / "transcript.txt").open("a") as transcript:
            transcript.write(output)
        if done.returncode:
            raise StumbleError(
                f"{page}: `{command}` ended with {done.returncode}:\n{output[-4000:]}"
            )
        if command.startswith((". ", "export ")):
            self._settings.append(command)
        return output


def _how_to(names: Iterable[str]) -> list[Path]:
    return [DOCS / "how-to" / f"{name}.md" for name in names]


def follow_quickly(installation: Path, folder: Path) -> None:
    """With pydiscon in the environment `installation`, and OpenFAST on the path or in $OPENFAST."""
    folder.mkdir()
    openfast = [str(Path(named).parent)] if (named := os.environ.get("OPENFAST")) else []
    path = os.pathsep.join([str(installation / "bin"), *openfast, os.environ["PATH"]])
    reader = Reader(folder, {**os.environ, "PATH": path}, _SHORTCUTS)
    for page in [*_INSTALLING, *TUTORIALS, *_how_to(_QUICK)]:
        reader.follow(page)


def follow_whole(wheel: Path, folder: Path) -> None:
    """`folder` is the reader's home too."""
    instead = _IN_THE_CHECKOUT | {"pip install .": f"pip install {shlex.quote(str(wheel))}"}
    reader = Reader(folder, {**os.environ, "HOME": str(folder)}, instead)
    for page in [*_INSTALLING, *TUTORIALS, *_how_to(_QUICK + _SLOW)]:
        reader.follow(page)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        follow_whole(Path(sys.argv[1]).absolute(), Path([*sys.argv, scratch][2]).absolute())
