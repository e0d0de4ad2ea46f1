"""Reads the rows of a table in text block by block, so memory goes only to the values kept."""

import io
import re
from collections.abc import Iterator, Mapping
from functools import cached_property, partial
from itertools import islice
from typing import Any

import numpy as np
import pandas as pd

from pycore.arrays import Floats
from pycore.errors import PydisconError
from pycore.logs.columns import Wanted, split_unit
from pycore.logs.size import require_within_limits, value_type
from pycore.logs.tables.table import Column, Table
from pycore.logs.text.cells import BadCellsError, numbers_in, words_in
from pycore.logs.text.layout import Layout
from pycore.logs.text.lines import Line
from pycore.logs.text.numbers import Notation, notation_of, tidied
from pycore.logs.text.stamps import Stamps, holds_timestamps
from pycore.logs.units import is_unit, same_unit

_BLOCK_CELLS = 400_000
# The decimal mark is settled by the first so many rows that show one.
_SETTLING_ROWS = 1000
# An estimate of the rows refuses a file only with this much to spare. The count decides the rest.
_ESTIMATE_MARGIN = 1.02


class _Block:
    """Some rows, as a table with `width` columns."""

    def __init__(self, layout: Layout, rows: list[Line], width: int) -> None:
        self._layout, self._rows, self._width = layout, rows, width
        self._text = "".join([line for _, line in rows])
        self.lines = [number for number, _ in rows]

    @cached_property
    def cells(self) -> pd.DataFrame:
        return self.parsed(dtype=str)

    @cached_property
    def words(self) -> pd.DataFrame:
        """With cells such as `None`, which as a state is no missing value."""
        return self.parsed(dtype=str, keep_default_na=False, na_values=[""])

    @property
    def has_commas_in_cells(self) -> bool:
        return ('"' if self._layout.delimiter == "," else ",") in self._text

    def tidy(self, index: int) -> pd.Series:
        return tidied(self.cells[index].fillna("").str.strip())

    def parsed(self, **options: Any) -> pd.DataFrame:
        path, delimiter = self._layout.path, self._layout.delimiter
        try:
            table = pd.read_csv(
                io.BytesIO(self._text.encode(errors="replace")),
                sep=r"\s+" if delimiter == " " else delimiter,
                header=None,
                names=range(max(self._width, len(self._layout.cells(self._rows[0][1])))),
                low_memory=False,
                skipinitialspace=True,
                **options,
            )
        except pd.errors.ParserError as error:
            if not (row := re.search(r"line (\d+)", str(error))):
                raise PydisconError(
                    f"{path} has a quote that is never closed; correct it."
                ) from None
            raise self._too_wide(int(row[1]) - 1) from None
        beyond = table.iloc[:, len(self._layout.headings) :].notna().any(axis=1)
        if beyond.any():
            raise self._too_wide(int(beyond.argmax()))
        return table

    def _too_wide(self, row: int) -> PydisconError:
        number, line = self._rows[row]
        return PydisconError(
            f"{self._layout.path}: line {number} has more cells than the rest; correct it."
            if len(self._layout.cells(line)) > self._width
            else _mismatch(self._layout, self._width)
        )


class _Series:
    """One column's values so far, or what is wrong with it."""

    def __init__(self, layout: Layout, index: int, form: str, room: Floats) -> None:
        """`form` is "stamps", "words" or else numbers. `room` takes the values, unless more."""
        self._index, self._form, self._heading = index, form, layout.headings[index]
        self._name = split_unit(self._heading)[0]
        self._below = layout.units[index] if index < len(layout.units) else ""
        self._values, self._count = room, 0
        self._stamps, self._problem = Stamps(self._name), ""
        self._words: dict[str, int] = {}

    def extend(self, block: _Block, table: pd.DataFrame, notation: Notation) -> None:
        """`table` is the block as parsed with the file's decimal mark."""
        if self._problem:
            return
        values = table[self._index]
        try:
            if self._form == "stamps":
                values = self._stamps.clock_s(values, block.lines)
            elif self._form == "words":
                values = words_in(block.words[self._index], self._words)
            elif all(notation) or not _is_numeric(values):
                values = numbers_in(self._name, block.tidy(self._index), block.lines, notation)
        except BadCellsError as error:
            self._problem = str(error)
            return
        first, self._count = self._count, self._count + len(values)
        if self._count > len(self._values):
            self._values = np.pad(self._values[:first], (0, len(values) + first // 4))
        with np.errstate(over="ignore"):
            self._values[first : self._count] = values

    def column(self) -> Column:
        values = self._values[: self._count]
        try:
            if self._problem:
                raise BadCellsError(self._problem)
            if self._form == "stamps":
                return self._stamps.column(values)
            return Column(values, _unit_of(self._heading, self._below), words=tuple(self._words))
        except BadCellsError as error:
            return Column(np.zeros(0), problem=str(error))


def table_of(layout: Layout, expected_rows: float, wanted: Wanted) -> Table:
    read = partial(_read, layout, expected_rows, wanted.any_size)
    return Table(layout.headings, expected_rows / _ESTIMATE_MARGIN, read)


def _read(
    layout: Layout, expected_rows: float, any_size: bool, wanted: Mapping[int, str]
) -> list[Column]:
    path = layout.path
    first_rows = list(islice(layout.rows(), 50))
    if len(first_rows) < 2:
        raise PydisconError(f"{path} has a header but no rows of data; check how it was saved.")
    widths = [len(layout.cells(line)) for _, line in first_rows]
    if max(widths) < len(layout.headings) - 1:
        raise PydisconError(_mismatch(layout, max(widths)))
    width = max(len(layout.headings), widths[0])
    first = _Block(layout, first_rows, width).cells
    forms = {
        at: "stamps" if quantity == "time" and holds_timestamps(first[at]) else quantity
        for at, quantity in wanted.items()
    }
    text = [at for at in wanted if forms[at] in ("stamps", "words")]
    notation = _notation(layout, width, [at for at in wanted if at not in text], text)

    kind = value_type(expected_rows / _ESTIMATE_MARGIN, len(wanted))
    room = round(expected_rows * _ESTIMATE_MARGIN)
    series = [
        _Series(layout, at, forms[at], np.empty(room, float if wanted[at] == "time" else kind))
        for at in wanted
    ]
    count = 0
    for block in _blocks(layout, width, max(_BLOCK_CELLS // width, 1)):
        count += len(block.lines)
        if not any_size:
            require_within_limits(path, count, len(wanted))
        table = block.parsed(decimal=notation.mark)
        for one in series:
            one.extend(block, table, notation)
    return [one.column() for one in series]


def _blocks(layout: Layout, width: int, size: int) -> Iterator[_Block]:
    rows = layout.rows()
    while some := list(islice(rows, size)):
        yield _Block(layout, some, width)


def _notation(layout: Layout, width: int, numeric: list[int], text: list[int]) -> Notation:
    """From the `numeric` columns. The others count only if these leave the mark open."""
    notation = Notation(0, 0)
    for block in _blocks(layout, width, _SETTLING_ROWS):
        if not block.has_commas_in_cells:
            table = block.parsed()[numeric]
            # The quick way: no mark between thousands follows a lone zero.
            plain = all(_is_numeric(table[index]) for index in numeric)
            if plain and ((table.abs() < 1) & (table != 0)).any(axis=None):
                return Notation(1, 0)
        if any(found := notation_of(map(block.tidy, numeric))):
            return found
        if not any(notation):
            others = block.cells.columns.difference([*numeric, *text])
            notation = notation_of(map(block.tidy, others))
    return notation


def _is_numeric(values: pd.Series) -> bool:
    return values.dtype.kind in "iuf"


def _mismatch(layout: Layout, width: int) -> str:
    return (
        f"{layout.path} has {len(layout.headings)} headings but {width} cells a row; if it has "
        "decimal commas, save it with semicolons between the cells."
    )


def _unit_of(heading: str, below: str) -> str:
    """A file may state it in the heading, in a row below, or in both."""
    name, beside = split_unit(heading)
    if not is_unit(beside):
        return below or beside
    if is_unit(below) and not same_unit(beside, below):
        raise BadCellsError(f"{name} has two units, {beside!r} and {below!r}; remove the wrong one")
    return beside
