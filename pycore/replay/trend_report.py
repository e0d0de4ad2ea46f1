"""The trend in words, tables and plots."""

from collections.abc import Mapping, Sequence
from datetime import timedelta
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from pycore.arrays import Floats, Mask
from pycore.feature.report import ReportPart
from pycore.feature.trend import Quantity
from pycore.logs.log import runs_of
from pycore.replay.periods import Period, Values, trended_parts
from pycore.replay.timeline import FAILED
from pycore.replay.trend import MonitorTrend, Total, Trend
from pycore.report.page import Scene, write_page
from pycore.report.plots import BLUE, GREEN, GREY, ORANGE, panels
from pycore.report.tables import duration_text, numbers_cell, table_lines

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_RED, _PALE = "#b42318", "#e3e5e8"
_UNITS_S = {"days": 86_400.0, "h": 3600.0, "s": 1.0}


def trend_lines(trend: Trend) -> list[str]:
    lines = [_span(trend), *trend.notes]
    for name, part in trended_parts().items():
        monitor = trend.monitors[name]
        lines += ["", part.title]
        lines += [f"  {_sentence(trend, total)}" for total in monitor.totals]
        if _quantities(monitor, part):
            lines += table_lines(_table(trend, monitor, part))
    return lines


def write_trend_page(path: Path, trend: Trend, turbine: str, causes: Mapping[Path, str]) -> None:
    scenes = [_scene(trend, trend.monitors[name], part) for name, part in trended_parts().items()]
    if causes:
        count = f"{len(causes)} log{'s' * (len(causes) > 1)}"
        scenes.append(
            Scene(
                "Failed logs",
                ["Their time is unknown in every trend."],
                messages=[_named(log, cause) for log, cause in causes.items()],
                messages_title="Causes",
                headline=f"{count} could not be replayed",
                alarming=True,
            )
        )
    write_page(path, f"Trends of the {turbine}", " ".join([_span(trend), *trend.notes]), scenes)


def _named(log: Path, cause: str) -> str:
    return cause if log.name in cause else f"{log}: {cause}"


def _when(trend: Trend, time_s: float) -> str:
    if trend.origin is None:
        return f"{time_s:.0f} s"
    # To the nearest minute.
    return f"{trend.origin + timedelta(seconds=time_s + 30):%Y-%m-%d %H:%M}"


def _span(trend: Trend) -> str:
    zone = f" {trend.origin.tzname()}" if trend.origin and trend.origin.tzinfo else ""
    return (
        f"Trend over {duration_text(trend.end_s - trend.start_s)}, from "
        f"{_when(trend, trend.start_s)} to {_when(trend, trend.end_s)}{zone}."
    )


def _sentence(trend: Trend, total: Total) -> str:
    first, last = _when(trend, total.first_s), _when(trend, total.last_s)
    text = f"{total.verdict} for {duration_text(total.duration_s)}, "
    if not total.duration_s:  # a failed log that left no hole between the others
        text = f"{total.verdict} "
    text += f"at {first}" if first == last else f"between {first} and {last}"
    if total.periods > 1 and total.reason == FAILED:
        return f"{text}: {total.periods:,} logs failed."
    if total.periods > 1 and total.reason:
        return f"{text}. In the last of {total.periods:,} periods, {total.reason}."
    return f"{text}: {total.reason}." if total.reason else f"{text}."


def _quantities(monitor: MonitorTrend, part: ReportPart) -> list[Quantity]:
    keys = {key for period in monitor.periods for key in period.values}
    return [one for one in part.quantities if one.key in keys]


def _table(trend: Trend, monitor: MonitorTrend, part: ReportPart) -> list[list[str]]:
    quantities = _quantities(monitor, part)
    rows = [["From", "Verdicts", *(text for one in quantities for text in (one.label, "±"))]]
    for interval in monitor.intervals:
        cells = (cell for one in quantities for cell in _cells(interval.values, one))
        rows.append([_when(trend, interval.start_s), _shares(interval.verdicts_s), *cells])
    return rows


def _shares(verdicts_s: Mapping[str, float]) -> str:
    if len(verdicts_s) == 1:
        return next(iter(verdicts_s))
    shares = {name: 100 * one / sum(verdicts_s.values()) for name, one in verdicts_s.items()}
    return ", ".join(
        f"{name} {np.clip(shares[name], 1, 99):.0f} %"
        for name in sorted(shares, key=shares.__getitem__, reverse=True)
    )


def _cells(values: Values, quantity: Quantity) -> list[str]:
    keys = quantity.key, quantity.sd_key
    return [numbers_cell(np.ravel(values.get(key, [])).tolist(), quantity.digits) for key in keys]


def _scene(trend: Trend, monitor: MonitorTrend, part: ReportPart) -> Scene:
    findings = [_sentence(trend, total) for total in monitor.totals]
    alarms = [total for total in monitor.totals if total.verdict in part.alarms]
    known = [one for one in monitor.periods if one.verdict != "unknown"]
    headline = f"Last known as “{known[-1].verdict}”" if known else "Unknown throughout"
    if alarms:
        first = min(alarms, key=lambda total: total.first_s)
        headline = f"First “{first.verdict}” at {_when(trend, first.first_s)}; l{headline[1:]}"
    caption = "The verdict in each period"
    if _quantities(monitor, part):
        caption += ", and the estimates with one standard error either way. Grey is unknown"
    return Scene(
        part.title,
        [finding[0].upper() + finding[1:] for finding in findings],
        [(_figure(trend, monitor, part), f"{caption}.")],
        headline=headline,
        alarming=bool(alarms),
        details=[_table(trend, monitor, part)],
    )


def _figure(trend: Trend, monitor: MonitorTrend, part: ReportPart) -> "Figure":
    from matplotlib.dates import AutoDateLocator, ConciseDateFormatter, date2num

    quantities, periods = _quantities(monitor, part), monitor.periods
    figure, (strip, *others) = panels(1 + len(quantities), height=1.4)
    edges = np.array([(one.start_s, one.end_s) for one in periods])
    axis = (others or [strip])[-1].xaxis
    if trend.origin:
        edges = date2num(trend.origin.replace(tzinfo=None)) + edges / _UNITS_S["days"]  # type: ignore[no-untyped-call]
        axis.set_major_locator(locator := AutoDateLocator())  # type: ignore[no-untyped-call]
        axis.set_major_formatter(ConciseDateFormatter(locator))  # type: ignore[no-untyped-call]
    else:
        span_s = trend.end_s - trend.start_s
        unit = next((name for name, one in _UNITS_S.items() if span_s > 3 * one), "s")
        edges /= _UNITS_S[unit]
        axis.set_label_text(f"Time, {unit}")

    verdicts = np.array([one.verdict for one in periods])
    ranks = {"unknown": -1} | {name: rank for rank, name in enumerate(part.alarms, 1)}
    names = sorted(set(verdicts.tolist()), key=lambda name: (ranks.get(name, 0), name))
    for row, name in enumerate(names):
        colour = GREY if name == "unknown" else _RED if name in part.alarms else BLUE
        # With an outline, so that ten minutes of a month still show.
        strip.broken_barh(_bars(edges, verdicts == name), (row - 0.35, 0.7), color=colour, lw=0.6)
    strip.set_axisbelow(True)
    strip.set_yticks(range(len(names)), names)
    strip.set(ylim=(-0.6, len(names) - 0.4), xlim=(edges.min(), edges.max()))
    for panel, quantity in zip(others, quantities, strict=True):
        unknown, upright = _bars(edges, verdicts == "unknown"), panel.get_xaxis_transform()
        panel.broken_barh(unknown, (0, 1), transform=upright, color=_PALE, lw=0, zorder=0)
        _plot(panel, edges.ravel(), periods, quantity)
    return figure


def _bars(edges: Floats, chosen: Mask) -> list[tuple[float, float]]:
    """The start and the length of each run of chosen periods."""
    return [
        (edges[first, 0], edges[end - 1, 1] - edges[first, 0]) for first, end in runs_of(chosen)
    ]


def _plot(panel: "Axes", edges: Floats, periods: Sequence[Period], quantity: Quantity) -> None:
    """Each period is a level step, from one of its `edges` to the other."""
    width = max(np.size(one.values.get(quantity.key, 0)) for one in periods)
    values, errors = np.full((len(periods), width), np.nan), np.full((len(periods), 1), np.nan)
    for row, one in enumerate(periods):
        if quantity.key in one.values:
            values[row], errors[row] = one.values[quantity.key], one.values[quantity.sd_key]
    lines, sd = values.repeat(2, axis=0).T, errors.repeat(2)
    for blade, (line, colour) in enumerate(zip(lines, (BLUE, ORANGE, GREEN), strict=False), 1):
        panel.fill_between(edges, line - sd, line + sd, color=colour, alpha=0.2, lw=0)
        panel.plot(edges, line, color=colour, lw=0.9, label=f"blade {blade}")
    panel.set_ylabel(quantity.label)
    if width > 1:
        panel.legend(loc="center left", bbox_to_anchor=(1, 0.5), frameon=False)
