"""What the commands that do many things at once share: options, progress and lists of logs."""

import sys
import time
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from math import ceil, inf
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, NamedTuple

import msgspec
import typer

from pycore.cli.output import progress, show
from pycore.report.tables import duration_text

if TYPE_CHECKING:
    from pycore.batch.calls import Call, Outcome
    from pycore.replay.many_logs import Analysis

Workers = Annotated[
    int | None,
    typer.Option(
        min=1, help="The number of processes for a sweep or many logs. Default: one for each core."
    ),
]
Scheduler = Annotated[
    str | None,
    typer.Option(
        metavar="ADDRESS", help="Run on the Dask cluster whose scheduler has this address."
    ),
]
KeptResults = Annotated[
    Path | None,
    typer.Option(help="The folder that keeps the results of many logs. Default: out/COMMAND."),
]

# Between the lines of progress that go to a file or a pipe.
_QUIET_S = 10.0
_MOST_LINES = 50  # of the logs' warnings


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
            return f"{text}, in {duration_text(elapsed_s)}"
        return text + f", about {duration_text(self._left_s)} left" * bool(self.done)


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


class Results(Mapping[Path, dict[str, Any]]):
    """By log. Each is held as JSON, which for thousands takes a fraction of the memory."""

    def __init__(self, encoded: dict[Path, bytes]) -> None:
        self._encoded = encoded

    def __getitem__(self, path: Path) -> dict[str, Any]:
        return msgspec.json.decode(self._encoded[path], type=dict[str, Any])

    def __iter__(self) -> Iterator[Path]:
        return iter(self._encoded)

    def __len__(self) -> int:
        return len(self._encoded)


class Analysed(NamedTuple):
    """By log, in the order given. `reused` counts results that an earlier command had kept."""

    results: Mapping[Path, dict[str, Any]]
    causes: dict[Path, str]
    reused: int


def analyse_logs(
    analysis: "Analysis",
    paths: Sequence[Path],
    out: Path,
    place: Place,
    take: Callable[[Path, dict[str, Any]], None] = lambda path, result: None,
) -> Analysed:
    """One log's failure is raised, and one log is analysed in this process if it can be.

    `take` sees each result as it comes, and may remove from it what need not be held.
    """
    from pycore.errors import PydisconError

    if len(paths) == 1 and not place.scheduler:
        take(paths[0], result := analysis.of(paths[0]))
        return Analysed({paths[0]: result}, {}, 0)
    distinct, reused = list(dict.fromkeys(paths)), 0
    encoded, causes, warnings = dict[Path, bytes](), dict[Path, str](), dict[Path, list[str]]()

    def keep(position: int, outcome: "Outcome") -> None:
        nonlocal reused
        path = distinct[position]
        if outcome.cause:
            causes[path] = outcome.cause
            return
        found, was_kept = outcome.value
        take(path, found.result)
        encoded[path], warnings[path] = msgspec.json.encode(found.result), found.warnings
        reused += was_kept

    calls = [analysis.call(path, out) for path in distinct]
    run_with_progress(calls, list(map(str, distinct)), place, keep)
    said = [warning for path in distinct for warning in warnings.get(path, ())]
    for warning in said[:_MOST_LINES]:
        progress(warning)
    if said[_MOST_LINES:]:
        progress(f"{len(said) - _MOST_LINES:,} more warnings are with the logs' results in {out}.")
    if len(paths) == 1 and causes:
        raise PydisconError(causes[paths[0]])
    results = Results({path: encoded[path] for path in distinct if path in encoded})
    return Analysed(results, {path: causes[path] for path in distinct if path in causes}, reused)


def show_many(as_json: bool, analysed: Analysed, lines: Iterable[str], **more: object) -> None:
    """And fail, if any log did. `lines` are for the summary, and `more` for the JSON."""
    results, causes, reused = analysed
    failed = [{"log": path, "cause": cause} for path, cause in causes.items()]
    if as_json:
        each = (msgspec.json.encode({"log": str(path), **one}) for path, one in results.items())
        logs = list(map(msgspec.Raw, each))
        show(True, {"logs": logs, "failed": failed, "reused": reused} | more, ())
    else:
        head = f"{len(results)} logs analysed, {reused} of them earlier; {len(failed)} failed."
        tail = ["", "Failed:"] * bool(failed) + ["  {log}: {cause}".format(**one) for one in failed]
        show(False, None, [head, *lines, *tail])
    if failed:
        raise typer.Exit(1)
