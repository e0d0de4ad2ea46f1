"""One log as the periods that each monitor judged. A worker makes them, and only they are kept."""

import logging
from collections.abc import Iterable, Iterator
from datetime import datetime
from typing import Any

import msgspec
import numpy as np

from pycore.config.schema import Setup
from pycore.feature.report import ReportPart
from pycore.feature.trend import Judged
from pycore.logs.log import LONGEST_BRIDGE_S, Log, runs_of
from pycore.replay.completion import completed
from pycore.replay.monitors import NEEDED, Healthy, Replay
from pycore.runtime.features import report_parts

Values = dict[str, float | list[float]]

# Less of a log between two gaps is too little for any monitor.
_LEAST_STRETCH_S = 60.0
_GAP = "the log has a gap"


class Period(msgspec.Struct, gc=False):
    """`values` are the monitor's estimates and their errors. An unknown period has none."""

    start_s: float
    end_s: float
    verdict: str
    reason: str
    values: Values = {}
    log: str | None = None


class LogPeriods(msgspec.Struct):
    """Each monitor's periods run from `start_s` to `end_s` without a hole.

    Times and `origins` are the log's own.
    """

    origins: dict[str, datetime]
    start_s: float
    end_s: float
    monitors: dict[str, list[Period]]


def trended_parts() -> dict[str, ReportPart]:
    return {name: part for name, part in report_parts().items() if part.quantities}


def replayed_by_period(stretches: Iterable[Log], setup: Setup, healthy: Healthy) -> dict[str, Any]:
    """The results for the longest part without a gap, and as `periods` those for all of the log."""
    replay, parts = Replay(setup), trended_parts()
    logs = list(stretches)
    start_s, end_s = float(logs[0].time[0]), float(logs[-1].time[-1] + logs[-1].step_s)
    whole = [part for log in logs for part in _between_gaps(log, setup)]
    longest = max(whole or logs, key=lambda log: np.ptp(log.time))
    found: dict[str, list[Period]] = {name: [] for name in parts}
    for log in [one for one in whole if np.ptp(one.time) >= _LEAST_STRETCH_S] or [longest]:
        own, judged = replay.by_period(log, healthy)
        if log is longest:
            results = own
        for name, part in parts.items():
            found[name] += (_period(one, part) for one in judged[name])
            found[name][-1].end_s += log.step_s  # the last row stands for one step too
    if np.ptp(longest.time) < end_s - start_s - 1.5 * longest.step_s:
        logging.getLogger(__name__).warning(
            f"{longest.source} has gaps. The trend has the parts between them, and the log's own "
            f"result is that from {longest.time[0]:g} s to {longest.time[-1]:g} s."
        )
    monitors = {name: list(_filled(periods, start_s, end_s)) for name, periods in found.items()}
    return results | {
        "periods": msgspec.to_builtins(LogPeriods(dict(longest.origins), start_s, end_s, monitors))
    }


def _between_gaps(log: Log, setup: Setup) -> list[Log]:
    """The parts in which none of the signals is missing that every monitor needs."""
    signals, kept = completed(log, setup).signals, np.ones(len(log.time), bool)
    for name in signals.keys() & NEEDED:
        for first, end in runs_of(~np.isfinite(signals[name])):
            kept[first:end] &= (end - first) * log.step_s <= LONGEST_BRIDGE_S
    if kept.all():
        return [log]
    return [
        log.between(*log.time[[first, end - 1]]) for first, end in runs_of(kept) if end > first + 1
    ]


def _period(judged: Judged, part: ReportPart) -> Period:
    start_s, end_s, result = judged
    verdict = part.verdict(result)
    values: Values = {}
    for one in part.quantities if verdict != "unknown" else ():
        pair = {key: result.get(key) for key in (one.key, one.sd_key)}
        if all(np.isfinite(np.asarray(value, float)).all() for value in pair.values()):
            values |= {key: np.asarray(value, float).tolist() for key, value in pair.items()}
    return Period(start_s, end_s, verdict, result["reason"], values)


def _filled(periods: list[Period], start_s: float, end_s: float) -> Iterator[Period]:
    for period in periods:
        if period.start_s > start_s + 1e-6:
            yield Period(start_s, period.start_s, "unknown", _GAP)
        yield period
        start_s = period.end_s
    if end_s > start_s + 1e-6:
        yield Period(start_s, end_s, "unknown", _GAP)
