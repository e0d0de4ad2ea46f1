"""A sweep's folder: `sweep.json`, which lists the cases, and a run's folder for each."""

import shutil
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import ClassVar, Literal

from msgspec import field
from msgspec.structs import replace

from pycore.errors import PydisconError
from pycore.files.documents import Strict, read_json
from pycore.sim.run import RESULT_FILE, Result
from pycore.sim.run_folder import is_run_folder, locked
from pycore.sim.sweep.plan import Basis, Point, Site

SWEEP_FILE = "sweep.json"
CASES_FOLDER = "cases"
_MARK = ".pydiscon-sweep"


class Entry(Point, frozen=True, kw_only=True):
    """`folder` starts from the sweep's. `verdicts` are our monitors', at the run's end."""

    folder: str
    status: Literal["waiting", "finished", "failed"] = "waiting"
    cause: str = ""
    statistics: dict[str, dict[str, float]] = field(default_factory=dict)
    verdicts: dict[str, str] = field(default_factory=dict)


class Record(Strict, frozen=True, kw_only=True):
    VERSION: ClassVar[int] = 1
    format_version: int = VERSION
    name: str
    simulator: str
    turbine: str = "turbine"
    duration_s: float
    site: Site
    basis: Basis | None = None
    cases: list[Entry]


def finished_result(folder: Path) -> Result | None:
    """None also for a result that a power cut left unreadable."""
    with suppress(PydisconError):
        return read_json(folder / RESULT_FILE, "result", Result)
    return None


def with_result(entry: Entry, result: Result | None) -> Entry:
    if result is None:
        return entry
    findings = result.findings.items()
    verdicts = {feature: found["verdict"] for feature, found in findings if "verdict" in found}
    return replace(entry, status="finished", statistics=result.statistics, verdicts=verdicts)


def read_record(out: Path) -> Record:
    """With the cases that have finished since it was written, as in a sweep that was killed."""
    record = read_json(out / SWEEP_FILE, "record of a sweep", Record)
    cases = [
        with_result(entry, finished_result(out / entry.folder))
        if entry.status == "waiting"
        else entry
        for entry in record.cases
    ]
    return replace(record, cases=cases)


def is_sweep_folder(out: Path) -> bool:
    return (out / _MARK).exists()


@contextmanager
def claimed(out: Path) -> Iterator[None]:
    if out.is_file() or (out.is_dir() and any(out.iterdir()) and not is_sweep_folder(out)):
        raise PydisconError(f"{out} is not an empty folder or an earlier sweep's; choose another.")
    with locked(out / _MARK):
        yield


def outdated_folders(out: Path, record: Record) -> list[Path]:
    """Runs of cases that have since changed, or left the sweep."""
    current = {out / entry.folder for entry in record.cases}
    return sorted(set(filter(is_run_folder, (out / CASES_FOLDER).glob("*"))) - current)


def prune(out: Path, record: Record, inputs: Iterable[Path]) -> None:
    """But not a run that holds one of the sweep's `inputs`, such as what it learned."""
    needed = {parent for path in inputs for parent in path.resolve().parents}
    for folder in outdated_folders(out, record):
        if folder.resolve() not in needed:
            (folder / RESULT_FILE).unlink(missing_ok=True)  # first, so no half counts as finished
            shutil.rmtree(folder)
