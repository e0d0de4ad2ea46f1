"""What the commands that do many things at once share: options, progress and lists of logs."""

import sys
import time
from collections.abc import Callable, Sequence
from math import ceil, inf
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, NamedTuple

import typer

from pycore.cli.output import progress, show
from pycore.report.tables import table_lines

if TYPE_CHECKING:
    from pycore.batch.calls import Call, Outcome
    from pycore.replay.many_logs import Analysis

Workers = Annotated[
    int | None, typer.Option(min=1, help="Processes for a sweep or many logs. Default: one a core.")
]
Scheduler = Annotated[
    str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask cluster instead.")
]
KeptResults = Annotated[
    Path | None, typer.Option(help="Where many logs' results are kept. Default: out/COMMAND.")
]

# Between the lines of progress that go to a file or a pipe.
_QUIET_S = 10.0


class Place(NamedTuple):
    """Where the work is done."""

    workers: int | None
    scheduler: str | None


class BatchProgress:
    def __init__(self, total: int) -> None:
        self.total, self.done, self.failed = total, 0, 0
        self._busy_s, self._left_s = 0.0, 0.0

    def add(self, outcome: "Outcome", at_once: int) -> None:
        self.done += 1
        self.failed += bool(outcome.cause)
        self._busy_s += outcome.wall_s
        self._left_s = self._busy_s / self.done * ceil((self.total - self.done) / at_once)

    def text(self, elapsed_s: float) -> str:
        text = f"{self.done} of {self.total} done" + f", {self.failed} failed" * bool(self.failed)
        if self.done == self.total:
            return f"{text}, in {_duration(elapsed_s)}"
        return text + f", about {_duration(self._left_s)} left" * bool(self.done)


def _duration(seconds: float) -> str:
    if seconds < 100:
        return f"{max(seconds, 1):.0f} s"
    return f"{seconds / 60:.0f} min" if seconds < 6000 else f"{seconds / 3600:.1f} h"


def run_with_progress(
    calls: "Sequence[Call]",
    labels: Sequence[str],
    place: Place,
    take: "Callable[[int, Outcome], None]",
) -> None:
    """A bar on a terminal; elsewhere a line now and then."""
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn

    from pycore.batch.pools import DaskPool, LocalPool, Pool

    if place.workers and place.scheduler:
        raise typer.BadParameter("a cluster has its own workers; give --workers or --scheduler.")
    if not calls:
        return
    pool: Pool = (
        DaskPool(place.scheduler, progress) if place.scheduler else LocalPool(place.workers)
    )
    counts, began, said_s = BatchProgress(len(calls)), time.monotonic(), -inf
    columns = BarColumn(), TimeElapsedColumn(), TextColumn("{task.description}")
    bar = Progress(
        *columns, console=Console(stderr=True), disable=not sys.stderr.isatty(), transient=True
    )
    task = bar.add_task(counts.text(0), total=counts.total)

    def listen(position: int, outcome: "Outcome", at_once: int) -> None:
        nonlocal said_s
        take(position, outcome)
        counts.add(outcome, at_once)
        if outcome.cause:
            progress(f"Failed: {labels[position]}: {outcome.cause}")
        elapsed_s = time.monotonic() - began
        bar.update(task, completed=counts.done, description=counts.text(elapsed_s))
        if counts.done == counts.total or (bar.disable and elapsed_s > said_s + _QUIET_S):
            progress(counts.text(said_s := elapsed_s))

    with bar:
        pool.run(calls, listen)


class Analysed(NamedTuple):
    """By log, in the order given. `reused` counts results that an earlier command had kept."""

    results: dict[Path, dict[str, Any]]
    causes: dict[Path, str]
    reused: int


def analyse_logs(analysis: "Analysis", paths: Sequence[Path], out: Path, place: Place) -> Analysed:
    """One log's failure is raised, and one log is analysed in this process if it can be."""
    from pycore.errors import PydisconError

    if len(paths) == 1 and not place.scheduler:
        return Analysed({paths[0]: analysis.of(paths[0])}, {}, 0)
    distinct, ended = list(dict.fromkeys(paths)), dict[int, "Outcome"]()
    calls = [analysis.call(path, out) for path in distinct]
    run_with_progress(calls, list(map(str, distinct)), place, ended.__setitem__)
    results, causes, reused = {}, {}, 0
    for position, path in enumerate(distinct):
        if cause := ended[position].cause:
            causes[path] = cause
            continue
        found, was_kept = ended[position].value
        results[path], reused = found.result, reused + was_kept
        for warning in found.warnings:
            progress(warning)
    if len(paths) == 1 and causes:
        raise PydisconError(causes[paths[0]])
    return Analysed(results, causes, reused)


def show_many(as_json: bool, analysed: Analysed, table: list[list[str]], *notes: str) -> None:
    """And fail, if any log did."""
    failed = [{"log": path, "cause": cause} for path, cause in analysed.causes.items()]
    logs = [{"log": path, **result} for path, result in analysed.results.items()]
    lines = [f"{len(logs)} logs analysed, {analysed.reused} of them earlier; {len(failed)} failed."]
    lines += table_lines(table) if logs else []
    lines += ["", *notes] if notes else []
    lines += ["", "Failed:"] * bool(failed) + ["  {log}: {cause}".format(**one) for one in failed]
    show(as_json, {"logs": logs, "failed": failed, "reused": analysed.reused}, lines)
    if failed:
        raise typer.Exit(1)
