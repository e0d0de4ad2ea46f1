"""The time of each row: its checks, and the even grid that it gives."""

from itertools import pairwise
from pathlib import Path

import numpy as np

from pycore.arrays import Floats, Indices
from pycore.errors import PydisconError
from pycore.logs.log import LONGEST_BRIDGE_S
from pycore.logs.size import MOST_ROWS

_MOST_REPEATS = 0.1
# Ticks that are a row out give the rate, and so every frequency, to 0.05 % over so many rows.
_LEAST_ROWS = 2000
_LEAST_PART_ROWS = 100


def spread(time: Floats) -> Floats:
    """Even times for rows that share a coarse stamp, such as 25 to each whole second.

    Only if every tick of the clock falls within a row of where one steady rate puts it.
    """
    ticks = np.flatnonzero(np.diff(time)) + 1
    if not 3 <= len(ticks) < (1 - _MOST_REPEATS) * (len(time) - 1) or not np.isfinite(time).all():
        return time
    if np.ptp(np.diff(ticks)) and np.ptp(ticks) < _LEAST_ROWS:
        return time
    step, first = np.polyfit(ticks, time[ticks] - time[0], 1)
    even = first + step * np.arange(len(time))
    early = time - time[0] - even
    tick_s = np.diff(time[ticks]).min()
    at_ticks = np.abs(early[ticks]).max() <= 1.001 * step
    if step <= 0 or not at_ticks or np.ptp(early) > tick_s + 1.001 * step:
        return time
    return np.asarray(time[0] + even)


def check_time(path: Path, time: Floats) -> None:
    if len(gaps := _gaps(path, time)):
        at = gaps[np.argmax(time[gaps + 1] - time[gaps])]
        raise PydisconError(
            f"{path} has a gap from {time[at]:g} s to {time[at + 1]:g} s; choose the part before "
            "or after it with --end or --start."
        )


def between_gaps(path: Path, time: Floats) -> list[slice]:
    """The rows of each part that is more than a few stray ones. Without any, all the rows."""
    edges = [0, *(_gaps(path, time) + 1).tolist(), len(time)]
    parts = [slice(*ends) for ends in pairwise(edges) if ends[1] - ends[0] >= _LEAST_PART_ROWS]
    return parts or [slice(None)]


def _gaps(path: Path, time: Floats) -> Indices:
    """The row before each."""
    if len(time) < 2:
        raise PydisconError(f"{path} has under two rows in the time asked for; check the range.")
    steps = np.diff(time)
    if (steps < 0).any() or (steps == 0).mean() > _MOST_REPEATS:
        at = time[np.argmax(steps <= 0)]
        raise PydisconError(
            f"{path}: time does not rise after {at:g} s; sort the rows, and save time with "
            "enough digits."
        )
    return np.flatnonzero(steps > longest_step_s(float(np.median(steps))))


def longest_step_s(usual_s: float) -> float:
    """A longer one is a gap."""
    return max(LONGEST_BRIDGE_S + usual_s, 1.5 * usual_s)


def even_grid(path: Path, time: Floats) -> tuple[Floats, bool]:
    """The grid, and whether the rows are on it: times that are only rounded keep their rows."""
    steps = np.diff(time)
    usual = float(np.median(steps))
    even = np.linspace(time[0], time[-1], len(time))
    if np.abs(time - even).max() <= 0.3 * usual:
        return even, True
    alike = steps[(steps > 0.5 * usual) & (steps < 1.5 * usual)]
    if not len(alike) or not np.ptp(time) < alike.mean() * max(2 * len(time), MOST_ROWS):
        raise PydisconError(
            f"{path} has no steady sample rate: its time steps go from {steps.min():.3g} s to "
            f"{steps.max():.3g} s; check the column of times."
        )
    return np.linspace(time[0], time[-1], round(np.ptp(time) / alike.mean()) + 1), False
