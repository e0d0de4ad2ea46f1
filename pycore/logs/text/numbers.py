"""Numbers in text cells, whose decimal mark is the same throughout a file."""

from collections.abc import Iterable
from typing import NamedTuple

import pandas as pd

# 43.120 or 43,120: a fraction in one country and a whole number in the next.
_EITHER_WAY = r"[-+]?[1-9]\d{0,2}[.,]\d{3}"
_WRITTEN_WITH = {
    mark: rf"[-+]?(?:\d*|[1-9]\d{{0,2}}(?:\{group}\d{{3}})+)(?:\{mark}\d*)?(?:[eE][-+]?\d+)?"
    for mark, group in (".,", ",.")
}


class Notation(NamedTuple):
    """The cells of a file, or of a column, that can be read with only one of the marks."""

    with_point: int
    with_comma: int

    @property
    def mark(self) -> str:
        return "," if self.with_comma > self.with_point else "."


def tidied(cells: pd.Series) -> pd.Series:
    """With plain signs and exponents, and without spaces or apostrophes between thousands."""
    cells = cells.str.normalize("NFKC").str.replace("[−–]", "-", regex=True)
    cells = cells.str.replace("[ '\u2019](\\d{3})", r"\1", regex=True)
    return cells.str.replace(r"^([-+.,\d]+)[dD]([-+]\d+)$", r"\1e\2", regex=True)


def notation_of(columns: Iterable[pd.Series]) -> Notation:
    with_point = with_comma = 0
    for cells in columns:
        point, comma = (cells.str.fullmatch(_WRITTEN_WITH[mark]) for mark in ".,")
        with_point += int((point & ~comma).sum())
        with_comma += int((comma & ~point).sum())
    return Notation(with_point, with_comma)


def doubtful(cells: pd.Series, notation: Notation) -> pd.Series:
    """The cells whose value hangs on a mark that the file does not settle."""
    either_way = cells.str.fullmatch(_EITHER_WAY)
    if not any(notation):
        return either_way & cells.str.contains(",")
    # In a file with both marks, only a column that shows the usual one itself can be trusted.
    return either_way & (all(notation) and not any(notation_of([cells])))


def to_numbers(cells: pd.Series, mark: str) -> pd.Series:
    """NaN for a cell that is no number with this decimal mark."""
    plain = cells.str.replace("," if mark == "." else ".", "").str.replace(mark, ".")
    fits = cells.str.fullmatch(_WRITTEN_WITH[mark])
    return pd.to_numeric(plain.where(fits), errors="coerce")
