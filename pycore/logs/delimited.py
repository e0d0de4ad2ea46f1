"""Tables in text: OpenFAST's .out, and CSV as spreadsheets and loggers save it."""

import csv
import io
import re
from pathlib import Path

import numpy as np
import pandas as pd

from pycore.errors import PydisconError
from pycore.files.text import read_text
from pycore.logs.cells import BadCellsError, holds_timestamps, numbers_in, seconds_in
from pycore.logs.columns import ChannelMap, Column, match_columns, require_mapped, split_unit
from pycore.logs.numbers import Notation, notation_of, tidied
from pycore.logs.units import is_unit, same_unit
from pycore.logs.writer import LOG_MARK, LOG_VERSION

_HEADER_WITHIN_LINES = 200
_DELIMITERS = ("\t", ";", ",", "|", " ")
_NUMBER = re.compile(r"[-+]?\d*[.,]\d+([eE][-+]?\d+)?")

Line = tuple[int, str]


def read_delimited(path: Path, channel_map: ChannelMap) -> list[Column]:
    """The columns that match a signal."""
    text = read_text(path, "log")
    mark = re.search(LOG_MARK + r"(\d+)", text[:200])
    if mark and int(mark[1]) > LOG_VERSION:
        raise PydisconError(f"{path} is a log of a newer pydiscon; upgrade to read it.")
    numbered = [(n, line) for n, line in enumerate(text.split("\n"), 1) if line.strip(' \t,;|"')]
    if not numbered:
        raise PydisconError(f"{path} is empty; check how it was saved.")
    at, delimiter = _find_header(path, [line for _, line in numbered], channel_map)
    headings = _cells(numbered[at][1].lstrip("#!% " if delimiter != " " else "#!%"), delimiter)
    require_mapped(path, headings, channel_map)
    below: list[str] = []
    body = [row for row in numbered[at + 1 :] if row[1] != numbered[at][1]]
    if body and _is_units_row(first := _cells(body[0][1].lstrip("#"), delimiter)):
        below, body = first, body[1:]
    body = [row for row in body if not row[1].lstrip().startswith("#")]
    if body and _is_cut_off([_cells(line, delimiter) for _, line in body[-50:]], text):
        body.pop()
    if len(body) < 2:
        raise PydisconError(f"{path} has a header but no rows of data; check how it was saved.")

    table = _table(path, body, delimiter, len(headings), as_text=False)
    found = match_columns(headings, channel_map).values()
    wanted = sorted({index for positions in found for index in positions} & set(table))
    stamped = [index for index in wanted if holds_timestamps(table[index])]
    as_text = _has_commas_in_cells(body, delimiter) or not all(
        index in stamped or pd.api.types.is_numeric_dtype(table[index]) for index in wanted
    )
    notation = Notation(0, 0)
    if as_text:
        table = _table(path, body, delimiter, len(headings), as_text=True)
        notation = _tidy(table, [index for index in wanted if index not in stamped], stamped)

    columns, lines = [], [number for number, _ in body]
    for index in wanted:
        heading, cells, name = headings[index], table[index], split_unit(headings[index])[0]
        try:
            if index in stamped:
                columns.append(Column(heading, "s", seconds_in(name, cells, lines)))
            else:
                values = numbers_in(name, cells, lines, notation) if as_text else cells
                unit = _unit_of(heading, below[index] if index < len(below) else "")
                columns.append(Column(heading, unit, np.asarray(values, dtype=float)))
        except BadCellsError as error:
            columns.append(Column(heading, "", np.zeros(0), str(error)))
    return columns


def _unit_of(heading: str, below: str) -> str:
    """A file may state it in the heading, in a row below, or in both."""
    name, beside = split_unit(heading)
    if not is_unit(beside):
        return below or beside
    if is_unit(below) and not same_unit(beside, below):
        raise BadCellsError(f"{name} has two units, {beside!r} and {below!r}; remove the wrong one")
    return beside


def _table(path: Path, body: list[Line], delimiter: str, width: int, as_text: bool) -> pd.DataFrame:
    try:
        table = pd.read_csv(
            io.StringIO("\n".join(line for _, line in body)),
            sep=r"\s+" if delimiter == " " else delimiter,
            header=None,
            names=range(max(width, len(_cells(body[0][1], delimiter)))),
            dtype=str if as_text else None,
            low_memory=False,
            skipinitialspace=True,
        )
    except pd.errors.ParserError as error:
        if not (row := re.search(r"line (\d+)", str(error))):
            raise PydisconError(f"{path} has a quote that is never closed; correct it.") from None
        raise PydisconError(
            f"{path}: line {body[int(row[1]) - 1][0]} has more cells than the rest; correct it."
        ) from None
    widest = max(len(_cells(line, delimiter)) for _, line in body[:50])
    if table.iloc[:, width:].notna().any(axis=None) or widest < width - 1:
        raise PydisconError(
            f"{path} has {width} headings but {widest} cells a row; if it has decimal commas, "
            "save it with semicolons between the cells."
        )
    return table


def _has_commas_in_cells(body: list[Line], delimiter: str) -> bool:
    sign = '"' if delimiter == "," else ","
    return any(sign in line for _, line in body)


def _tidy(table: pd.DataFrame, numeric: list[int], stamped: list[int]) -> Notation:
    """Tidy the `numeric` columns in place. The others count only if these leave the mark open."""
    for index in numeric:
        table[index] = tidied(table[index].fillna("").str.strip())
    notation = notation_of(table[index] for index in numeric)
    if any(notation):
        return notation
    others = table.columns.difference([*numeric, *stamped])
    return notation_of(tidied(table[index].fillna("").str.strip()) for index in others)


def _cells(line: str, delimiter: str) -> list[str]:
    if delimiter == " ":
        return re.sub(r"(?<=\w)\s+(?=[\[(\uff08\uff3b\u3010])", "", line).split()
    cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
    return [cell.strip() for cell in cells]


def _find_header(path: Path, lines: list[str], channel_map: ChannelMap) -> tuple[int, str]:
    """The line and the delimiter that give the most known names; the later line on a tie."""
    best, seen = (0, 0, 0), []
    for at, line in enumerate(lines[:_HEADER_WITHIN_LINES]):
        for rank, delimiter in enumerate(_DELIMITERS):
            if len(cells := _cells(line[:20000], delimiter)) > 1:
                words = [cell for cell in cells if not _NUMBER.fullmatch(cell)]
                best = max(best, (len(match_columns(words, channel_map)), at, -rank))
                seen += words
    if best[0] == 0:
        if seen:
            require_mapped(path, seen, channel_map)
        raise PydisconError(
            f"{path} has no header with channel names that we know; give a channel map "
            "(--channels) that names its columns."
        )
    return best[1], _DELIMITERS[-best[2]]


def _is_units_row(cells: list[str]) -> bool:
    return not any(re.match(r"[-+−]?[.,]?\d(?!/)", cell) for cell in cells)


def _is_cut_off(last_rows: list[list[str]], text: str) -> bool:
    *before, last = last_rows
    if not before:
        return False
    narrow = not text.endswith("\n") and len(last[-1]) < min(len(row[-1]) for row in before)
    return len(last) < len(before[-1]) or narrow
