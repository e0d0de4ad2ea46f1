"""The shape of a table in text: its header, its delimiter, and which lines are its rows."""

import csv
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import chain, islice
from pathlib import Path
from statistics import median_low

from pycore.errors import PydisconError
from pycore.logs.columns import Wanted
from pycore.logs.text.lines import Line
from pycore.logs.units import is_unit
from pycore.logs.writer import LOG_MARK, LOG_VERSION

_HEADER_WITHIN_LINES = 200
_DELIMITERS = ("\t", ";", ",", "|", " ")
_NUMBER = re.compile(r"[-+]?\d*[.,]\d+([eE][-+]?\d+)?")
# A number or a timestamp.
_VALUE = re.compile(r"[-+−]?[.,]?\d[-+−\d.,:/ eEdDTZ]*([AP]M)?")
_ONLY_VALUES = re.compile(r'[-+\d.,:;/|"\seETZ]*')
# The last row is judged against so many before it.
_COMPARED_ROWS = 49
_PIECE_LINES = 1000


@dataclass(frozen=True)
class Layout:
    """`units` are those in a row below the header. The rows follow line `last_of_head`."""

    path: Path
    lines: Callable[[], Iterator[Line]]
    delimiter: str
    header: str
    headings: list[str]
    units: list[str]
    last_of_head: int
    is_ours: bool = False

    def cells(self, line: str) -> list[str]:
        return _cells(line, self.delimiter)

    def rows(self) -> Iterator[Line]:
        """Without comments, repeats of the header, and a last line that is prose or cut off."""
        return chain.from_iterable(self._pieces())

    def _pieces(self) -> Iterator[list[Line]]:
        """The last rows are held back, until it is known whether one of them ends the file."""
        lines, held = self.lines(), list[Line]()
        while some := list(islice(lines, _PIECE_LINES)):
            held += [
                row
                for row in some
                if row[0] > self.last_of_head
                and row[1] != self.header
                and not ("#" in row[1] and row[1].lstrip()[0] == "#")
            ]
            yield held[: -_COMPARED_ROWS - 1]
            del held[: -_COMPARED_ROWS - 1]
        texts = [line for _, line in held]
        yield held[:-1] if held[1:] and self._is_cut_off(texts[-1], texts[:-1]) else held

    def _is_cut_off(self, line: str, lines_before: list[str]) -> bool:
        last, before = self.cells(line), list(map(self.cells, lines_before))
        narrow = not line.endswith("\n") and len(last[-1]) < min(len(row[-1]) for row in before)
        prose = last[0][:1].isalpha() and all(_VALUE.match(row[0]) for row in before)
        return len(last) < len(before[-1]) or narrow or prose


def find_layout(path: Path, lines: Callable[[], Iterator[Line]], wanted: Wanted) -> Layout:
    head = list(islice(lines(), _HEADER_WITHIN_LINES + 1))
    if not head:
        raise PydisconError(f"{path} is empty; check how it was saved.")
    texts = [line for _, line in head]
    mark = re.search(LOG_MARK + r"(\d+)", "".join(texts[:3]))
    if mark and int(mark[1]) > LOG_VERSION:
        raise PydisconError(f"{path} is a log of a newer pydiscon; upgrade to read it.")
    if any(isinstance(mapped.column, int) for mapped in wanted.channel_map.values()):
        first, delimiter, width = _find_rows(path, texts)
        above = [at for at in range(first) if len(_headings(texts[at], delimiter)) == width]
        if not above:
            numbered = [f"column {number + 1}" for number in range(width)]
            return Layout(path, lines, delimiter, "", numbered, [], head[first][0] - 1)
        at = max(above, key=lambda at: _as_header(_headings(texts[at], delimiter), wanted, at))
        last_of_head = head[first][0] - 1
    else:
        at, delimiter = _find_header(path, texts, wanted)
        last_of_head = head[at][0]
    header, units = texts[at], []
    below = next((row for row in head[at + 1 :] if row[1] != header), None)
    if below and _is_units_row(cells := _cells(below[1].lstrip("#"), delimiter)):
        last_of_head, units = max(last_of_head, below[0]), cells
    headings = _headings(header, delimiter)
    return Layout(path, lines, delimiter, header, headings, units, last_of_head, bool(mark))


def names_in(lines: Iterator[Line], wanted: Wanted) -> int:
    """How many signals the likeliest header names."""
    return _best_header([line for _, line in islice(lines, _HEADER_WITHIN_LINES)], wanted)[0]


def _headings(line: str, delimiter: str) -> list[str]:
    return _cells(line.lstrip("#!% " if delimiter != " " else "#!%"), delimiter)


def _cells(line: str, delimiter: str) -> list[str]:
    if delimiter == " ":
        return re.sub(r"(?<=\w)\s+(?=[\[(\uff08\uff3b\u3010])", "", line).split()
    try:
        cells = next(csv.reader([line.rstrip("\n")], delimiter=delimiter, skipinitialspace=True))
    except csv.Error:  # a cell longer than any that we could use
        cells = line.split(delimiter)
    return [cell.strip() for cell in cells]


def _best_header(lines: list[str], wanted: Wanted) -> tuple[int, int, int]:
    """Its known names, its place and minus its delimiter's rank; the later line on a tie."""
    best = (0, 0, 0)
    # Most of these lines are rows, which only a map could find a name in.
    mapped = [str(one.column) for one in wanted.channel_map.values() if one.column]
    numbers_may_name = any(map(_ONLY_VALUES.fullmatch, mapped))
    for at, line in enumerate(lines[:_HEADER_WITHIN_LINES]):
        if _ONLY_VALUES.fullmatch(line) and not numbers_may_name:
            continue
        for rank, delimiter in enumerate(_DELIMITERS):
            if words := _words(line, delimiter):
                best = max(best, (len(wanted.match(words)), at, -rank))
    return best


def _words(line: str, delimiter: str) -> list[str]:
    cells = _cells(line[:20000].lstrip("#!%"), delimiter)
    return [cell for cell in cells if not _NUMBER.fullmatch(cell)] if len(cells) > 1 else []


def _find_header(path: Path, lines: list[str], wanted: Wanted) -> tuple[int, str]:
    known, at, rank = _best_header(lines, wanted)
    if known:
        return at, _DELIMITERS[-rank]
    seen = [word for line in lines for one in _DELIMITERS for word in _words(line, one)]
    if seen := [word for word in seen if not _VALUE.match(word)]:
        wanted.require_mapped(path, seen)
    raise PydisconError(
        f"{path} has no header with channel names that we know; give a channel map (--channels) "
        'with each column\'s name or number, such as `power = {column = 3, unit = "kW"}`.'
    )


def _find_rows(path: Path, lines: list[str]) -> tuple[int, str, int]:
    """The first row's place, the delimiter and the width, by the shape of the lines alone."""
    for delimiter in _DELIMITERS:
        table = [_cells(line, delimiter) for line in lines]
        rows = [at for at, cells in enumerate(table) if _is_row(cells, delimiter)]
        if len(rows) > 1 and 2 * len(rows) > len(lines) - rows[0]:
            width = median_low(len(table[at]) for at in rows)
            return next(at for at in rows if len(table[at]) >= width), delimiter, width
    raise PydisconError(f"{path} has no rows of numbers near its top; check how it was saved.")


def _is_row(cells: list[str], delimiter: str) -> bool:
    # Commas that part `0,05 1100,5` are decimal marks.
    if delimiter == "," and any(re.fullmatch(r"\d+\s+[-+]?\d+", cell) for cell in cells):
        return False
    filled = list(filter(None, cells))
    values = sum(bool(_VALUE.fullmatch(cell)) for cell in filled)
    return values >= 2 and (2 * values > len(filled) or bool(_VALUE.fullmatch(filled[0])))


def _as_header(cells: list[str], wanted: Wanted, at: int) -> tuple[int, bool, int]:
    """Sorts the likeliest last: by its known names, not being units, and nearness to the rows."""
    return len(wanted.match(cells)), 2 * sum(map(is_unit, cells)) < len(cells), at


def _is_units_row(cells: list[str]) -> bool:
    return not any(re.match(r"[-+−]?[.,]?\d(?!/)", cell) for cell in cells)
