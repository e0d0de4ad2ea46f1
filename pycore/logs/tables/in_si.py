"""A file's columns as signals in SI units, each still on the file's own rows."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from pycore.arrays import Floats
from pycore.errors import PydisconError
from pycore.logs.columns import Mapped, Wanted, split_unit
from pycore.logs.tables.opening import Found
from pycore.logs.tables.table import Column
from pycore.logs.units import UNITS, is_unit, to_si, zero_in_si


def in_si(
    path: Path, found: dict[str, Found], wanted: Wanted
) -> tuple[dict[str, Column], dict[str, str]]:
    """The usable columns, and what is wrong with the others. A fault of the map is raised.

    Each names the `unit` that it came in. It uses up `found`, so that no long log is held twice.
    """
    columns, unusable = {}, {}
    time_entry = wanted.channel_map.get("time", Mapped())
    for signal in list(found):
        heading, column, mapped = found.pop(signal)
        column = _converted(path, heading, column, mapped, wanted.channels[signal].quantity)
        if clock := column.time:
            entry = Mapped() if is_unit(clock.unit) else time_entry
            clock = _converted(path, f"the time of {heading}", clock, entry, "time")
            column = replace(column, time=clock, problem=column.problem or clock.problem)
        if column.problem:
            unusable[signal] = column.problem
        else:
            columns[signal] = column
    if time_entry.step_s:
        rows = max((len(column.values) for column in columns.values()), default=0)
        columns["time"] = Column(np.arange(rows, dtype=float) * time_entry.step_s, "s")
    return columns, unusable


def _converted(path: Path, heading: str, column: Column, mapped: Mapped, quantity: str) -> Column:
    if column.problem or quantity == "words":
        return column
    name, beside = split_unit(heading)
    stated = column.unit or beside
    if quantity == "temperature" and to_si(stated, "angle"):
        stated = ""  # "deg" leaves the scale open
    unit = "s" if column.stamps else mapped.unit or stated
    if quantity == "time" and not unit.strip("-()[] ") and not _may_be_days(column.values):
        unit = "s"
    factor, zero = to_si(unit, quantity), zero_in_si(unit)
    contradicted = (to_si(stated, quantity), zero_in_si(stated)) != (factor, zero)
    if is_unit(stated) and contradicted and not column.stamps:
        raise PydisconError(
            f"{path} gives {name} in {stated!r} but the channel map says "
            f"{mapped.unit!r}; remove the map's `unit`, or correct the one that is wrong."
        )
    if factor is None:
        return replace(column, problem=_unit_advice(name, unit, quantity))
    values = column.values * (factor * mapped.scale)
    values += mapped.offset * factor + zero
    return replace(column, values=values, unit=unit)


def _may_be_days(time: Floats) -> bool:
    """Spreadsheets keep dates as days since 1900, and save them so unless told otherwise."""
    time = time[np.isfinite(time)]
    if len(time) < 2 or not 30_000 < time[0] < 70_000:
        return False
    step = float(np.median(np.diff(time)))
    return step < 9e-4 or abs(step * 144 - 1) < 0.01  # the second is ten minutes


def _unit_advice(name: str, unit: str, quantity: str) -> str:
    choices = ", ".join(UNITS[quantity])
    if unit == "INVALID":
        return f"OpenFAST marks {name} as INVALID; log a channel that this model has"
    if is_unit(unit):
        return f"{name} has the unit {unit!r}; correct it to one of {choices} in the file"
    stated = f"the unit {unit!r}" if unit else "no unit"
    recode = "" if unit.isascii() else "save the file as UTF-8, or "
    return (
        f"{name} has {stated}; {recode}give one of {choices} in the file or in a channel map "
        "(--channels)"
    )
