"""Tables in text: OpenFAST's .out, our own log, and CSV as spreadsheets and loggers save it."""

from dataclasses import replace
from functools import partial
from pathlib import Path

from pycore.files.text import PADDING, encoding_of
from pycore.logs.columns import OUR_NAMES, Wanted
from pycore.logs.tables.table import Format, Table
from pycore.logs.text.layout import find_layout
from pycore.logs.text.lines import estimated_rows, is_packed, lines_of, unpacked


def _is_text(path: Path, head: bytes) -> bool:
    if is_packed(path):
        with unpacked(path) as file:
            head = file.read(len(head))
    return "\0" not in PADDING.sub("", head.decode(encoding_of(head), "replace"))


def _open(path: Path, wanted: Wanted) -> Table:
    from pycore.logs.text.rows import table_of

    layout = find_layout(path, partial(lines_of, path), wanted)
    table = table_of(layout, estimated_rows(path), wanted)
    return replace(table, usual=OUR_NAMES) if layout.is_ours else table


FORMAT = Format("text (CSV, OpenFAST's .out; also as .gz)", _is_text, _open, fallback=True)
