"""The results of a replay as text."""

from collections.abc import Mapping
from pathlib import Path

from pycore.feature.report import Result
from pycore.feature.turbine_check.checks import assumed_line
from pycore.report.tables import table_lines
from pycore.runtime.features import report_parts

_FITS = {True: "fits", False: "does not fit", None: "not checked"}
_MOST_ROWS = 50


def summary_lines(results: Mapping[str, Result]) -> list[str]:
    """Of one log, with a blank line between features."""
    turbine = results.get("turbine")
    lines = []
    if turbine:
        reason = turbine["reason"]
        lines = [f"{assumed_line(turbine)} {reason[0].upper()}{reason[1:]}."]
    for name, part in report_parts().items():
        if (result := results.get(name)) is None:
            continue
        if _matches(results) is False:
            result = {**result, "reason": "the log does not fit the turbine"}
        if own := part.summary(result):
            lines += ["", *own]
    return lines if turbine else lines[1:]


def logs_lines(logs: Mapping[Path, Mapping[str, Result]]) -> list[str]:
    """Of many logs: a row for each, unless there are so many that only the trend is read."""
    if len(logs) > _MOST_ROWS:
        return ["--json gives each log's own result.", *_turbine_notes(logs)[:_MOST_ROWS]]
    return [*table_lines(replays_table(logs)), "", *_turbine_notes(logs)]


def replays_table(logs: Mapping[Path, Mapping[str, Result]]) -> list[list[str]]:
    parts = report_parts()
    headings = (heading for part in parts.values() for heading in part.headings)
    rows = [["Log", *headings, "Turbine"]]
    for path, results in logs.items():
        # A result that was kept by an earlier release lacks the newer features.
        own = (
            part.cells(results[name]) if name in results else [""] * len(part.headings)
            for name, part in parts.items()
        )
        cells = (cell for some in own for cell in some)
        rows.append([str(path), *cells, _FITS[_matches(results)]])
    return rows


def _turbine_notes(logs: Mapping[Path, Mapping[str, Result]]) -> list[str]:
    """Under the table: the turbine that was assumed, and why any log does not fit it."""
    found = {path: results["turbine"] for path, results in logs.items() if "turbine" in results}
    assumed = set(map(assumed_line, found.values()))
    misfits = (
        f"{path}: {one['reason']}." for path, one in found.items() if one["matches"] is False
    )
    return [*assumed, *misfits]


def _matches(results: Mapping[str, Result]) -> bool | None:
    """A result that an earlier release kept has no check."""
    matches: bool | None = results.get("turbine", {}).get("matches")
    return matches
