"""The shape of a table in text: its header, its delimiter, and which lines are its rows."""

import csv
import re
from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

from pycore.errors import PydisconError
from pycore.logs.columns import Wanted
from pycore.logs.text.lines import Line, lines_of
from pycore.logs.writer import LOG_MARK, LOG_VERSION

_HEADER_WITHIN_LINES = 200
_DELIMITERS = ("\t", ";", ",", "|", " ")
_NUMBER = re.compile(r"[-+]?\d*[.,]\d+([eE][-+]?\d+)?")
# The last row is judged against so many before it.
_COMPARED_ROWS = 49


@dataclass(frozen=True)
class Layout:
    """`units` are those in a row below the header. The rows follow line `last_of_head`."""

    path: Path
    delimiter: str
    header: str
    headings: list[str]
    units: list[str]
    last_of_head: int

    def cells(self, line: str) -> list[str]:
        return _cells(line, self.delimiter)

    def rows(self) -> Iterator[Line]:
        """Without comments, repeats of the header, and a last row that was cut off."""
        before: deque[str] = deque(maxlen=_COMPARED_ROWS)
        held = None
        for row in lines_of(self.path):
            number, line = row
            if number > self.last_of_head and line != self.header and line.lstrip()[:1] != "#":
                if held:
                    before.append(held[1])
                    yield held
                held = row
        if held and not (before and self._is_cut_off(held[1], before)):
            yield held

    def _is_cut_off(self, line: str, lines_before: deque[str]) -> bool:
        last, before = self.cells(line), list(map(self.cells, lines_before))
        narrow = not line.endswith("\n") and len(last[-1]) < min(len(row[-1]) for row in before)
        return len(last) < len(before[-1]) or narrow


def find_layout(path: Path, wanted: Wanted) -> Layout:
    head = list(islice(lines_of(path), _HEADER_WITHIN_LINES + 1))
    if not head:
        raise PydisconError(f"{path} is empty; check how it was saved.")
    mark = re.search(LOG_MARK + r"(\d+)", "".join(line for _, line in head[:3]))
    if mark and int(mark[1]) > LOG_VERSION:
        raise PydisconError(f"{path} is a log of a newer pydiscon; upgrade to read it.")
    at, delimiter = _find_header(path, [line for _, line in head], wanted)
    last_of_head, header = head[at]
    headings = _cells(header.lstrip("#!% " if delimiter != " " else "#!%"), delimiter)
    units: list[str] = []
    below = next((row for row in head[at + 1 :] if row[1] != header), None)
    if below and _is_units_row(cells := _cells(below[1].lstrip("#"), delimiter)):
        last_of_head, units = below[0], cells
    return Layout(path, delimiter, header, headings, units, last_of_head)


def _cells(line: str, delimiter: str) -> list[str]:
    if delimiter == " ":
        return re.sub(r"(?<=\w)\s+(?=[\[(\uff08\uff3b\u3010])", "", line).split()
    try:
        cells = next(csv.reader([line.rstrip("\n")], delimiter=delimiter, skipinitialspace=True))
    except csv.Error:  # a cell longer than any that we could use
        cells = line.split(delimiter)
    return [cell.strip() for cell in cells]


def _find_header(path: Path, lines: list[str], wanted: Wanted) -> tuple[int, str]:
    """The line and the delimiter that give the most known names; the later line on a tie."""
    best, seen = (0, 0, 0), []
    for at, line in enumerate(lines[:_HEADER_WITHIN_LINES]):
        for rank, delimiter in enumerate(_DELIMITERS):
            if len(cells := _cells(line[:20000], delimiter)) > 1:
                words = [cell for cell in cells if not _NUMBER.fullmatch(cell)]
                best = max(best, (len(wanted.match(words)), at, -rank))
                seen += words
    if best[0] == 0:
        if seen:
            wanted.require_mapped(path, seen)
        raise PydisconError(
            f"{path} has no header with channel names that we know; give a channel map "
            "(--channels) that names its columns."
        )
    return best[1], _DELIMITERS[-best[2]]


def _is_units_row(cells: list[str]) -> bool:
    return not any(re.match(r"[-+−]?[.,]?\d(?!/)", cell) for cell in cells)
