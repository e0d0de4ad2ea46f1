"""The one log reader: from a file of any format to evenly sampled signals in SI units."""

import logging
from pathlib import Path

import numpy as np

from pycore.arrays import Floats
from pycore.errors import PydisconError
from pycore.logs.channels import READ_CHANNELS
from pycore.logs.columns import ChannelMap, Wanted
from pycore.logs.derived import WIND_COMPONENTS, in_rotor_frame, with_wind_speed
from pycore.logs.log import Log, missing_channels
from pycore.logs.sampling.clock import check_time, spread
from pycore.logs.sampling.grid import Samples, on_grid
from pycore.logs.tables.in_si import in_si
from pycore.logs.tables.opening import read_columns
from pycore.logs.tables.table import DAY_S, Column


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
    wanted = Wanted(READ_CHANNELS, channel_map or {}, any_size)
    found, advice = read_columns(path, wanted)
    if "wind_speed" in found:
        found = {name: one for name, one in found.items() if name not in WIND_COMPONENTS}
    columns, unusable = in_si(path, found, wanted)
    if "time" not in columns:
        reason = unusable.get("time") or (
            f"{missing_channels('time')}, or give the time between rows there as "
            "`time = {step_s = 0.04}`"
        )
        raise PydisconError(f"{path}: {reason}.")
    time, sampled = _between(columns, start_s, end_s)
    check_time(path, time)
    signals, own_steps_s = on_grid(path, time, sampled, bridge_wild)
    step_s = float(signals["time"][1] - signals["time"][0])
    log = Log(str(path), step_s, signals, unusable, own_steps_s, advice=advice)
    log = with_wind_speed(in_rotor_frame(log, wanted.channel_map))
    # The monitors do without a signal that they can spare, so nothing else would say this.
    for name in sorted(log.unusable.keys() & {*wanted.channel_map, "temperature"}):
        logging.getLogger(__name__).warning(f"{path}: {name} is left out: {log.unusable[name]}.")
    return log


def read_output(path: Path) -> Log:
    """What a run of ours wrote, however long."""
    return read_log(path, bridge_wild=False, any_size=True)


def _between(
    columns: dict[str, Column], start_s: float, end_s: float
) -> tuple[Floats, dict[str, Samples]]:
    """The rows' times and each signal's samples. It uses up `columns`."""
    clock = columns.pop("time")
    time = _seconds(clock)
    origin_s = time[np.argmax(np.isfinite(time))] if clock.stamps and len(time) else 0.0
    time -= origin_s
    # Rows that each hold some of the signals share their stamps for another reason.
    if any(np.isfinite(one.values).all() for one in columns.values()):
        time = spread(time)
    kept = np.isfinite(time) & (time >= start_s) & (time <= end_s)
    rows = slice(None) if kept.all() else kept
    time, sampled = time[rows], {}
    for name in list(columns):
        column = columns.pop(name)
        if column.time is None:
            sampled[name] = Samples(time, column.values[rows])
        else:
            own_s = _seconds(column.time) - (origin_s if column.time.stamps else 0.0)
            sampled[name] = Samples(own_s, column.values)
    return time, sampled


def _seconds(clock: Column) -> Floats:
    """The time of day runs on past midnight."""
    return np.unwrap(clock.values, period=DAY_S) if clock.stamps == "clock" else clock.values
