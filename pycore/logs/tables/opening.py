"""Finds a file's format, and reads from it the columns that match a signal."""

import pkgutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from functools import cache
from importlib import import_module
from pathlib import Path
from typing import NamedTuple

import numpy as np

from pycore.errors import PydisconError
from pycore.logs import formats
from pycore.logs.columns import Wanted
from pycore.logs.size import require_within_limits, value_type
from pycore.logs.tables.table import Column, Format

_HEAD_BYTES = 1024


class Found(NamedTuple):
    """A signal's column. It is `doubled` if another of the same name holds other values."""

    heading: str
    column: Column
    doubled: bool


@cache
def all_formats() -> list[Format]:
    """In the order in which they are asked about a file."""
    names = sorted(module.name for module in pkgutil.iter_modules(formats.__path__))
    found = [import_module(f"{formats.__name__}.{name}").FORMAT for name in names]
    return sorted(found, key=lambda one: one.fallback)


def format_of(path: Path) -> Format:
    if not path.is_file():
        raise PydisconError(f"the log {path} is not a file; check the path.")
    with _explained(path, "a log"), path.open("rb") as file:
        head = file.read(_HEAD_BYTES)
        for one in all_formats():
            if one.knows(path, head):
                return one
    raise PydisconError(
        f"the log {path} is not a text file, nor in another format that we read; save it as one "
        f"of these: {'; '.join(one.name for one in all_formats())}."
    )


def files_of(path: Path) -> list[Path]:
    """Those that make up a log. What is wrong with it is left for its reading to say."""
    with suppress(PydisconError):
        return format_of(path).files(path)
    return [path]


def read_columns(path: Path, wanted: Wanted) -> dict[str, Found]:
    """For each wanted signal that the file has."""
    kind = format_of(path)
    with _explained(path, kind.name):
        table = kind.open(path, wanted)
        wanted.require_mapped(path, table.headings)
        matches = wanted.match(table.headings)
        quantities = {
            at: wanted.channels[signal].quantity
            for signal, positions in reversed(matches.items())
            for at in positions
        }
        quantities = dict(sorted(quantities.items()))
        if not wanted.any_size:
            require_within_limits(path, table.rows, len(quantities))
        single = value_type(table.rows, len(quantities)) is np.float32
        columns = {
            at: _in_precision(column, single and quantities[at] != "time")
            for at, column in zip(quantities, table.read(quantities), strict=True)
        }
    found = {}
    for signal, (first, *twins) in matches.items():
        values = columns[first].values
        same = (np.array_equal(values, columns[at].values, equal_nan=True) for at in twins)
        found[signal] = Found(table.headings[first], columns[first], not all(same))
    return found


def _in_precision(column: Column, single: bool) -> Column:
    with np.errstate(over="ignore"):
        return replace(column, values=np.asarray(column.values, np.float32 if single else float))


@contextmanager
def _explained(path: Path, kind: str) -> Iterator[None]:
    try:
        yield
    except (PydisconError, MemoryError):
        raise
    except ModuleNotFoundError as error:
        library = str(error.name).partition(".")[0]
        raise PydisconError(
            f"reading {path} as {kind} needs the library {library}; install it with "
            f"`pip install {library}`."
        ) from None
    except Exception as error:  # each library has its own errors for a damaged file
        if isinstance(error, OSError) and error.filename:
            raise PydisconError(
                f"cannot read the log {error.filename} ({error.strerror}); check the path and its "
                "permissions."
            ) from None
        cause = " ".join(str(error).split())[:200] or type(error).__name__
        raise PydisconError(
            f"{path} is cut short or cannot be read as {kind} ({cause}); copy or save it again."
        ) from error
