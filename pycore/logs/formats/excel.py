"""Excel workbooks. A sheet is read as text, so titles, unit rows and bad cells are as in CSV."""

import warnings
from collections.abc import Iterator
from datetime import timedelta
from pathlib import Path
from typing import Any

from pycore.errors import PydisconError
from pycore.logs.columns import Wanted
from pycore.logs.tables.table import Format, Table
from pycore.logs.text.layout import find_layout, names_in
from pycore.logs.text.lines import Line


def _is_workbook(path: Path, head: bytes) -> bool:
    return head.startswith(b"PK\3\4") and path.suffix.lower() in (".xlsx", ".xlsm")


def _open(path: Path, wanted: Wanted) -> Table:
    from openpyxl import load_workbook

    from pycore.logs.text.rows import table_of

    # It warns of styles and other things that do not bear on the values.
    with path.open("rb") as file, warnings.catch_warnings(action="ignore"):
        sheets = load_workbook(file, read_only=True, data_only=True).worksheets
        lines = list(_lines_of(_chosen(path, sheets, wanted)))
    # Rows end at their last filled cell, and a short last one would pass for cut off.
    width = max((line.count("\t") for _, line in lines), default=0)
    lines = [(number, line + "\t" * (width - line.count("\t")) + "\n") for number, line in lines]
    return table_of(find_layout(path, lambda: iter(lines), wanted), len(lines), wanted)


def _chosen(path: Path, sheets: list[Any], wanted: Wanted) -> Any:
    """The sheet that the map names, or else the one whose header names the most signals."""
    titles = ", ".join(repr(sheet.title) for sheet in sheets)
    if named := {mapped.sheet.casefold() for mapped in wanted.channel_map.values()} - {""}:
        sheets = [sheet for sheet in sheets if {sheet.title.casefold()} == named]
    else:
        filled = [sheet for sheet in sheets if next(_lines_of(sheet), None)] or sheets[:1]
        scores = [names_in(_lines_of(sheet), wanted) for sheet in filled]
        sheets = [one for one, score in zip(filled, scores, strict=True) if score == max(scores)]
    if len(sheets) != 1:
        raise PydisconError(
            f"{path} has the sheets {titles}; name one of them in a channel map (--channels), "
            'such as `time = {column = "Time", sheet = "Turbine 7"}`.'
        )
    return sheets[0]


def _lines_of(sheet: Any) -> Iterator[Line]:
    sheet.reset_dimensions()  # some programs state them wrongly
    for number, row in enumerate(sheet.iter_rows(values_only=True), 1):
        if (line := "\t".join(map(_text_of, row))).strip():
            yield number, line


def _text_of(cell: object) -> str:
    if isinstance(cell, float):
        return f"{cell:.15e}"  # no mark between thousands looks like this
    if isinstance(cell, timedelta):
        return _text_of(cell.total_seconds())
    text = "" if cell is None else " ".join(str(cell).split())
    return '"' + text.replace('"', '""') + '"' if '"' in text else text


FORMAT = Format("Excel (.xlsx)", _is_workbook, _open)
