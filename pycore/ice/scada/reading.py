"""SCADA exports, in any format that a log may have, as one record."""

import unicodedata
from collections.abc import Sequence
from dataclasses import replace
from datetime import UTC, tzinfo
from pathlib import Path
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

import numpy as np
import pandas as pd

from pycore.arrays import Floats
from pycore.errors import PydisconError
from pycore.ice.scada.record import Record, Words, tidied
from pycore.logs.channels import CHANNELS, Channel
from pycore.logs.columns import ChannelMap, Wanted
from pycore.logs.log import listed
from pycore.logs.tables.in_si import in_si
from pycore.logs.tables.opening import read_columns
from pycore.logs.tables.table import DAY_S, Column
from pycore.logs.units import to_si

SCADA_CHANNELS = {
    "time": Channel("Time", "s", CHANNELS["time"].aliases),
    "date": Channel("Date", "s"),
    "wind_speed": Channel("Wind speed", "m/s", ("Nacelle wind speed",)),
    "power": Channel("Power", "kW", ("Active power", "Output power", "Electrical power")),
    "temperature": Channel(
        "Ambient temperature",
        "degC",
        ("Air temperature", "AirTemp", "Outdoor temperature", "Nacelle ambient temperature"),
    ),
    "state": Channel("State", "", ("Operating state", "Turbine state")),
    "status": Channel("Status", "", ("Status code", "Turbine status")),
    "ice_detected": Channel("Ice detected", "", ("Ice detector", "Ice alarm")),
    "heating": Channel("Heating", "", ("Blade heating", "IPS")),
    "turbine": Channel("Turbine", "", ("Turbine name", "Turbine ID", "Wind turbine name")),
}
_NEEDED = ("time", "wind_speed", "power", "temperature")
# Spreadsheets count days from the last of 1899. No SCADA is from before 1980 or after 2100.
_SPREADSHEET_ZERO_S = -25_569 * DAY_S
_YEARS_S = 3.2e8, 4.1e9


def read_scada(
    paths: Sequence[Path], channel_map: ChannelMap, time_zone: str = "", turbine: str = ""
) -> Record:
    """`time_zone` is that of stamps which state none. `turbine` chooses among a file's turbines."""
    zone = _zone_of(time_zone) if time_zone else None
    parts = [_read(path, channel_map, zone, turbine) for path in paths]
    for path, part in zip(paths, parts, strict=True):
        if (part.states.keys(), part.zone) != (parts[0].states.keys(), parts[0].zone):
            raise PydisconError(
                f"{path} and {paths[0]} differ in their state columns, or only one states a time "
                "zone; export them alike."
            )
    wind, power, temperature = np.concatenate([part.values for part in parts]).T
    states = {name: np.concatenate([one.states[name] for one in parts]) for name in parts[0].states}
    names = np.unique(states.pop("turbine", np.array([""])))
    if len(names := names[names != ""]) > 1:
        raise PydisconError(
            f"the SCADA is of several turbines ({_some(names)}); choose one with --turbine."
        )
    time_s = np.concatenate([part.time_s for part in parts])
    return tidied(Record(time_s, wind, power, temperature, states, parts[0].zone))


def as_word(text: str) -> str:
    """So that `ok` is `OK`, and the code `7.0` is `7`."""
    try:
        return f"{float(text.replace(',', '.')):.12g}"
    except ValueError:
        return " ".join(unicodedata.normalize("NFKC", text).split()).upper()


def _zone_of(name: str) -> tzinfo:
    try:
        return ZoneInfo(name)
    except (ZoneInfoNotFoundError, ValueError, OSError):
        raise PydisconError(f"{name!r} is no time zone; give one like Europe/Helsinki.") from None


def _read(path: Path, channel_map: ChannelMap, zone: tzinfo | None, turbine: str) -> Record:
    wanted = Wanted(SCADA_CHANNELS, channel_map)
    columns, unusable = in_si(path, read_columns(path, wanted)[0], wanted)
    reasons = [reason for name, reason in unusable.items() if name != "date"]
    needed = (*_NEEDED, "turbine") if turbine else _NEEDED
    if absent := [f"`{name}`" for name in needed if name not in {*columns, *unusable}]:
        reasons.append(f"name the columns for {listed(absent)} in a channel map (--channels)")
    if any(column.time for column in columns.values()):
        reasons.append("its channels have different times; export them as one table")
    if reasons:
        raise PydisconError(f"{path}: {'. Also, '.join(reasons)}.")
    time_s, is_utc = _times(path, columns["time"], columns.get("date"))
    wind, power_w, temperature = (columns[name].values.astype(float) for name in _NEEDED[1:])
    states = {
        name: _words(column)
        for name, column in columns.items()
        if SCADA_CHANNELS[name].quantity == "words"
    }
    record = Record(
        time_s, wind, power_w / 1e3, temperature, states, zone or (UTC if is_utc else None)
    )
    if turbine:
        if not (chosen := states["turbine"] == as_word(turbine)).any():
            names = _some(np.unique(states["turbine"]))
            raise PydisconError(f"{path} has no turbine {turbine!r}; choose one of {names}.")
        record = record.rows(chosen)
    return (
        replace(record, time_s=_in_utc(path, record.time_s, zone))
        if zone and not is_utc
        else record
    )


def _some(names: Words) -> str:
    return ", ".join(names[:8]) + ", …" * (len(names) > 8)


def _words(column: Column) -> Words:
    codes, at = np.unique(column.values, return_inverse=True)
    texts = (
        "" if np.isnan(code) else column.words[int(code)] if column.words else str(code)
        for code in codes
    )
    return np.array([as_word(text) for text in texts], str)[at]


def _times(path: Path, time: Column, date: Column | None) -> tuple[Floats, bool]:
    """Seconds since 1970, and whether they are by UTC."""
    seconds, doubt = time.values, time.date_doubt
    if time.stamps == "clock" and not doubt:
        if date is None or not date.stamps:
            doubt = "the times have no date"
        else:
            seconds, doubt = date.values + seconds, date.date_doubt
    elif not time.stamps:
        if to_si(time.unit, "time") == DAY_S:
            seconds = np.round(seconds + _SPREADSHEET_ZERO_S)
        if not (np.isfinite(seconds).any() and _YEARS_S[0] < np.nanmedian(seconds) < _YEARS_S[1]):
            doubt = "the times are neither dates, nor seconds since 1970, nor a spreadsheet's days"
    if doubt:
        raise PydisconError(f"{path}: {doubt}; write times like 2026-01-31 12:10.")
    return seconds, time.stamps == "utc" or (not time.stamps and seconds is time.values)


def _in_utc(path: Path, local_s: Floats, zone: tzinfo) -> Floats:
    """Of the hour that comes twice in autumn, each time's first row is the one in summer time."""
    stamps = pd.DatetimeIndex(pd.to_datetime(local_s, unit="s"))
    newest_first = np.nansum(np.sign(np.diff(local_s))) < 0
    summer = ~stamps.duplicated("last" if newest_first else "first")
    placed = stamps.tz_localize(zone, ambiguous=summer, nonexistent="NaT")
    if (skipped := placed.isna() & stamps.notna()).any():
        raise PydisconError(
            f"{path} has the time {stamps[skipped][0]}, which clocks in {zone} skip; the logger "
            "keeps no summer time, so leave out --time-zone."
        )
    return np.asarray((placed - pd.Timestamp(0, tz="UTC")).total_seconds(), float)
