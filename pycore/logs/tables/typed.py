"""Columns from files whose cells have types: numbers, dates, durations or text."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from pycore.logs.tables.table import Column
from pycore.logs.text.cells import BadCellsError, numbers_in, words_in
from pycore.logs.text.numbers import notation_of, tidied
from pycore.logs.text.stamps import Stamps, holds_timestamps


def column_of(name: str, cells: Any, quantity: str, unit: str = "") -> Column:
    """`cells` are an array or a series."""
    series = pd.Series(cells)
    if series.dtype.kind == "M":
        zoned = series.dt.tz is not None
        since = series - pd.Timestamp(0, tz="UTC" if zoned else None)
        return Column(_seconds(since), "s", stamps="utc" if zoned else "local")
    if series.dtype.kind == "m":
        return Column(_seconds(series), "s")
    if series.dtype.kind in "biuf" and quantity != "words":
        return Column(series.to_numpy(float, na_value=np.nan), unit)
    try:
        return replace(_from_text(name, series.astype("string"), quantity), unit=unit)
    except BadCellsError as error:
        return Column(np.zeros(0), problem=str(error).replace("line", "row"))


def _seconds(durations: pd.Series) -> Any:
    return (durations / pd.Timedelta(seconds=1)).to_numpy(float, na_value=np.nan)


def _from_text(name: str, cells: pd.Series, quantity: str) -> Column:
    rows = range(1, len(cells) + 1)
    if quantity == "words":
        words: dict[str, int] = {}
        return Column(words_in(cells, words), words=tuple(words))
    if quantity == "time" and holds_timestamps(cells):
        stamps = Stamps(name)
        return stamps.column(stamps.clock_s(cells, rows))
    cells = tidied(cells.fillna("").str.strip())
    return Column(numbers_in(name, cells, rows, notation_of([cells])))
