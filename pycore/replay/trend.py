"""Each monitor over time: its periods, their sums by verdict, and their means by interval."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import datetime
from math import ceil, floor

import msgspec
import numpy as np

from pycore.feature.trend import Quantity
from pycore.replay.periods import Period, Values, trended_parts
from pycore.replay.timeline import FAILED, Clock, Timeline

_HOUR_S, _DAY_S = 3600.0, 86_400.0
# The shortest of these is taken that gives a table of no more rows than a month has days.
_INTERVALS_S = 600.0, _HOUR_S, 6 * _HOUR_S, _DAY_S, 7 * _DAY_S, 28 * _DAY_S, 364 * _DAY_S
_MOST_INTERVALS = 32
# So much of a period may reach into the next interval, by a logger's rounding, and not count.
_SLIVER_S = 2.0


class Total(msgspec.Struct):
    """All the periods with one verdict, or all that are unknown for one kind of reason.

    The `reason` is that of the last. Failed logs are of one kind; their periods have the causes.
    """

    verdict: str
    duration_s: float
    periods: int
    first_s: float
    last_s: float
    reason: str


class Interval(msgspec.Struct):
    """`values` are means over the time in which they were known.

    Each error is the mean of the periods' errors, since most of an error is the same in all.
    """

    start_s: float
    end_s: float
    verdicts_s: dict[str, float]
    values: Values


class MonitorTrend(msgspec.Struct):
    totals: list[Total]
    intervals: list[Interval]
    periods: list[Period]


class Trend(msgspec.Struct):
    clock: Clock
    origin: datetime | None
    start_s: float
    end_s: float
    interval_s: float
    notes: list[str]
    monitors: dict[str, MonitorTrend]


def make_trend(timeline: Timeline) -> Trend:
    some, parts, monitors = next(iter(timeline.monitors.values())), trended_parts(), {}
    for interval_s in _INTERVALS_S:
        logged = {at for one in some if _has_rows(one) for at in _reached(one, interval_s)}
        if len(logged) <= _MOST_INTERVALS:
            break
    if len(every := range(min(logged), max(logged) + 1)) <= 2 * _MOST_INTERVALS:
        logged = set(every)
    for name, periods in timeline.monitors.items():
        quantities = parts[name].quantities
        for quantity in quantities:
            if quantity.circular:
                _unwrap(periods, quantity.key)
        intervals = list(_intervals(periods, quantities, interval_s, sorted(logged)))
        monitors[name] = MonitorTrend(_totals(periods), intervals, periods)
    span_s = some[0].start_s, some[-1].end_s
    return Trend(timeline.clock, timeline.origin, *span_s, interval_s, timeline.notes, monitors)


def _has_rows(period: Period) -> bool:
    """A hole of years, as after a logger's clock was reset, must not coarsen the table."""
    return period.log is not None and not period.reason.startswith(FAILED)


def _reached(period: Period, interval_s: float) -> range:
    first = floor((period.start_s + _SLIVER_S) / interval_s)
    return range(first, max(ceil((period.end_s - _SLIVER_S) / interval_s), first + 1))


def _unwrap(periods: Sequence[Period], key: str) -> None:
    """So that 359° and 1° have a mean of 0°."""
    known = [one.values for one in periods if key in one.values]
    for values, angle in zip(
        known, np.unwrap([one[key] for one in known], period=360), strict=True
    ):
        values[key] = float(angle)


def _totals(periods: Sequence[Period]) -> list[Total]:
    """The known verdicts and then the unknown ones, the longest first."""
    totals: dict[tuple[str, str], Total] = {}
    for one in periods:
        # Reasons that differ only in their figures are of one kind.
        kind = re.sub(r"-?\d[\d.]*", "", one.reason) if one.verdict == "unknown" else ""
        kind, reason = (FAILED, FAILED) if kind.startswith(FAILED) else (kind, one.reason)
        total = totals.setdefault((one.verdict, kind), Total(one.verdict, 0, 0, one.start_s, 0, ""))
        total.duration_s += one.end_s - one.start_s
        total.periods, total.last_s, total.reason = total.periods + 1, one.end_s, reason
    return sorted(totals.values(), key=lambda one: (one.verdict == "unknown", -one.duration_s))


def _intervals(
    periods: Sequence[Period], quantities: Sequence[Quantity], interval_s: float, numbers: list[int]
) -> Iterator[Interval]:
    starts_s, ends_s = np.array([(one.start_s, one.end_s) for one in periods]).T
    for number in numbers:
        start_s = max(number * interval_s, periods[0].start_s)
        end_s = min((number + 1) * interval_s, periods[-1].end_s)
        shared_s = np.minimum(ends_s, end_s) - np.maximum(starts_s, start_s)
        least_s = min(_SLIVER_S, shared_s.max() / 2)
        rows = np.flatnonzero(shared_s > least_s).tolist()
        within = [(periods[at], float(shared_s[at])) for at in rows]
        verdicts_s, values = defaultdict[str, float](float), {}
        for one, seconds in within:
            verdicts_s[one.verdict] += seconds
        for key in (key for one in quantities for key in (one.key, one.sd_key)):
            if known := [
                (one.values[key], seconds) for one, seconds in within if key in one.values
            ]:
                estimates, weights = zip(*known, strict=True)
                values[key] = np.average(estimates, 0, weights).tolist()
        yield Interval(start_s, end_s, dict(verdicts_s), values)
