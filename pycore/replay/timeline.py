"""Puts the periods of many logs on one time axis, and says why any part of it is unknown."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from itertools import pairwise
from pathlib import Path
from typing import Literal

from msgspec.structs import replace

from pycore.errors import PydisconError
from pycore.logs.tables.table import DATE_ORDERS
from pycore.replay.periods import LogPeriods, Period

Clock = Literal["dates", "logged", "end_to_end"]

# Loggers start each file a little early or late.
_SLACK_S = 2.0
_NO_LOG = "no log covers this time"
FAILED = "a log failed"


@dataclass(frozen=True)
class Timeline:
    """With `dates`, times count from `origin`, the midnight before the first log."""

    clock: Clock
    origin: datetime | None
    notes: list[str]
    monitors: dict[str, list[Period]]


def times_in_names(paths: Sequence[Path], pattern: str) -> dict[Path, datetime]:
    """When each log starts. `pattern` is `strptime`'s, for a name with or without its endings."""
    starts = {}
    for path in paths:
        for name in (path.name, path.stem, path.name.partition(".")[0]):
            try:
                starts[path] = datetime.strptime(name, pattern)
            except ValueError as error:
                cause = error
            else:
                break
        else:
            raise PydisconError(
                f"--time-from-name does not fit {path} ({cause}); write the whole name, as "
                "WT7_%Y%m%d_%H%M is for WT7_20260131_1200.csv."
            )
    return starts


def make_timeline(
    paths: Sequence[Path],
    logs: Mapping[Path, LogPeriods],
    causes: Mapping[Path, str],
    starts: Mapping[Path, datetime],
) -> Timeline:
    """`paths` are in the order given, and each is among `logs` or has failed for its `cause`."""
    logs = {path: logs[path] for path in paths if path in logs}
    clock, origin, shifts_s, notes = _placed(logs, starts)
    # A failed log has no times. Unless its name has, it lies after the log that it was given after.
    spans, at_s = [], min(logs[path].start_s + shifts_s[path] for path in logs)
    for path in paths:
        if path in logs:
            at_s = logs[path].end_s + shifts_s[path]
            spans.append((logs[path].start_s + shifts_s[path], at_s, path))
        else:
            failed_s = (starts[path] - origin).total_seconds() if starts and origin else at_s
            spans.append((failed_s, failed_s - _SLACK_S, path))
    spans.sort(key=lambda span: span[0] - 2 * _SLACK_S * (span[2] in causes and not starts))

    monitors: dict[str, list[Period]] = {name: [] for name in next(iter(logs.values())).monitors}
    until_s, overlapping, failed = spans[0][0], [], list[Path]()

    def unknown_until(end_s: float) -> None:
        """Failed logs share the hole, since nothing says how long each was."""
        nonlocal until_s
        hole_s = end_s - until_s if end_s - until_s > _SLACK_S else 0.0
        reasons = [(str(path), f"{FAILED}: {causes[path].rstrip('.')}") for path in failed]
        parts: Sequence[tuple[str | None, str]] = reasons or [(None, _NO_LOG)] * (hole_s > 0)
        for log, reason in parts:
            start_s, until_s = until_s, until_s + hole_s / len(parts)
            for periods in monitors.values():
                periods.append(Period(start_s, until_s, "unknown", reason, log=log))
        failed.clear()

    for start_s, end_s, path in spans:
        if path in logs or starts:
            unknown_until(start_s)
        if path in causes:
            failed.append(path)
            continue
        if start_s < until_s - _SLACK_S:
            overlapping.append(path)
        for name, periods in monitors.items():
            periods += _from(until_s, logs[path].monitors[name], shifts_s[path], str(path))
        until_s = max(until_s, end_s)
    unknown_until(until_s)
    if overlapping:
        notes.append(
            f"Where logs overlap, the trend has only the one that starts first: {overlapping[0]}"
            + f" and {len(overlapping) - 1} more" * (len(overlapping) > 1)
            + " lost a part. A trend is for one turbine, by a clock without summer time."
        )
    return Timeline(clock, origin, notes, monitors)


def _from(since_s: float, periods: Sequence[Period], shift_s: float, log: str) -> list[Period]:
    """Moved onto the axis. The first begins at `since_s`, so that no sliver is left before it."""
    moved = [
        replace(one, start_s=one.start_s + shift_s, end_s=one.end_s + shift_s, log=log)
        for one in periods
        if one.end_s + shift_s > since_s
    ]
    if moved:
        moved[0].start_s = since_s
    return moved


def _dates(logs: Mapping[Path, LogPeriods]) -> tuple[dict[Path, datetime], list[str]]:
    """By the order of day and month that fits all the logs, and puts them closest together."""
    readings = [
        {path: log.origins[order] for path, log in logs.items()}
        for order in DATE_ORDERS
        if all(order in log.origins for log in logs.values())
    ]
    if not readings:
        return {}, []
    spans = [
        max(days) - min(days) for days in ([x.date() for x in one.values()] for one in readings)
    ]
    first, *others = (one for one, span in zip(readings, spans, strict=True) if span == min(spans))
    path = next(iter(logs))
    note = f"Nothing shows which number in a date is the day; {path} is taken to be of "
    note += f"{first[path]:%d %B %Y}."
    return first, [note] * any(other != first for other in others)


def _placed(
    logs: Mapping[Path, LogPeriods], starts: Mapping[Path, datetime]
) -> tuple[Clock, datetime | None, dict[Path, float], list[str]]:
    """The clock and its origin, what to add to each log's times, and a note if that is assumed."""
    dates, notes = (starts, []) if starts else _dates(logs)
    if len({one.tzinfo is None for one in dates.values()}) == 1:
        origin = min(dates.values()).replace(hour=0, minute=0, second=0, microsecond=0)
        shifts_s = {
            path: (dates[path] - origin).total_seconds() - log.start_s * bool(starts)
            for path, log in logs.items()
        }
        return "dates", origin, shifts_s, notes
    spans = sorted((log.start_s, log.end_s) for log in logs.values())
    dated = [path for path, log in logs.items() if log.origins]
    if not dated and all(later[0] > first[1] - _SLACK_S for first, later in pairwise(spans)):
        return "logged", None, dict.fromkeys(logs, 0.0), []
    shifts_s, until_s = {}, 0.0
    for path, log in logs.items():
        shifts_s[path], until_s = until_s - log.start_s, until_s + log.end_s - log.start_s
    why = "Their times overlap"
    if dated:
        undated = next((path for path, log in logs.items() if not log.origins), None)
        why = f"{undated} has no dates" if undated else "Their dates are not written alike"
    note = (
        f"The logs are laid end to end, in the order given. {why}; if their names hold the time, "
        "give --time-from-name."
    )
    return "end_to_end", None, shifts_s, [note]
