"""Tables in text: OpenFAST's .out, and CSV as spreadsheets and loggers save it."""

import csv
import io
import re
from pathlib import Path

import numpy as np
import pandas as pd

from pycore.arrays import Floats
from pycore.errors import PydisconError
from pycore.files.text import read_text
from pycore.logs.columns import ChannelMap, Column, match_columns, split_unit
from pycore.logs.writer import LOG_MARK, LOG_VERSION

_HEADER_WITHIN_LINES = 200
_DELIMITERS = ("\t", ";", ",", "|", " ")
_MISSING = frozenset(["", "nan", "na", "n/a", "#n/a", "null", "none", "-"])


def read_delimited(path: Path, channel_map: ChannelMap) -> list[Column]:
    """The columns that match a signal."""
    text = read_text(path, "log")
    mark = re.search(LOG_MARK + r"(\d+)", text[:200])
    if mark and int(mark[1]) > LOG_VERSION:
        raise PydisconError(f"{path} is a log of a newer pydiscon; upgrade to read it.")
    numbered = [(n, line) for n, line in enumerate(text.split("\n"), 1) if line.strip(' \t,;|"')]
    at, delimiter = _find_header(path, [line for _, line in numbered], channel_map)
    headings = _cells(numbered[at][1].lstrip("#!% " if delimiter != " " else "#!%"), delimiter)
    names, units = map(list, zip(*map(split_unit, headings), strict=True))
    body = [row for row in numbered[at + 1 :] if row[1] != numbered[at][1]]
    if body and _is_units_row(below := _cells(body[0][1].lstrip("#"), delimiter)):
        units[: len(below)] = [new or old for new, old in zip(below, units, strict=False)]
        body = body[1:]
    body = [row for row in body if not row[1].lstrip().startswith("#")]
    if body and _is_cut_off([_cells(line, delimiter) for _, line in body[-50:]], text):
        body.pop()
    if len(body) < 2:
        raise PydisconError(f"{path} has a header but no rows of data; check how it was saved.")

    try:
        table = pd.read_csv(
            io.StringIO("\n".join(line for _, line in body)),
            sep=r"\s+" if delimiter == " " else delimiter,
            header=None,
            low_memory=False,
            skipinitialspace=True,
        )
    except pd.errors.ParserError as error:
        row = re.search(r"line (\d+)", str(error))
        where = f"line {body[int(row[1]) - 1][0]}" if row else "a line"
        raise PydisconError(f"{path}: {where} has more cells than the rest; correct it.") from None
    if table.iloc[:, len(names) :].notna().any(axis=None) or table.shape[1] < len(names) - 1:
        raise PydisconError(
            f"{path} has {len(names)} headings but {table.shape[1]} cells a row; if it has "
            "decimal commas, save it with semicolons between the cells."
        )
    lines = [number for number, _ in body]
    wanted = {index for found in match_columns(names, channel_map).values() for index in found}
    return [
        _column(path, names[index], units[index], table[index], lines)
        for index in sorted(wanted)
        if index < table.shape[1]
    ]


def _cells(line: str, delimiter: str) -> list[str]:
    if delimiter == " ":
        return re.sub(r"(?<=\w)\s+(?=[\[(])", "", line).split()
    cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
    return [cell.strip() for cell in cells]


def _find_header(path: Path, lines: list[str], channel_map: ChannelMap) -> tuple[int, str]:
    """The line and the delimiter that give the most known names; the later line on a tie."""
    best = (0, 0, 0)
    for at, line in enumerate(lines[:_HEADER_WITHIN_LINES]):
        for rank, delimiter in enumerate(_DELIMITERS):
            names = [split_unit(cell)[0] for cell in _cells(line[:20000], delimiter)]
            if len(names) > 1:
                best = max(best, (len(match_columns(names, channel_map)), at, -rank))
    if best[0] == 0:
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


def _column(path: Path, name: str, unit: str, cells: pd.Series, lines: list[int]) -> Column:
    if pd.api.types.is_numeric_dtype(cells):
        return Column(name, unit, cells.to_numpy(dtype=float))
    cells = cells.fillna("").str.strip()
    if re.match(r"\d{4}-\d\d-\d\d[T ]\d|\d+:\d\d:\d\d|\d+[./]\d+[./]\d+ \d+:", cells.iloc[0]):
        return Column(name, "s", _seconds(path, name, cells))
    numbers = pd.to_numeric(cells, errors="coerce")
    if numbers.isna().any():
        numbers = pd.to_numeric(_plain_numbers(path, name, cells), errors="coerce")
    wrong = np.flatnonzero(numbers.isna() & ~cells.str.lower().isin(_MISSING))
    if len(wrong):
        raise PydisconError(
            f"{path}, line {lines[wrong[0]]}: {cells.iloc[wrong[0]]!r} under {name} is not a "
            "number; correct it or remove the line."
        )
    return Column(name, unit, numbers.to_numpy(dtype=float))


def _plain_numbers(path: Path, name: str, cells: pd.Series) -> pd.Series:
    """Without grouping, and with a decimal point. The whole column says which mark is which."""
    cells = cells.str.replace("−", "-").str.replace("[\\s'\u00a0\u202f]", "", regex=True)
    with_comma = cells[cells.str.contains(",")]
    if with_comma.str.contains(r",.*\.").any():
        return cells.str.replace(",", "")
    plain_integers = cells.str.fullmatch(r"-?\d{1,3}")
    grouped = cells.str.fullmatch(r"-?[1-9]\d{0,2}(,\d{3})+")
    if grouped.any() and (grouped | plain_integers).all():
        raise PydisconError(
            f"{path}: in {with_comma.iloc[0]!r} under {name} the comma may mark decimals or "
            "thousands; save the file with decimal points and no grouping."
        )
    if len(with_comma) == 0:
        return cells
    if with_comma.str.contains(r"\.").any():
        cells = cells.str.replace(".", "")
    return cells.str.replace(",", ".")


def _seconds(path: Path, name: str, cells: pd.Series) -> Floats:
    """Timestamps as seconds from the first."""
    cells = cells.str.replace(",", ".")
    try:
        if re.match(r"\d{4}-", cells.iloc[0]):
            stamps = pd.to_datetime(cells, format="ISO8601", utc=True)
            return np.asarray((stamps - stamps.iloc[0]).dt.total_seconds())
        # Only the time of day is used, so it does not matter whether day or month comes first.
        of_day = pd.to_timedelta(cells.str.split().str[-1]).dt.total_seconds().to_numpy()
        return np.asarray(np.unwrap(of_day, period=86400) - of_day[0])
    except ValueError:
        raise PydisconError(
            f"{path}: the times under {name} are not all readable; write them as seconds, or "
            "like 2026-01-31T12:00:00.025."
        ) from None
