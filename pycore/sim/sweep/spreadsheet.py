"""A sweep's cases and figures as CSV, which a spreadsheet can open without running any of it."""

import csv
import io
import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from pycore.files.atomic import write_atomically

CASES_FILE, FIGURES_FILE, EXTREMES_FILE = "cases.csv", "figures.csv", "extremes.csv"
# Where a cell may begin: also after a semicolon, for a spreadsheet that splits there.
_FORMULA = re.compile(r'(^|[;\t\r\n])(?=[\s"]*[-+=@\uff0b\uff0d\uff1d\uff20])')


def write_spreadsheets(folder: Path, sweep: Mapping[str, Any]) -> None:
    """`sweep` is what `discon run --json` prints."""
    write_csv(folder / CASES_FILE, list(map(_flat, sweep["cases"])))
    write_csv(folder / FIGURES_FILE, sweep["figures"])
    if sweep["basis"]:
        write_csv(folder / EXTREMES_FILE, [*sweep["ultimate"], *sweep["rotor_speed"]])


def write_csv(path: Path, rows: Sequence[Mapping[str, Any]]) -> None:
    """With a byte-order mark, without which Excel misreads UTF-8."""
    headings = list(dict.fromkeys(key for row in rows for key in row))
    table: list[list[Any]] = [headings, *([row.get(key) for key in headings] for row in rows)]
    text = io.StringIO()
    csv.writer(text).writerows(map(_as_text, row) for row in table)
    write_atomically(path, text.getvalue().encode("utf-8-sig", "replace"), durable=False)


def _as_text(cell: object) -> object:
    """An apostrophe keeps a spreadsheet from taking a name for a formula."""
    return _FORMULA.sub(r"\1'", cell) if isinstance(cell, str) else cell


def _flat(content: Mapping[str, Any], prefix: str = "") -> dict[str, Any]:
    flat: dict[str, Any] = {}
    for key, value in content.items():
        if isinstance(value, dict):
            flat |= _flat(value, "" if key == "statistics" else f"{prefix}{key}.")
        else:
            flat[prefix + key] = value
    return flat
