"""Runs variations of the cases in openfast_cases/ on local cores, and keeps their results.

A finished run is found again by its case, so an interrupted campaign resumes. After a change to
the code, remove the campaign folder.
"""

import fcntl
import hashlib
import json
import os
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

from pycore.files.documents import parse_toml, read_json, rounded, validate, write_json
from pycore.sim.case import Case, Simulator
from pycore.sim.preparation import merged
from pycore.sim.run import RESULT_FILE, Result, run_case

ROOT = Path(__file__).resolve().parent.parent
CASES = ROOT / "openfast_cases"
FOLDER = Path(os.environ.get("CAMPAIGN_FOLDER", ROOT / "out" / "campaigns"))

T = TypeVar("T")
R = TypeVar("R")


@dataclass(frozen=True)
class Job:
    name: str
    simulator: Simulator
    content: dict[str, Any]

    @property
    def case(self) -> Case:
        return validate(self.content, Case, self.name)

    @property
    def folder(self) -> Path:
        content = json.dumps(self.content, sort_keys=True)
        key = hashlib.sha256(content.encode()).hexdigest()[:12]
        return FOLDER / f"{self.name}-{self.simulator}-{key}"


def job(name: str, simulator: Simulator, **changes: Any) -> Job:
    """The case `name`, with `changes` merged into its tables."""
    content = merged(parse_toml(CASES / f"{name}.toml", "case file"), changes)
    return Job(name, simulator, content)


def run(one: Job, keep_series: bool = True) -> Result:
    FOLDER.mkdir(parents=True, exist_ok=True)
    with one.folder.with_suffix(".lock").open("w") as lock:  # two workers may want the same run
        fcntl.flock(lock, fcntl.LOCK_EX)
        return _run_once(one, keep_series)


def _run_once(one: Job, keep_series: bool) -> Result:
    if (one.folder / RESULT_FILE).is_file():
        return read_json(one.folder / RESULT_FILE, "result", Result)
    result = run_case(one.case, one.name, CASES, one.folder, one.simulator)
    for suffix in ["bts"] if keep_series else ["bts", "outb", "pydiscon.out"]:
        (one.folder / f"run.{suffix}").unlink(missing_ok=True)
    return result


def in_parallel(function: Callable[[T], R], items: Iterable[T]) -> list[R]:
    with ProcessPoolExecutor(int(os.environ.get("CAMPAIGN_WORKERS", 0)) or None) as pool:
        return list(pool.map(function, items))


def run_all(jobs: Sequence[Job]) -> list[Result]:
    in_parallel(run, {one.folder: one for one in jobs}.values())
    return [run(one) for one in jobs]


def publish(name: str, figures: object) -> None:
    """Print the figures, and store them beside the cases."""
    path = CASES / "results" / f"{name}.json"
    write_json(path, rounded(figures, 4))
    print(path.read_text())
