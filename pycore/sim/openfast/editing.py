"""Copies a deck and edits the copy line by line, so that all else in it stays as it was."""

import glob
import os
import re
from collections.abc import Callable, Sequence
from pathlib import Path

from pycore.arrays import Floats
from pycore.errors import PydisconError
from pycore.files.text import read_bytes
from pycore.turbine.importers.deck import DeckText, read_lines, resolve
from pycore.turbine.importers.deck_words import (
    Word,
    is_plain_row,
    leading_numbers,
    numbers_on,
    words_of,
)

# Larger files, such as wind fields, are used where they lie.
_LARGEST_COPIED_BYTES = 4_000_000
# These entries name the root of a family of files, as `semi` does semi.1, semi.3 and semi.hst.
_ROOT_LABELS = {"potfile", "wvkinfile", "filenameroot", "windfilepath"}

Value = bool | int | float | str


class InputFile(DeckText):
    """A file of the copy. Changes are in memory until `DeckCopy.write`."""

    def __init__(self, name: str, origin: Path, lines: list[str]) -> None:
        super().__init__(origin, lines)
        self.name, self.origin = name, origin

    def get(self, label: str, nth: int = 0) -> str:
        """The value as text, with commas in a list."""
        return ", ".join(self.words(label, nth))

    def set(self, label: str, value: Value, nth: int = 0) -> None:
        _, at, words = self.entry(label, nth)
        text = f"{value:.10g}" if isinstance(value, float) else str(value)
        if isinstance(value, str) and not re.fullmatch(r"[-+.\deE]+(\s*,\s*[-+.\deE]+)+", value):
            text = f'"{value}"'
        line = self.lines[at]
        self.lines[at] = line[: words[0].start] + text + line[words[-1].end :]

    def set_if_present(self, **values: Value) -> None:
        """For entries that only some versions have."""
        for label, value in values.items():
            if self.has(label):
                self.set(label, value)

    def add_outputs(self, channels: Sequence[str]) -> None:
        """At the end of the first list of outputs."""
        after = range(self.line_of("SumPrint") + 1, len(self.lines))
        ends = (at for at in after if self.lines[at].lstrip("\"' \t").upper().startswith("END"))
        if (end := next(ends, None)) is None:
            raise PydisconError(f"{self.origin}: its list of outputs has no END; add that line.")
        firsts = [words[0].text for at in after if at < end and (words := words_of(self.lines[at]))]
        listed = re.split(r"[\s,;]+", " ".join(firsts).lower())
        self.lines[end:end] = [f'"{name}"' for name in channels if name.lower() not in listed]

    def change_table(
        self,
        count_label: str,
        columns: Sequence[int],
        change: Callable[[Floats], None],
        nth: int = 0,
    ) -> None:
        """Let `change` edit in place those columns of the table whose length that entry gives."""
        rows = self.rows(count_label, max(columns) + 1, nth)
        change(table := self.table(count_label, columns, nth))
        for at, row in zip(rows, table, strict=True):
            self.change_row(at, dict(zip(columns, row, strict=True)))

    def change_row(self, at: int, cells: dict[int, float]) -> None:
        row = [cells.get(column, old) for column, old in enumerate(numbers_on(self.lines[at]))]
        self.lines[at] = "  ".join(f"{value:.12g}" for value in row)


class DeckCopy:
    """The main file and all that it leads to, side by side in the folder `deck`."""

    def __init__(self, main: Path) -> None:
        self._files: dict[str, InputFile] = {}
        self._names: dict[Path, str] = {}
        self.main = self._files[self._adopt(main)]

    def child(self, parent: InputFile, label: str, nth: int = 0) -> InputFile:
        return self.named(parent.word(label, nth), parent, label)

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
            if self._files and not _is_small_text(path):
                return str(path)
            self._names[path] = name = self._free_name(path.name)
            self._files[name] = file = InputFile(name, path, read_lines(path, "OpenFAST deck"))
            file.lines = [self._repointed(line, path.parent) for line in file.lines]
        return self._names[path]

    def _repointed(self, line: str, folder: Path) -> str:
        """With each file's name as it is in the copy. Past the second word, a name is quoted."""
        words = [] if is_plain_row(line) else words_of(line)
        takes_root = any(word.text.lower() in _ROOT_LABELS for word in words)
        is_list = any(word.text.lower().endswith("stcfiles") for word in words)
        names = [word for n, word in enumerate(words) if n < 2 or word.is_quoted or is_list]
        changes = [(word, self._name_for(word, folder, takes_root)) for word in names]
        for word, name in reversed(changes):
            if name != word.text:
                line = f'{line[: word.start]}"{name}"{line[word.end :]}'
        return line

    def _name_for(self, word: Word, folder: Path, takes_root: bool) -> str:
        text = word.text
        if leading_numbers([text]) or len(text) > 1000 or not re.search(r"\w", text):
            return text
        target = resolve(folder, text)
        if os.path.isfile(target):  # noqa: PTH113 (unlike Path's, it never raises)
            return self._adopt(target)
        family = glob.glob(glob.escape(str(target)) + ".*") if takes_root or "/" in text else []  # noqa: PTH207
        if family or (takes_root and os.path.isdir(target)):  # noqa: PTH112
            return str(target.resolve())
        return text


def _is_small_text(path: Path) -> bool:
    if path.stat().st_size > _LARGEST_COPIED_BYTES:
        return False
    return b"\0" not in read_bytes(path, "OpenFAST deck")
