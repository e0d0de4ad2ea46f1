"""Tables of text, for the terminal and the page alike. The first row is the heading."""

from collections.abc import Sequence

SIMULATOR_NAMES = {"builtin": "the built-in simulator", "openfast": "OpenFAST"}


def rounded(value: float, digits: int) -> str:
    """Never with a minus before zero."""
    return f"{round(value, digits) + 0.0:.{digits}f}"


def numbers_cell(values: Sequence[float] | None, digits: int) -> str:
    return " ".join(rounded(value, digits) for value in values or ()) or "-"


def duration_text(seconds: float) -> str:
    if seconds < 100:
        return f"{max(seconds, 1):.0f} s"
    if seconds < 6000:
        return f"{seconds / 60:.0f} min"
    return f"{seconds / 3600:.1f} h" if seconds < 72 * 3600 else f"{seconds / 86_400:.1f} days"


def table_lines(rows: Sequence[Sequence[str]]) -> list[str]:
    """After a blank line."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return [""] + [
        "  ".join([row[0].ljust(widths[0]), *map(str.rjust, row[1:], widths[1:])]) for row in rows
    ]
