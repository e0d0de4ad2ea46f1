"""Reads one airfoil's polar from an AeroDyn airfoil file, or from a plain table."""

import csv
import re
from pathlib import Path

import numpy as np
import pandas as pd

from pycore.arrays import Floats
from pycore.errors import PydisconError
from pycore.files.text import read_text
from pycore.logs.text.cells import BadCellsError, numbers_in
from pycore.logs.text.numbers import notation_of, tidied
from pycore.turbine.importers.deck import DeckText
from pycore.turbine.importers.deck_words import numbers_on

_HEADINGS = {
    "angle": r"alpha|alfa|α|aoa|angle",
    "lift": r"cl|lift",
    "drag": r"cd|drag",
    "moment": r"cm(0?25|c4)?|moment",
}
_NEEDED = ("angle", "lift", "drag")
_FILLER = re.compile(
    r"[(\[].*?[)\]]|of[ _]?attack|coef[a-z]*\.?|(?<![a-z])(deg|rad)[a-z]*|^\s*[#!%]+", re.I
)
_NUMBER = re.compile(r"[-+−–]?[.,]?\d[-+−\d.,eEdD]*(?<!,)")
# But not a spreadsheet's #N/A or #DIV/0!.
_COMMENT = re.compile(r"^\s*(?!#N/A|#NV|#[A-Z/0]+[!?])[#!].*")
# A rotor in production works within these angles, so a polar must cover them.
_WORKING_DEG = (0.0, 10.0)
_MOST_COEFFICIENT = 5.0


def read_polar(path: Path) -> Floats:
    """Rows of angle in degrees, lift, drag and perhaps moment, by rising angle.

    Of an AeroDyn file's tables it takes the first, as AeroDyn does by default.
    """
    lines = read_text(path, "polar file").split("\n")
    try:
        if (deck := DeckText(path, lines)).has("NumAlf"):
            width = min((len(numbers_on(lines[at])) for at in deck.rows("NumAlf", 3)), default=3)
            return _checked(deck.table("NumAlf", range(min(width, 4))))
        return _checked(_plain_table(lines))
    except (BadCellsError, csv.Error) as problem:
        raise PydisconError(f"{path}: {problem}.") from None


def _cells(line: str, delimiter: str) -> list[str]:
    cells = line.split() if delimiter == " " else next(csv.reader([line], delimiter=delimiter), [])
    return [cell.strip().strip("\"'") for cell in cells]


def _numeric(cells: list[str]) -> int:
    return sum(bool(_NUMBER.fullmatch(cell)) for cell in cells)


def _plain_table(lines: list[str]) -> Floats:
    """The rows run from the first line of numbers to the last. Between those, nothing is skipped
    but comments and empty lines.
    """
    bare = [_COMMENT.sub("", line) for line in lines]
    # In this order, since with the others a comma may be the decimal mark.
    split = {mark: [_cells(line, mark) for line in bare] for mark in ";|\t ,"}
    counts = {mark: sum(_numeric(row) >= 3 for row in rows) for mark, rows in split.items()}
    if not any(counts.values()):
        raise BadCellsError("it has no rows of angle, lift and drag; give a table of those three")
    delimiter = next(mark for mark, count in counts.items() if 2 * count > max(counts.values()))
    rows = split[delimiter]
    numeric = [at for at, row in enumerate(rows) if _numeric(row) >= 2]
    # A title may hold numbers too, but more words.
    mostly = (at for at in numeric if 2 * _numeric(rows[at]) > sum(map(bool, rows[at])))
    first = next(mostly, numeric[0])
    body = [at for at in range(first, numeric[-1] + 1) if any(rows[at])]
    places, in_radians = _columns(lines[:first], delimiter, rows[first])
    cells = {
        name: tidied(pd.Series(["".join(rows[at][place : place + 1]) for at in body], dtype=str))
        for name, place in places
    }
    if "moment" in cells and (cells["moment"] == "").all():
        del cells["moment"]
    notation, numbers = notation_of(cells.values()), [at + 1 for at in body]
    values = np.column_stack([numbers_in(n, one, numbers, notation) for n, one in cells.items()])
    for row, column in np.argwhere(~np.isfinite(values))[:1]:
        raise BadCellsError(
            f"line {numbers[row]} has no {places[column][0]}; fill it in or remove the line"
        )
    values[:, 0] *= 180 / np.pi if in_radians else 1.0
    return values


def _columns(head: list[str], delimiter: str, row: list[str]) -> tuple[list[tuple[str, int]], bool]:
    """Each quantity with its column, and whether angles are in rad. Without headings they are
    in AeroDyn's order.
    """
    for at in reversed(range(len(head))):
        cells = _cells(_FILLER.sub("", head[at]), delimiter)
        names = [re.sub(r"[\W_]", "", cell.lower()) for cell in cells]
        found = {
            quantity: [n for n, name in enumerate(names) if re.fullmatch(pattern, name)]
            for quantity, pattern in _HEADINGS.items()
        }
        if sum(map(bool, found.values())) < 2:
            continue
        for quantity in _NEEDED:
            if len(found[quantity]) != 1:
                raise BadCellsError(
                    f"line {at + 1} has {len(found[quantity]) or 'no'} headings for the "
                    f"{quantity}; name one column each `alpha`, `cl` and `cd`"
                )
        if delimiter == " " and len(names) != len(row):
            raise BadCellsError(
                f"line {at + 1} has {len(names)} headings for {len(row)} columns; give each column "
                "one word, such as `alpha`, `cl` and `cd`"
            )
        in_radians = re.search(r"(?<![a-z])rad(ians?)?(?![a-z])", " ".join(head[at:]), re.I)
        return [(name, one[0]) for name, one in found.items() if one], bool(in_radians)
    filled = [at for at, cell in enumerate(row) if cell]
    if len(filled) not in (3, 4):
        raise BadCellsError(
            f"it has {len(filled)} columns and no known headings; put `alpha`, `cl` and `cd` above "
            "the columns of angle, lift and drag"
        )
    return list(zip(_HEADINGS, filled, strict=False)), False


def _checked(table: Floats) -> Floats:
    table = np.unique(table, axis=0)
    angle, lift, drag = table.T[:3]
    if len(twice := angle[1:][np.diff(angle) == 0]):
        raise BadCellsError(
            f"it has different values for the angle {twice[0]:g}; give each angle once"
        )
    low, high = _WORKING_DEG
    if len(angle) < 4 or not (-180.01 <= angle[0] <= low and high <= angle[-1] <= 180.01):
        span = f", from {angle[0]:g} to {angle[-1]:g}" if len(angle) else ""
        raise BadCellsError(
            f"it has {len(angle)} angles{span}; give four or more, in degrees within ±180, that "
            f"cover {low:g} to {high:g}"
        )
    if drag.min() < 0 or np.interp(high, angle, lift - drag) < 0:
        raise BadCellsError(
            f"its drag is negative, or above its lift at {high:g} deg; check that the columns are "
            "angle, lift and drag in that order, or name them `alpha`, `cl` and `cd`"
        )
    if (largest := np.abs(table[:, 1:]).max()) > _MOST_COEFFICIENT:
        raise BadCellsError(f"it holds {largest:g}, which is no coefficient; give them unscaled")
    return table
