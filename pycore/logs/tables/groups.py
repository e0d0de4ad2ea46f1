"""One table from a file whose channels lie in groups, each with its own length and time."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cache
from typing import NamedTuple

import numpy as np

from pycore.logs.columns import Mapped, Wanted
from pycore.logs.tables.table import Column, Table


class Stored(NamedTuple):
    """`read` is given the quantity. A waveform has a `start_s` and a `step_s` of its own."""

    group: str
    name: str
    length: int
    read: Callable[[str], Column]
    start_s: float = 0.0
    step_s: float = 0.0


# The position of a channel of times, or a waveform's start, step and length.
_Clock = int | tuple[float, float, int]


def table_of_groups(stored: Sequence[Stored], wanted: Wanted) -> Table:
    """Its rows are those of the longest wanted channel. A map may name one as `group/name`."""
    headings = [one.name for one in stored]
    paths = [f"{one.group}/{one.name}".lstrip("/") for one in stored]
    matches = wanted.match(headings, paths)
    times = matches.pop("time").positions if "time" in matches else []
    used = [match.positions[0] for match in matches.values()] or list(range(len(stored)))
    longest = max(used, key=lambda at: stored[at].length, default=None)
    if longest is None:
        return Table.whole([], [])

    def clock_of(at: int) -> _Clock | None:
        one = stored[at]
        fitting = [time for time in times if stored[time].length == one.length]
        if beside := [time for time in fitting if stored[time].group == one.group]:
            return beside[0]
        if len(fitting) == 1 and ("time" in wanted.channel_map or not one.step_s):
            return fitting[0]
        return (one.start_s, one.step_s, one.length) if one.step_s else None

    @cache
    def time_by(clock: _Clock) -> Column:
        if isinstance(clock, int):
            return stored[clock].read("time")
        start_s, step_s, length = clock
        return Column(start_s + step_s * np.arange(length), "s")

    main, rows = clock_of(longest), stored[longest].length

    def column_at(at: int, quantity: str) -> Column:
        if quantity == "time":
            # Every group's time stands for the table's, so that they are not taken for twins.
            return stored[at].read(quantity) if main is None else time_by(main)
        column, clock = stored[at].read(quantity), clock_of(at)
        if clock is not None and clock != main:
            return replace(column, time=time_by(clock))
        if stored[at].length != rows:
            problem = (
                f"{paths[at]} has {stored[at].length} samples where {paths[longest]} has {rows}, "
                "and no time of its own; save a time channel in its group"
            )
            return replace(column, problem=problem)
        return column

    def read(positions: Mapping[int, str]) -> Iterator[Column]:
        return (column_at(at, quantity) for at, quantity in positions.items())

    if isinstance(main, tuple):
        usual = {"time": Mapped(len(stored) + 1)}
        return Table([*headings, "Time"], rows, read, [*paths, "Time"], usual)
    return Table(headings, rows, read, paths)
