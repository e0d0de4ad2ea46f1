"""Turns columns of text cells into values, or says which cell is in the way."""

import re
from collections.abc import Sequence

import numpy as np
import pandas as pd

from pycore.arrays import Floats
from pycore.logs.text.numbers import Notation, doubtful, to_numbers

_MISSING = ["", "nan", "na", "n/a", "#n/a", "#nv", "null", "none", "-", "inf", "-inf", "+inf"]
_TIMESTAMP = re.compile(r"(.*[T _])?\d+:\d\d:\d\d")


class BadCellsError(Exception):
    """The text is a clause with the line, the cell and the remedy."""


def holds_timestamps(cells: pd.Series) -> bool:
    return any(_TIMESTAMP.match(str(cell).strip()) for cell in cells.iloc[:2])


def numbers_in(name: str, cells: pd.Series, lines: Sequence[int], notation: Notation) -> Floats:
    numbers = to_numbers(cells, notation.mark)
    other_mark = "," if notation.mark == "." else "."
    if len(unsure := np.flatnonzero(doubtful(cells, notation))):
        raise BadCellsError(
            f"line {lines[unsure[0]]}: the mark in {cells.iloc[unsure[0]]!r} under {name} may be "
            "for decimals or for thousands; save the file with decimal points and no grouping"
        )
    if len(wrong := np.flatnonzero(numbers.isna() & ~cells.str.lower().isin(_MISSING))):
        place = f"line {lines[wrong[0]]}: {cells.iloc[wrong[0]]!r} under {name}"
        if to_numbers(cells.iloc[wrong[:1]], other_mark).notna().all():
            raise BadCellsError(
                f"{place} does not have the decimal mark {notation.mark!r} that other cells "
                "have; use one mark in the whole file"
            )
        raise BadCellsError(f"{place} is not a number; correct it or remove the line")
    return np.asarray(numbers, dtype=float)


def seconds_in(name: str, cells: pd.Series, lines: Sequence[int]) -> Floats:
    """Timestamps as seconds from the first."""
    cells = cells.fillna("").str.strip().str.replace(r"(\d),(\d)", r"\1.\2", regex=True)
    if re.match(r"\d{4}-\d\d-\d\d[T ]", cells.iloc[0]):
        stamps = pd.to_datetime(cells, format="ISO8601", utc=True, errors="coerce")
        seconds = np.asarray((stamps - stamps.iloc[0]).dt.total_seconds(), dtype=float)
    else:
        # Only the time of day is used, so it does not matter whether day or month comes first.
        clock = cells.str.extract(r"(\d+):(\d\d):(\d\d(?:\.\d+)?)\s*([AaPp][Mm])?$")
        hours, minutes, rest = (np.asarray(clock[part], dtype=float) for part in range(3))
        half = clock[3].fillna("").str.lower()
        hours = np.where(half == "", hours, hours % 12 + 12 * np.asarray(half == "pm"))
        of_day = 3600 * hours + 60 * minutes + rest
        seconds = np.unwrap(of_day, period=86400) - of_day[0]
    if len(wrong := np.flatnonzero(np.isnan(seconds))):
        raise BadCellsError(
            f"line {lines[wrong[0]]}: {cells.iloc[wrong[0]]!r} under {name} is not a time; write "
            "times as seconds, or like 2026-01-31T12:00:00.025"
        )
    return seconds
