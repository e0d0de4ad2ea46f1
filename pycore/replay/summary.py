"""The features' results of a replay as text."""

from collections.abc import Mapping
from pathlib import Path

from pycore.feature.report import Result
from pycore.runtime.features import report_parts


def summary_lines(results: Mapping[str, Result]) -> list[str]:
    """Of one log, with a blank line between features."""
    parts, lines = report_parts(), []
    for name, result in results.items():
        if own := parts[name].summary(result):
            lines += ["", *own]
    return lines[1:]


def replays_table(logs: Mapping[Path, Mapping[str, Result]]) -> list[list[str]]:
    parts = report_parts()
    rows = [["Log", *(heading for part in parts.values() for heading in part.headings)]]
    for path, results in logs.items():
        cells = (cell for name, result in results.items() for cell in parts[name].cells(result))
        rows.append([str(path), *cells])
    return rows
