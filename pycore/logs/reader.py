"""The one log reader: OpenFAST text and binary, Bladed results, our own log, and CSV."""

import contextlib
import io
import logging
import re
from pathlib import Path

import numpy as np

from pycore.arrays import Floats
from pycore.errors import PydisconError
from pycore.logs.channels import CHANNELS
from pycore.logs.columns import ChannelMap, Column, Mapped, match_columns, require_mapped
from pycore.logs.delimited import read_delimited
from pycore.logs.log import LONGEST_BRIDGE_S, Log, missing_channel
from pycore.logs.units import UNITS, is_unit, to_si
from pycore.logs.wild import LONGEST_RUN, wild_samples
from pycore.step.window import OWN_COLUMNS

# No sensor gives these.
_COMPUTED = set(OWN_COLUMNS) - {"generator_speed"}


def read_log(
    path: Path,
    channel_map: ChannelMap | None = None,
    start_s: float = -np.inf,
    end_s: float = np.inf,
    *,
    bridge_wild: bool = True,
) -> Log:
    """The signals between two times, in SI units and on an even time grid.

    Turn `bridge_wild` off for a simulator's output, where every sample is true.
    """
    channel_map = channel_map or {}
    if not path.is_file():
        raise PydisconError(f"the log {path} is not a file; check the path.")
    if path.suffix.lower() == ".outb":
        columns = _read_binary(path)
    elif re.fullmatch(r"\.[$%]\w+", path.suffix):
        columns = _read_bladed(path)
    else:
        columns = read_delimited(path, channel_map)
    signals, unusable = _to_signals(path, columns, channel_map)
    if "time" not in signals:
        raise PydisconError(f"{path}: {unusable.get('time') or missing_channel('time')}.")
    kept = np.isfinite(time := signals["time"]) & (time >= start_s) & (time <= end_s)
    signals = {name: values[kept] for name, values in signals.items()}
    _check_time(path, signals["time"])
    return _on_even_grid(path, _without_wild(path, signals) if bridge_wild else signals, unusable)


def _read_binary(path: Path) -> list[Column]:
    from weio.fast_output_file import load_binary_output

    try:
        # Without the buffer, weio 2.0 fails on uncompressed files.
        data, info = load_binary_output(str(path), use_buffer=True)
    except Exception as error:  # weio raises many kinds
        raise PydisconError(
            f"{path} is cut short or is not an OpenFAST binary output ({error}); copy it again."
        ) from error
    return list(map(Column, info["attribute_names"], info["attribute_units"], data.T))


def _read_bladed(path: Path) -> list[Column]:
    """A run is a pair of files for each group of outputs. Any one of them names the run."""
    from weio.bladed_out_file import read_bladed_output

    groups = []
    for header in sorted(path.parent.iterdir()):
        if header.stem == path.stem and re.fullmatch(r"\.%\d+", header.suffix):
            # A group that is not a time series, or is unreadable, shows as a missing channel.
            with contextlib.suppress(Exception), contextlib.redirect_stdout(io.StringIO()):
                data, info = read_bladed_output(str(header), readTimeFilesOnly=True)
                time = info["MIN"] + info["STEP"] * np.arange(len(data))
                groups.append((time, info["ChannelName"], info["ChannelUnit"], data))
    if not groups:
        raise PydisconError(
            f"no Bladed time series was readable beside {path}; keep each {path.stem}.%NN "
            f"with its {path.stem}.$NN, in a folder whose path has no % in it."
        )
    time = max((group[0] for group in groups), key=len)
    return [Column("Time", "s", time)] + [
        Column(name, unit, values.astype(float))
        for own_time, names, units, data in groups
        if len(own_time) == len(time)
        for name, unit, values in zip(names, units, data.T, strict=False)
    ]


def _to_signals(
    path: Path, columns: list[Column], channel_map: ChannelMap
) -> tuple[dict[str, Floats], dict[str, str]]:
    """A fault of the map is raised. One of a column waits until somebody asks for its signal."""
    headings = [column.heading for column in columns]
    require_mapped(path, headings, channel_map)
    signals, unusable = {}, {}
    for signal, positions in match_columns(headings, channel_map).items():
        first, *twins = (columns[position] for position in positions)
        mapped = channel_map.get(signal, Mapped(first.name))
        quantity = CHANNELS[signal].quantity
        unit = mapped.unit or first.unit
        if signal == "time" and not unit.strip("-()[] ") and not _may_be_days(first.values):
            unit = "s"
        factor = to_si(unit, quantity)
        if any(not np.array_equal(first.values, twin.values, equal_nan=True) for twin in twins):
            unusable[signal] = f"two different columns are called {first.name}; rename one"
        elif is_unit(first.unit) and to_si(first.unit, quantity) != factor:
            raise PydisconError(
                f"{path} gives {first.name} in {first.unit!r} but the channel map says "
                f"{mapped.unit!r}; remove the map's `unit`, or correct the one that is wrong."
            )
        elif first.problem:
            unusable[signal] = first.problem
        elif factor is None:
            unusable[signal] = _unit_advice(first.name, unit, quantity)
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


def _without_wild(path: Path, signals: dict[str, Floats]) -> dict[str, Floats]:
    time, bridged = signals["time"], dict(signals)
    for name, values in signals.items():
        if name in _COMPUTED or CHANNELS[name].quantity == "number":
            continue
        wild = wild_samples(values, circular=name == "azimuth")
        if time[0] == 0:
            wild[:LONGEST_RUN] = False  # a simulation starts with a jolt
        if wild.any():
            good = np.isfinite(values) & ~wild
            bridged[name] = np.where(wild, _resample(name, time, time[good], values[good]), values)
            logging.getLogger(__name__).warning(
                f"{path}: bridged {wild.sum()} wild sample{'s' * int(wild.sum() > 1)} of {name}, "
                f"the first at {time[wild][0]:g} s."
            )
    return bridged


def _on_even_grid(path: Path, signals: dict[str, Floats], unusable: dict[str, str]) -> Log:
    time = signals["time"]
    steps = np.diff(time)
    usual = float(np.median(steps))
    # Times that are only rounded, as in text files, keep their rows as they are.
    even = np.linspace(time[0], time[-1], len(time))
    if np.abs(time - even).max() > 0.3 * usual:
        usual = float(steps[(steps > 0.5 * usual) & (steps < 1.5 * usual)].mean())
        even = np.linspace(time[0], time[-1], round((time[-1] - time[0]) / usual) + 1)
        signals = {name: _resample(name, even, time, values) for name, values in signals.items()}
    return Log(str(path), float(even[1] - even[0]), signals | {"time": even}, unusable)


def _resample(name: str, even: Floats, time: Floats, values: Floats) -> Floats:
    if name == "azimuth":
        return np.asarray(np.angle(np.interp(even, time, np.exp(1j * values))) % (2 * np.pi))
    return np.asarray(np.interp(even, time, values))
