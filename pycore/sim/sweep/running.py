"""Runs those of a sweep's cases that have no result yet."""

import re
from collections.abc import Sequence
from functools import partial
from pathlib import Path

from msgspec.structs import asdict, replace

from pycore.batch.calls import Call, Outcome
from pycore.batch.fingerprint import Stamp, require_unchanged
from pycore.errors import PydisconError
from pycore.sim.case import Case, Simulator
from pycore.sim.run import Result, chosen_simulator, run_case
from pycore.sim.run_folder import wait_until_free
from pycore.sim.sweep.inputs import Inputs
from pycore.sim.sweep.plan import Plan
from pycore.sim.sweep.record import (
    CASES_FOLDER,
    Entry,
    Record,
    finished_result,
    is_sweep_folder,
    with_result,
)

_PRELOAD = ("pycore.runtime.session", "rainflow", "weio.fast_output_file")


class SweepRun:
    """`calls` are what is left to do, with a label each. Give their outcomes to `take`.

    `folder` is where the cases' paths start from, and `out` must have been claimed.
    """

    def __init__(
        self, plan: Plan, name: str, folder: Path, out: Path, simulator: Simulator | None
    ) -> None:
        folder, out = folder.absolute(), out.absolute()
        first = next(iter(plan.cases.values()))
        simulator, inputs = chosen_simulator(first, simulator), Inputs(folder)
        # A run is known by its fingerprint alone, so renaming a controller costs nothing.
        names = {path.name[-16:]: path.name for path in sorted((out / CASES_FOLDER).glob("*"))}
        entries: list[Entry] = []
        self.calls: list[Call] = []
        self.labels: list[str] = []
        self.inputs: set[Path] = set()
        shared_by: dict[str, list[int]] = {}
        for point, case in plan.cases.items():
            key, stamps = inputs.of(case := replace(case, simulator=simulator))
            self.inputs.update(stamp.path for stamp in stamps)
            slug = re.sub(r"[^\w.]+", "-", point.label.replace(" m/s", "mps"), flags=re.ASCII)
            run_name = names.setdefault(key, f"{slug.strip('-.')[-100:]}-{key}")
            entry = Entry(**asdict(point), folder=f"{CASES_FOLDER}/{run_name}")
            entry = with_result(entry, finished_result(out / entry.folder))
            if entry.status == "waiting":
                if entry.folder not in shared_by:
                    run = partial(_run, case, point.label, folder, out / entry.folder, stamps)
                    self.calls.append(Call(run, _PRELOAD, plan.sweep.time_limit_s))
                    self.labels.append(point.label)
                shared_by.setdefault(entry.folder, []).append(len(entries))
            entries.append(entry)
        self._waiting = list(shared_by.values())
        self.record = Record(
            name=name,
            simulator=simulator,
            turbine=Path(first.turbine.deck).stem if first.turbine.deck else "NREL 5 MW",
            duration_s=first.duration_s,
            site=plan.sweep.site,
            basis=plan.basis,
            cases=entries,
        )

    def take(self, position: int, outcome: Outcome) -> None:
        entries = self.record.cases
        for at in self._waiting[position]:
            if outcome.cause:
                entries[at] = replace(entries[at], status="failed", cause=outcome.cause)
            else:
                entries[at] = with_result(entries[at], outcome.value)


def _run(case: Case, label: str, folder: Path, out: Path, stamps: Sequence[Stamp]) -> Result:
    if not is_sweep_folder(sweep_folder := out.parents[1]):
        raise PydisconError(
            f"its worker cannot see {sweep_folder}; use a file system that all workers share."
        )
    wait_until_free(out)  # a worker that was given up for lost may still be at it
    if result := finished_result(out):
        return result
    require_unchanged(stamps)
    return run_case(case, label, folder, out, check=partial(require_unchanged, stamps))
