"""Turns columns of text cells into values, or says which cell is in the way."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from pycore.arrays import Floats
from pycore.logs.text.numbers import Notation, doubtful, to_numbers

_MISSING = ["", "nan", "na", "n/a", "#n/a", "#nv", "null", "none", "-", "inf", "-inf", "+inf"]
_MISSING += ["bad", "no data", "i/o timeout"]  # as plant historians write


class BadCellsError(Exception):
    """The text is a clause with the line, the cell and the remedy."""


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


def words_in(cells: pd.Series, known: dict[str, int]) -> Floats:
    """Each cell's place among the `known` words, to which new ones are added."""
    cells = cells.astype("string").fillna("").str.strip()
    codes = {word: known.setdefault(word, len(known)) for word in cells.unique() if word}
    return np.asarray(cells.map(codes), dtype=float)
