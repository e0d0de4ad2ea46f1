"""Tables in text: OpenFAST's .out, our own log, and CSV as spreadsheets and loggers save it."""

from pathlib import Path

from pycore.files.text import PADDING, encoding_of
from pycore.logs.columns import Wanted
from pycore.logs.tables.table import Format, Table
from pycore.logs.text.layout import find_layout
from pycore.logs.text.lines import estimated_rows


def _is_text(path: Path, head: bytes) -> bool:
    return "\0" not in PADDING.sub("", head.decode(encoding_of(head), "replace"))


def _open(path: Path, wanted: Wanted) -> Table:
    from pycore.logs.text.rows import table_of

    return table_of(find_layout(path, wanted), estimated_rows(path), wanted)


FORMAT = Format("text (CSV, OpenFAST's .out)", _is_text, _open, fallback=True)
