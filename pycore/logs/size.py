"""How large a log may be, so that reading and replaying it stay under 1 GB."""

from pathlib import Path
from typing import Any

import numpy as np

from pycore.errors import PydisconError

# 25 hours at 50 Hz.
MOST_ROWS = 4_500_000
# Rows times the columns that we know; others are not kept.
MOST_VALUES = 110_000_000
MOST_LINE_CHARACTERS = 1_000_000
_MOST_DOUBLES = 20_000_000


def require_within_limits(path: Path, rows: float, columns: int) -> None:
    most_rows = min(MOST_ROWS, MOST_VALUES // max(columns, 1))
    if rows > most_rows:
        raise PydisconError(
            f"{path} is too long: with {columns} signals the limit is {most_rows:,} rows; split it "
            "and give the parts together, or save it at a lower rate."
        )


def require_whole_file(path: Path, size_bytes: int) -> None:
    """For a format that is read whole, in single precision."""
    if size_bytes > 4 * MOST_VALUES:
        raise PydisconError(
            f"{path} holds over {4 * MOST_VALUES / 1e6:.0f} MB of values, which is the limit for "
            "its format; save only the outputs that are needed, or save them at a lower rate."
        )


def value_type(rows: float, columns: int) -> type[np.floating[Any]]:
    """A long log is held in single precision, as a host would hand it over. Time never is."""
    return np.float32 if rows * columns > _MOST_DOUBLES else np.float64
