"""One turbine's ten-minute means, in order of time and without repeats."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import UTC, datetime, tzinfo
from typing import Any, TypeAlias

import numpy as np

from pycore.arrays import Floats, Mask
from pycore.errors import PydisconError

Words: TypeAlias = np.ndarray[Any, np.dtype[np.str_]]

_STEPS_S = 300, 900
# A few times come twice when a clock is set back. More than that, and the rows are not one series.
_MOST_CLASHES = 0.05
_FROZEN_ROWS = 6
_WIND_M_S, _TEMPERATURE_C = (0, 60), (-60, 60)


@dataclass(frozen=True)
class Record:
    """`time_s` counts from 1970: by UTC if there is a `zone`, or else by the file's own clock.

    A missing value is NaN. `states` are columns of words, by signal. `notes` are for the user.
    """

    time_s: Floats
    wind_m_s: Floats
    power_kw: Floats
    temperature_c: Floats
    states: Mapping[str, Words] = field(default_factory=dict)
    zone: tzinfo | None = None
    step_s: float = 600.0
    notes: tuple[str, ...] = ()

    @property
    def values(self) -> Floats:
        return np.column_stack([self.wind_m_s, self.power_kw, self.temperature_c])

    @property
    def follows(self) -> Mask:
        """True for a row that comes one step after the one before."""
        return np.asarray(np.diff(self.time_s, prepend=-np.inf) < 1.5 * self.step_s)

    def rows(self, chosen: Any) -> "Record":
        wind, power, temperature = self.values[chosen].T
        states = {name: words[chosen] for name, words in self.states.items()}
        return Record(
            self.time_s[chosen],
            wind,
            power,
            temperature,
            states,
            self.zone,
            self.step_s,
            self.notes,
        )

    def noting(self, count: int, note: str) -> "Record":
        """`note` has braces for the count of rows."""
        rows = f"{count:,} row{'s' * (count > 1)}"
        return replace(self, notes=(*self.notes, note.format(rows))) if count else self

    def stamp(self, time_s: float) -> str:
        moment = datetime.fromtimestamp(round(time_s), self.zone or UTC)
        return (moment if self.zone else moment.replace(tzinfo=None)).isoformat(timespec="minutes")


def tidied(record: Record) -> Record:
    """Sorted, with each time once, and without rows that are incomplete, impossible or frozen."""
    record = record.rows(np.flatnonzero(np.isfinite(record.time_s)))
    record = _once_each(_with_step(record.rows(np.argsort(record.time_s, kind="stable"))))
    possible = np.isfinite(record.power_kw)
    for values, (least, most) in (
        (record.wind_m_s, _WIND_M_S),
        (record.temperature_c, _TEMPERATURE_C),
    ):
        possible &= (values >= least) & (values <= most)
    note = "Left out: {} with a missing or impossible wind, power or temperature."
    record = record.rows(possible).noting(int((~possible).sum()), note)
    # A lost link repeats the last values. So may a calm, which does no harm.
    changed = np.diff(record.values, axis=0, prepend=np.nan).any(axis=1)
    stretch = np.cumsum(changed)
    frozen = (np.bincount(stretch)[stretch] >= _FROZEN_ROWS) & ~changed & (record.wind_m_s > 0)
    note = "Left out: {} with the same wind, power and temperature for an hour."
    return record.rows(~frozen).noting(int(frozen.sum()), note)


def _with_step(record: Record) -> Record:
    steps = np.diff(record.time_s)
    if not (steps > 0).any():
        raise PydisconError("the SCADA has under two rows with different times; check the file.")
    step_s = 60 * round(float(np.median(steps[steps > 0])) / 60)
    if not _STEPS_S[0] <= step_s <= _STEPS_S[1]:
        raise PydisconError(
            f"the SCADA has a row every {np.median(steps[steps > 0]):g} s, but the method is for "
            "ten-minute means; export those, or give a fast log to `discon replay`."
        )
    return replace(record, step_s=float(step_s))


def _once_each(record: Record) -> Record:
    again = np.diff(record.time_s, prepend=-np.inf) < 0.5 * record.step_s
    first = np.flatnonzero(~again)[np.cumsum(~again) - 1]
    same = np.isclose(record.values, record.values[first], equal_nan=True).all(axis=1)
    clashes = np.flatnonzero(~same)
    if len(clashes) > max(_MOST_CLASHES * len(again), 3600 / record.step_s):
        raise PydisconError(
            f"{len(clashes):,} rows repeat a time with other values, the first at "
            f"{record.stamp(record.time_s[clashes[0]])}; if they are of several turbines, name "
            "that column as `turbine` in a channel map and choose one with --turbine."
        )
    kept = record.rows(~again).noting(int((again & same).sum()), "Left out: {} given twice.")
    if not len(clashes):
        return kept
    note = (
        "Left out: {} with an earlier row's time and other values, the first at "
        f"{record.stamp(record.time_s[clashes[0]])}."
    )
    advice = "" if record.zone else " If the clock is set back in autumn, give --time-zone."
    return kept.noting(len(clashes), note + advice)
