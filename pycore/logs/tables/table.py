"""What a format hands to the reader."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from pycore.arrays import Floats
from pycore.logs.columns import Wanted


@dataclass(frozen=True)
class Column:
    """`unit` is one that the heading does not state. `problem` says why there are no values."""

    values: Floats
    unit: str = ""
    problem: str = ""


@dataclass(frozen=True)
class Table:
    """`read` gives the columns at some positions, in that order, so that no others need be held.

    The positions are the keys of a mapping to each one's quantity, which most formats can ignore.
    """

    headings: Sequence[str]
    rows: float
    read: Callable[[Mapping[int, str]], Iterable[Column]]

    @classmethod
    def whole(cls, headings: Sequence[str], columns: Sequence[Column]) -> "Table":
        """For a file that has been read all at once."""
        rows = max((len(column.values) for column in columns), default=0)
        return cls(headings, rows, lambda positions: (columns[at] for at in positions))


@dataclass(frozen=True)
class Format:
    """A module of `pycore.logs.formats` offers one as `FORMAT`.

    `name` is for messages. `knows` is given a file and its first bytes. `files` are all those that
    make up a log. The `fallback` is asked only about files that no other format knows.
    """

    name: str
    knows: Callable[[Path, bytes], bool]
    open: Callable[[Path, Wanted], Table]
    files: Callable[[Path], list[Path]] = lambda path: [path]
    fallback: bool = False
