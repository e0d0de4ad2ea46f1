"""Copies a deck and edits the copy line by line, so that all else in it stays as it was."""

import glob
import os
import re
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path

import numpy as np

from pycore.arrays import Floats
from pycore.errors import PydisconError
from pycore.files.explain import nearest
from pycore.files.text import read_bytes
from pycore.turbine.importers.deck import plain_label, resolve

_WORD = r"""(?:"[^"]*"|'[^']*'|[^\s,"']+)"""
_ENTRY = re.compile(rf"(\s*@?)({_WORD}(?:\s*,\s*{_WORD})*)(\s+)([A-Za-z][\w()]*)(?=[\s!-]|$)")
_FIRST_WORD = re.compile(rf"(\s*@?)({_WORD})")
# Larger files, such as wind fields, are used where they lie.
_LARGEST_COPIED_BYTES = 4_000_000

Value = bool | int | float | str


class InputFile:
    """A file of the copy. Changes are in memory until `DeckCopy.write`."""

    def __init__(self, name: str, origin: Path, lines: list[str]) -> None:
        self.name, self.origin, self.lines = name, origin, lines

    def _entries(self) -> dict[str, tuple[int, re.Match[str]]]:
        found = [(at, _ENTRY.match(line)) for at, line in enumerate(self.lines)]
        return {
            plain_label(match[4]): (at, match)
            for at, match in reversed(found)
            if match and not match[2].startswith(("!", "--", "==", "#"))
        }

    def _entry(self, label: str) -> tuple[int, re.Match[str]]:
        entries = self._entries()
        if plain_label(label) not in entries:
            likest = nearest(label, [match[4] for _, match in entries.values()] or ["none"])
            raise PydisconError(f"{self.origin} has no entry `{label}`; the nearest is `{likest}`.")
        return entries[plain_label(label)]

    def has(self, label: str) -> bool:
        return plain_label(label) in self._entries()

    def line_of(self, label: str) -> int:
        return self._entry(label)[0]

    def get(self, label: str) -> str:
        return self._entry(label)[1][2].strip("\"'")

    def set(self, label: str, value: Value) -> None:
        at, match = self._entry(label)
        text = f"{value:.10g}" if isinstance(value, float) else str(value)
        if isinstance(value, str) and not re.fullmatch(r"[-+.\deE]+(\s*,\s*[-+.\deE]+)+", value):
            text = f'"{value}"'
        self.lines[at] = match[1] + text + self.lines[at][match.end(2) :]

    def set_if_present(self, **values: Value) -> None:
        """For entries that only some versions have."""
        for label, value in values.items():
            if self.has(label):
                self.set(label, value)

    def add_outputs(self, channels: Sequence[str]) -> None:
        at = next(at for at, line in enumerate(self.lines) if re.match(r"\s*OutList", line, re.I))
        listed = {line.split()[0].strip('"') for line in self.lines[at:] if line.strip()}
        self.lines[at + 1 : at + 1] = [f'"{name}"' for name in channels if name not in listed]

    def change_table(self, count_label: str, change: Callable[[Floats], None]) -> None:
        """Let `change` edit in place the table whose length that entry gives."""
        count, first = int(self.get(count_label)), self.line_of(count_label) + 1
        is_row = re.compile(r"\s*[-+.\d][-+.\deE]*[\s,]+[-+.\d]").match
        rows = [at for at in range(first, len(self.lines)) if is_row(self.lines[at])][:count]
        cells = [re.split(r"[!#]", self.lines[at])[0].replace(",", " ").split() for at in rows]
        table = np.array(cells, dtype=float)
        change(table)
        for at, row in zip(rows, table, strict=True):
            self.lines[at] = "  ".join(f"{value:.10g}" for value in row)


class DeckCopy:
    """The main file and all that it leads to, side by side in the folder `deck`."""

    def __init__(self, main: Path) -> None:
        self._files: dict[str, InputFile] = {}
        self._names: dict[Path, str] = {}
        self.main = self._files[self._adopt(main)]

    def child(self, parent: InputFile, label: str) -> InputFile:
        return self.named(parent.get(label), parent, label)

    def named(self, name: str, parent: InputFile, label: str) -> InputFile:
        if name not in self._files:
            raise PydisconError(
                f"{parent.origin}: `{label}` names {name}, which does not exist; correct it."
            )
        return self._files[name]

    def duplicate(self, file: InputFile) -> InputFile:
        name = self._free_name(file.name)
        self._files[name] = InputFile(name, file.origin, list(file.lines))
        return self._files[name]

    def write(self, folder: Path) -> Path:
        """Returns the main file's path."""
        folder.mkdir()
        for name, file in self._files.items():
            (folder / name).write_bytes(os.fsencode("\n".join(file.lines) + "\n"))
        return folder / self.main.name

    def _free_name(self, name: str) -> str:
        return name if name not in self._files else self._free_name(f"_{name}")

    def _adopt(self, path: Path) -> str:
        """What to call the file in the copy."""
        path = path.resolve()
        if path not in self._names:
            large = path.is_file() and path.stat().st_size > _LARGEST_COPIED_BYTES
            content = b"\0" if large else read_bytes(path, "OpenFAST deck")
            if b"\0" in content and self._files:
                return str(path)
            self._names[path] = name = self._free_name(path.name)
            lines = os.fsdecode(content).replace("\r\n", "\n").split("\n")
            self._files[name] = file = InputFile(name, path, [])
            file.lines = list(self._repointed(lines, path.parent))
        return self._names[path]

    def _repointed(self, lines: list[str], folder: Path) -> Iterable[str]:
        for line in lines:
            match = _FIRST_WORD.match(line)
            if match and len(match[2]) < 250 and re.search(r"[A-DF-Za-df-z]", match[2]):
                target = resolve(folder, match[2])
                if os.path.isfile(target):  # noqa: PTH113 (unlike Path's, it never raises)
                    line = f'{match[1]}"{self._adopt(target)}"{line[match.end() :]}'
                elif "/" in match[2] and any(target.parent.glob(glob.escape(target.name) + ".*")):
                    # The root of a family of files, as HydroDyn and InflowWind take.
                    line = f'{match[1]}"{target.resolve()}"{line[match.end() :]}'
            yield line
