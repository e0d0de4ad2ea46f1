"""What a format hands to the reader."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal

from pycore.arrays import Floats
from pycore.logs.columns import ChannelMap, Wanted

DAY_S = 86_400.0
DATE_ORDERS = "ymd", "dmy", "mdy"


@dataclass(frozen=True)
class Column:
    """`unit` is one that the heading does not state. `problem` says why there are no values.

    A column that is not sampled on the table's rows has a `time` of its own. Timestamps are seconds
    since 1970, by UTC or by a local clock, or since midnight if `stamps` give only the clock. The
    values of a column of `words` count into them. `days_later` has each order of a date's parts
    that may be the right one, with how much later it would put the first stamp.
    """

    values: Floats
    unit: str = ""
    problem: str = ""
    time: "Column | None" = None
    stamps: Literal["", "clock", "local", "utc"] = ""
    date_doubt: str = ""
    words: tuple[str, ...] = ()
    days_later: Mapping[str, int] = field(default_factory=lambda: dict.fromkeys(DATE_ORDERS, 0))


@dataclass(frozen=True)
class Table:
    """`read` gives the columns at some positions, in that order, so that no others need be held.

    The positions are the keys of a mapping to each one's quantity, which most formats can ignore.
    `usual` is the format's own channel map, for the columns that it finds. `advice` follows the
    message about a missing signal.
    """

    headings: Sequence[str]
    rows: float
    read: Callable[[Mapping[int, str]], Iterable[Column]]
    descriptions: Sequence[str] = ()
    usual: ChannelMap = field(default_factory=dict)
    advice: str = ""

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
