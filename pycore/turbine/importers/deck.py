"""Reads the files of an OpenFAST deck, v3.5 to v5."""

import contextlib
import io
from pathlib import Path
from typing import Any

import numpy as np

from pycore.arrays import Floats
from pycore.errors import PydisconError
from pycore.files.text import read_text


def plain_label(label: str) -> str:
    """Versions and tools differ in case, and between BldFile(1) and BldFile1."""
    return label.lower().replace("(", "").replace(")", "")


def resolve(folder: Path, name: str) -> Path:
    """The file that a deck means by `name`, which may have been written on Windows."""
    return folder / name.strip("\"'").replace("\\", "/")


class DeckFile:
    """One input file, with errors that name it and the entry."""

    def __init__(self, path: Path, kind: str = "OpenFAST input file") -> None:
        from weio.fast_input_file import FASTInputFile

        self.path = path
        self.text = read_text(path, kind)
        try:
            with contextlib.redirect_stdout(io.StringIO()):  # weio prints its doubts
                parsed = FASTInputFile(str(path))
                self._entries = {plain_label(key): parsed[key] for key in parsed.keys()}  # noqa: SIM118
        except Exception as error:  # weio raises many kinds
            reason = " ".join(str(error).replace("\0", "").split())[:160]
            raise PydisconError(
                f"cannot read {path} as an {kind} ({reason}); check that OpenFAST accepts it."
            ) from error

    def has(self, label: str) -> bool:
        return plain_label(label) in self._entries

    def value(self, label: str) -> Any:
        if not self.has(label):
            raise PydisconError(
                f"{self.path} has no entry `{label}`; give a complete deck of OpenFAST 3.5 to 5."
            )
        return self._entries[plain_label(label)]

    def word(self, label: str) -> str:
        return str(self.value(label)).strip("\"'")

    def number(self, label: str, default: float | None = None) -> float:
        """`default` stands in for an entry that is absent or says "default"."""
        if default is not None and (not self.has(label) or self.word(label).lower() == "default"):
            return default
        try:
            return float(self.word(label).lower().replace("d", "e"))
        except ValueError:
            raise PydisconError(
                f"{self.path}: `{label}` is {self.word(label)!r}; make it a number."
            ) from None

    def flag(self, label: str) -> bool:
        return self.word(label).lower().lstrip(".").startswith("t")

    def table(self, label: str) -> Floats:
        return np.atleast_2d(np.asarray(self.value(label), dtype=float))

    def child(self, label: str) -> "DeckFile":
        """The file that an entry names."""
        return DeckFile(resolve(self.path.parent, self.word(label)), f"input file ({label})")
