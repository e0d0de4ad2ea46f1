"""The one log reader: from a file of any format to evenly sampled signals in SI units."""

import logging
from pathlib import Path

import numpy as np

from pycore.arrays import Floats
from pycore.errors import PydisconError
from pycore.logs.channels import CHANNELS
from pycore.logs.columns import ChannelMap, Mapped, Wanted, split_unit
from pycore.logs.log import LONGEST_BRIDGE_S, Log, missing_channel
from pycore.logs.tables.opening import Found, read_columns
from pycore.logs.units import UNITS, is_unit, to_si
from pycore.logs.wild import LONGEST_RUN, wild_samples
from pycore.signals import LOGGED, MEASURED

# No sensor gives these.
_COMPUTED = set(LOGGED) - set(MEASURED)
_BLOCK_ROWS = 100_000


def read_log(
    path: Path,
    channel_map: ChannelMap | None = None,
    start_s: float = -np.inf,
    end_s: float = np.inf,
    *,
    bridge_wild: bool = True,
    any_size: bool = False,
) -> Log:
    """The signals between two times, in SI units and on an even time grid.

    Turn `bridge_wild` off for a simulator's output, where every sample is true. `any_size`
    lifts the limits on length.
    """
    channel_map = channel_map or {}
    columns = read_columns(path, Wanted(CHANNELS, channel_map, any_size))
    # From here on each signal is replaced in turn, so that a long log is never held twice.
    signals, unusable = _to_signals(path, columns, channel_map)
    if "time" not in signals:
        raise PydisconError(f"{path}: {unusable.get('time') or missing_channel('time')}.")
    _keep_between(signals, start_s, end_s)
    _check_time(path, signals["time"])
    if bridge_wild:
        _bridge_wild(path, signals)
    _put_on_even_grid(signals)
    return Log(str(path), float(signals["time"][1] - signals["time"][0]), signals, unusable)


def read_output(path: Path) -> Log:
    """What a run of ours wrote, however long."""
    return read_log(path, bridge_wild=False, any_size=True)


def _to_signals(
    path: Path, columns: dict[str, Found], channel_map: ChannelMap
) -> tuple[dict[str, Floats], dict[str, str]]:
    """Uses up `columns`. A fault of the map is raised; a column's waits until it is asked for."""
    signals, unusable = {}, {}
    for signal in list(columns):
        heading, first, doubled = columns.pop(signal)
        name, beside = split_unit(heading)
        mapped, stated = channel_map.get(signal, Mapped(name)), first.unit or beside
        quantity = CHANNELS[signal].quantity
        unit = mapped.unit or stated
        if signal == "time" and not unit.strip("-()[] ") and not _may_be_days(first.values):
            unit = "s"
        factor = to_si(unit, quantity)
        if doubled:
            unusable[signal] = f"two different columns are called {name}; rename one"
        elif is_unit(stated) and to_si(stated, quantity) != factor:
            raise PydisconError(
                f"{path} gives {name} in {stated!r} but the channel map says "
                f"{mapped.unit!r}; remove the map's `unit`, or correct the one that is wrong."
            )
        elif first.problem:
            unusable[signal] = first.problem
        elif factor is None:
            unusable[signal] = _unit_advice(name, unit, quantity)
        else:
            signals[signal] = first.values * (factor * mapped.scale)
    return signals, unusable


def _may_be_days(time: Floats) -> bool:
    """Spreadsheets keep dates as days since 1900, and save them so unless told otherwise."""
    time = time[np.isfinite(time)]
    return len(time) > 1 and 30_000 < time[0] < 70_000 and bool(np.median(np.diff(time)) < 9e-4)


def _unit_advice(name: str, unit: str, quantity: str) -> str:
    choices = ", ".join(UNITS[quantity])
    if is_unit(unit):
        return f"{name} has the unit {unit!r}; correct it to one of {choices} in the file"
    stated = f"the unit {unit!r}" if unit else "no unit"
    recode = "" if unit.isascii() else "save the file as UTF-8, or "
    return (
        f"{name} has {stated}; {recode}give one of {choices} in the file or in a channel map "
        "(--channels)"
    )


def _keep_between(signals: dict[str, Floats], start_s: float, end_s: float) -> None:
    kept = np.isfinite(time := signals["time"]) & (time >= start_s) & (time <= end_s)
    if not kept.all():
        for name in signals:
            signals[name] = signals[name][kept]


def _check_time(path: Path, time: Floats) -> None:
    if len(time) < 2:
        raise PydisconError(f"{path} has under two rows in the time asked for; check the range.")
    steps = np.diff(time)
    if (steps < 0).any() or (steps == 0).mean() > 0.1:
        at = time[np.argmax(steps <= 0)]
        raise PydisconError(
            f"{path}: time does not rise after {at:g} s; sort the rows, and save time with "
            "enough digits."
        )
    usual = float(np.median(steps))
    if steps.max() > max(LONGEST_BRIDGE_S + usual, 1.5 * usual):
        at = np.argmax(steps)
        raise PydisconError(
            f"{path} has a gap from {time[at]:g} s to {time[at + 1]:g} s; choose the part before "
            "or after it with --end or --start."
        )


def _bridge_wild(path: Path, signals: dict[str, Floats]) -> None:
    time = signals["time"]
    for name, values in signals.items():
        if name in _COMPUTED or CHANNELS[name].quantity == "number":
            continue
        wild = wild_samples(values, circular=name == "azimuth")
        if time[0] == 0:
            wild[:LONGEST_RUN] = False  # a simulation starts with a jolt
        if wild.any():
            good = np.isfinite(values) & ~wild
            values[wild] = _resample(name, time[wild], time[good], values[good])
            logging.getLogger(__name__).warning(
                f"{path}: bridged {wild.sum()} wild sample{'s' * int(wild.sum() > 1)} of {name}, "
                f"the first at {time[wild][0]:g} s."
            )


def _put_on_even_grid(signals: dict[str, Floats]) -> None:
    time = signals["time"]
    steps = np.diff(time)
    usual = float(np.median(steps))
    # Times that are only rounded, as in text files, keep their rows as they are.
    even = np.linspace(time[0], time[-1], len(time))
    if np.abs(time - even).max() > 0.3 * usual:
        usual = float(steps[(steps > 0.5 * usual) & (steps < 1.5 * usual)].mean())
        even = np.linspace(time[0], time[-1], round((time[-1] - time[0]) / usual) + 1)
        for name in signals.keys() - {"time"}:
            signals[name] = _resample(name, even, time, signals[name])
    signals["time"] = even


def _resample(name: str, wanted: Floats, time: Floats, values: Floats) -> Floats:
    """Block by block, since interpolation makes several copies in double precision."""
    result = np.empty(len(wanted), values.dtype)
    for first in range(0, len(wanted), _BLOCK_ROWS):
        block = wanted[first : first + _BLOCK_ROWS]
        low, high = np.searchsorted(time, block[0]), np.searchsorted(time, block[-1], "right")
        near = slice(max(low - 1, 0), high + 1)
        result[first : first + len(block)] = _interpolate(name, block, time[near], values[near])
    return result


def _interpolate(name: str, even: Floats, time: Floats, values: Floats) -> Floats:
    if name == "azimuth":
        sine, cosine = (np.interp(even, time, part(values)) for part in (np.sin, np.cos))
        return np.asarray(np.arctan2(sine, cosine) % (2 * np.pi))
    return np.asarray(np.interp(even, time, values))
