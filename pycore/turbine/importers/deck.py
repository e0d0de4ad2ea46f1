"""Reads the files of an OpenFAST deck, v3.5 to v5, as OpenFAST reads them."""

import os
import re
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from pycore.arrays import Floats
from pycore.errors import PydisconError
from pycore.files.explain import nearest
from pycore.files.text import MOST_BYTES, encoding_of, read_bytes, read_text
from pycore.turbine.importers.deck_entries import Entry, find_entries
from pycore.turbine.importers.deck_words import (
    as_flag,
    is_default,
    leading_numbers,
    numbers_on,
    words_of,
)
from pycore.turbine.importers.deck_words import plain_label as plain_label

# `@file`, `@12 in file` or `@12-40 in file`
_INCLUDE = re.compile(r"\s*@\s*(?:(\d{1,9})(?:-(\d{1,9}))?\s+in\s+)?(.+)", re.IGNORECASE)
_MOST_LEVELS, _MOST_FILES = 20, 1000


def resolve(folder: Path, name: str) -> Path:
    """The file that a deck means by `name`, which may have been written on Windows."""
    return folder / name.strip("\"'").replace("\\", "/")


def read_lines(path: Path, kind: str) -> list[str]:
    """With the files that it includes put in. `os.fsencode` gives a line's bytes back."""
    return _with_included(path, kind, (), [])


def _with_included(
    path: Path, kind: str, including: tuple[Path, ...], sizes: list[int]
) -> list[str]:
    """`sizes` gathers those of all the files read, since files that include others multiply."""
    content = read_bytes(path, kind)
    is_plain = encoding_of(content) == "utf-8" and b"\0" not in content
    text = os.fsdecode(content) if is_plain else read_text(path, kind)
    if path.resolve() in including:
        raise PydisconError(f"{path} includes itself; remove that `@` line.")
    sizes.append(len(content))
    if len(including) > _MOST_LEVELS or len(sizes) > _MOST_FILES or sum(sizes) > MOST_BYTES:
        raise PydisconError(
            f"{including[0]} includes too much: the limits are {_MOST_LEVELS} levels, "
            f"{_MOST_FILES:,} files and {MOST_BYTES // 10**6} MB; check its `@` lines."
        )
    lines = []
    for line in re.split(r"\r*\n|\r", text):
        include = _INCLUDE.match(line)
        names = words_of(include[3]) if include else []
        if include and names and os.path.isfile(named := resolve(path.parent, names[0].text)):  # noqa: PTH113
            whole = _with_included(named, "included file", (*including, path.resolve()), sizes)
            part = whole[max(int(include[1] or 1), 1) - 1 : int(include[2] or 0) or None]
            lines += part[:-1] if part[-1:] == [""] else part
        else:
            lines.append(line)
    return lines


class DeckText:
    """The entries and tables in `lines`, with errors that name the file and the entry.

    Where a label comes more than once, `nth` counts from 0.
    """

    def __init__(self, path: Path, lines: list[str]) -> None:
        self.path, self.lines = path, lines
        self._seen: list[str] = []
        self._entries: dict[str, list[Entry]] = {}

    def entries(self) -> dict[str, list[Entry]]:
        if self._seen != self.lines:
            self._seen, self._entries = list(self.lines), find_entries(self.lines)
        return self._entries

    def entry(self, label: str, nth: int = 0) -> Entry:
        if nth < self.count(label):
            return self.entries()[plain_label(label)][nth]
        labels = [found[0].label for found in self.entries().values()]
        hint = f"the nearest is `{nearest(label, labels)}`" if labels else "it has none at all"
        if lost := next(filter(None, map(_INCLUDE.match, self.lines)), None):
            hint = f"it includes {lost[3].split()[0]}, which does not exist"
        which = f" number {nth + 1}" if nth else ""
        raise PydisconError(f"{self.path} has no entry `{label}`{which}; {hint}.")

    def count(self, label: str) -> int:
        return len(self.entries().get(plain_label(label), ()))

    def has(self, label: str) -> bool:
        return self.count(label) > 0

    def line_of(self, label: str, nth: int = 0) -> int:
        return self.entry(label, nth).line

    def words(self, label: str, nth: int = 0) -> list[str]:
        """Of a list."""
        return [word.text for word in self.entry(label, nth).words]

    def word(self, label: str, nth: int = 0) -> str:
        return self.words(label, nth)[0]

    def number(self, label: str, default: float | None = None, nth: int = 0) -> float:
        """`default` stands in for an entry that is absent or says "default"."""
        if default is not None and (not self.has(label) or is_default(self.word(label, nth))):
            return default
        if not (numbers := leading_numbers([text := self.word(label, nth)])):
            raise PydisconError(f"{self.path}: `{label}` is {text[:60]!r}; make it a number.")
        return numbers[0]

    def flag(self, label: str, default: bool | None = None) -> bool:
        """`default` stands in for an entry that is absent."""
        if default is not None and not self.has(label):
            return default
        if (flag := as_flag(text := self.word(label))) is None:
            raise PydisconError(f"{self.path}: `{label}` is {text[:60]!r}; make it True or False.")
        return flag

    def lines_after(self, at: int) -> list[int]:
        """Those that are neither empty nor comments."""
        return [n for n in range(at + 1, len(self.lines)) if words_of(self.lines[n])]

    def rows(self, count_label: str, width: int, nth: int = 0) -> list[int]:
        """The lines of the table whose length that entry gives. Each has `width` numbers."""
        count = int(self.number(count_label, nth=nth))
        rows: list[int] = []
        for at in range(self.line_of(count_label, nth) + 1, len(self.lines)):
            if len(rows) >= count:
                break
            found = len(numbers_on(line := self.lines[at]))
            if found >= width:
                rows.append(at)
            elif rows and words_of(line):
                raise PydisconError(
                    f"{self.path}: `{count_label}` is {count}, but row {len(rows) + 1} of its "
                    f"table, {line.strip()[:60]!r}, does not begin with {width} numbers."
                )
        if len(rows) < count:
            raise PydisconError(
                f"{self.path}: `{count_label}` is {count}, but {len(rows)} rows of {width} numbers "
                "follow; correct it."
            )
        return rows

    def table(self, count_label: str, columns: Sequence[int], nth: int = 0) -> Floats:
        """Row × column, with `columns` counted from 0."""
        rows = [numbers_on(self.lines[at]) for at in self.rows(count_label, max(columns) + 1, nth)]
        return np.array([[row[at] for at in columns] for row in rows]).reshape(-1, len(columns))

    def columns(self, count_label: str, headings: Sequence[str]) -> list[int]:
        """Where these stand in the line of headings above a table."""
        above = self.lines[
            self.line_of(count_label) + 1 : min(self.rows(count_label, 2), default=0)
        ]
        names = [[word.text.lower() for word in words_of(line)] for line in above]
        best = max(names, key=lambda line: sum(one.lower() in line for one in headings), default=[])
        if lacking := [one for one in headings if one.lower() not in best]:
            raise PydisconError(f"{self.path}: no column has the heading `{lacking[0]}`; add it.")
        return [best.index(one.lower()) for one in headings]


class DeckFile(DeckText):
    """One input file, where it lies."""

    def __init__(self, path: Path, kind: str = "OpenFAST input file") -> None:
        super().__init__(path, read_lines(path, kind))

    def named_path(self, label: str, nth: int = 0) -> Path:
        return resolve(self.path.parent, self.word(label, nth))

    def child(self, label: str, nth: int = 0) -> "DeckFile":
        """The file that an entry names."""
        return DeckFile(self.named_path(label, nth), f"input file ({label})")


def major_version(main: DeckText) -> int:
    """Of the OpenFAST that reads this main file."""
    return 5 if main.has("ModCoupling") else 4 if main.has("CompSeaSt") else 3
