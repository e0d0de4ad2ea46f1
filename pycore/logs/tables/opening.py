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
from pycore.logs.columns import Mapped, Wanted, split_unit
from pycore.logs.size import require_within_limits, value_type
from pycore.logs.tables.table import Column, Format, Table

_HEAD_BYTES = 1024


class Found(NamedTuple):
    """A signal's column, and how to read it."""

    heading: str
    column: Column
    mapped: Mapped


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


def read_columns(
    path: Path, wanted: Wanted, passed_over: frozenset[int] = frozenset()
) -> tuple[dict[str, Found], str]:
    """For each wanted signal that the file has; and the format's advice about the others.

    A column that OpenFAST marks as INVALID gives way to another name of its signal, as
    ElastoDyn's root moments do to BeamDyn's.
    """
    kind = format_of(path)
    with _explained(path, kind.name):
        table = kind.open(path, wanted)
        names = table.headings, table.descriptions
        wanted.require_mapped(path, *names)
        usual = replace(wanted, channel_map={**table.usual, **wanted.channel_map})
        names = _without(table, passed_over), table.descriptions
        matches = wanted.match(*names) | usual.match(*names)
        quantities = {
            at: wanted.channels[signal].quantity
            for signal, match in reversed(matches.items())
            for at in match.positions
        }
        quantities = dict(sorted(quantities.items()))
        # A gauge that turns with the blade is held in both frames.
        turned = sum(name.startswith(("root_flap", "root_edge")) for name in matches)
        if not wanted.any_size:
            require_within_limits(path, table.rows, len(quantities) + turned)
        single = value_type(table.rows, len(quantities)) is np.float32
        columns = {
            at: _in_precision(column, single and quantities[at] != "time")
            for at, column in zip(quantities, table.read(quantities), strict=True)
        }
    found = {
        signal: Found(table.headings[positions[0]], _only(table, columns, positions), mapped)
        for signal, (positions, mapped) in matches.items()
    }
    units = {at: one.unit or split_unit(table.headings[at])[1] for at, one in columns.items()}
    void = {at for at, unit in units.items() if unit == "INVALID"}
    lost = {
        name for name in found.keys() - wanted.channel_map if matches[name].positions[0] in void
    }
    if lost and lost & wanted.match(_without(table, passed_over | void)).keys():
        found |= read_columns(path, wanted, passed_over | void)[0]
    return found, table.advice


def _without(table: Table, positions: frozenset[int]) -> list[str]:
    return ["" if at in positions else name for at, name in enumerate(table.headings)]


def _only(table: Table, columns: dict[int, Column], positions: list[int]) -> Column:
    """The first of the columns with one name, if the others are the same."""
    first, *twins = (columns[at] for at in positions)
    if all(np.array_equal(first.values, twin.values, equal_nan=True) for twin in twins):
        return first
    choices = [str(at + 1) for at in positions]
    if table.descriptions:
        choices = [f"{at + 1} ({' '.join(table.descriptions[at].split())})" for at in positions]
    problem = (
        f"{'two' if len(positions) == 2 else len(positions)} different columns are called "
        f"{split_unit(table.headings[positions[0]])[0]}; choose one by its number in a channel "
        f"map (--channels): {', '.join(choices[:12])}"
    )
    return replace(first, problem=problem)


def _in_precision(column: Column, single: bool) -> Column:
    with np.errstate(over="ignore"):
        return replace(column, values=np.asarray(column.values, np.float32 if single else float))


@contextmanager
def _explained(path: Path, kind: str) -> Iterator[None]:
    try:
        yield
    except PydisconError:
        raise
    except MemoryError:
        raise PydisconError(
            f"{path} takes more memory than there is to read as {kind}; if it is a small file, the "
            "counts in its header are damaged, so copy or save it again."
        ) from None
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
