"""The one log reader: from a file of any format to evenly sampled signals in SI units."""

import logging
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from pathlib import Path
from typing import NamedTuple

import numpy as np

from pycore.arrays import Floats
from pycore.errors import PydisconError
from pycore.logs.channels import READ_CHANNELS
from pycore.logs.columns import ChannelMap, Wanted
from pycore.logs.derived import WIND_COMPONENTS, in_rotor_frame, with_wind_speed
from pycore.logs.log import Log, missing_channels
from pycore.logs.sampling.clock import between_gaps, check_time, spread
from pycore.logs.sampling.grid import Samples, on_grid
from pycore.logs.tables.in_si import in_si
from pycore.logs.tables.opening import read_columns
from pycore.logs.tables.table import DAY_S, Column

# A slow channel's samples from so far outside a part of the log still give its ends.
_OWN_CLOCK_REACH_S = 600.0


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
    return _as_log(path, wanted, _read_rows(path, wanted, start_s, end_s), bridge_wild)


def read_stretches(
    path: Path, channel_map: ChannelMap | None, start_s: float, end_s: float
) -> list[Log]:
    """As `read_log`, but rows that are missing only part the log, which gives one for each part."""
    wanted = Wanted(READ_CHANNELS, channel_map or {})
    rows = _read_rows(path, wanted, start_s, end_s)
    parts = between_gaps(path, rows.time)
    if len(rows.time[parts[0]]) == len(rows.time):  # whole, so that it is never held twice
        return [_as_log(path, wanted, rows, True)]
    return [_as_log(path, wanted, rows.part(part), True) for part in parts]


def read_output(path: Path) -> Log:
    """What a run of ours wrote, however long."""
    return read_log(path, bridge_wild=False, any_size=True)


class _Rows(NamedTuple):
    """A file's signals as they were sampled, with what the `Log` says of them."""

    time: Floats
    sampled: dict[str, Samples]
    unusable: dict[str, str]
    advice: str
    origins: dict[str, datetime]

    def part(self, rows: slice) -> "_Rows":
        time, sampled = self.time[rows], {}
        for name, (own_s, values) in self.sampled.items():
            if own_s is self.time:
                sampled[name] = Samples(time, values[rows])
            else:
                near = (own_s > time[0] - _OWN_CLOCK_REACH_S) & (
                    own_s < time[-1] + _OWN_CLOCK_REACH_S
                )
                sampled[name] = Samples(own_s[near], values[near])
        return self._replace(time=time, sampled=sampled)


def _as_log(path: Path, wanted: Wanted, rows: _Rows, bridge_wild: bool) -> Log:
    check_time(path, rows.time)
    signals, own_steps_s = on_grid(path, rows.time, rows.sampled, bridge_wild)
    step_s = float(signals["time"][1] - signals["time"][0])
    log = Log(
        str(path),
        step_s,
        signals,
        rows.unusable,
        own_steps_s,
        advice=rows.advice,
        origins=rows.origins,
    )
    log = with_wind_speed(in_rotor_frame(log, wanted.channel_map))
    # The monitors do without a signal that they can spare, so nothing else would say this.
    for name in sorted(log.unusable.keys() & {*wanted.channel_map, "temperature"}):
        logging.getLogger(__name__).warning(f"{path}: {name} is left out: {log.unusable[name]}.")
    return log


def _read_rows(path: Path, wanted: Wanted, start_s: float, end_s: float) -> _Rows:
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
    return _Rows(time, sampled, unusable, advice, _dates_of(clock, origin_s))


def _dates_of(clock: Column, stamp_s: float) -> dict[str, datetime]:
    if clock.stamps in ("utc", "local"):
        epoch = datetime(1970, 1, 1, tzinfo=UTC if clock.stamps == "utc" else None)
        with suppress(OverflowError, ValueError):  # a year that no calendar has
            later = clock.days_later.items()
            return {order: epoch + timedelta(days, float(stamp_s)) for order, days in later}
    return {}


def _seconds(clock: Column) -> Floats:
    """The time of day runs on past midnight."""
    return np.unwrap(clock.values, period=DAY_S) if clock.stamps == "clock" else clock.values
