"""Installs the last commit on each Python in each way, and loads the library in each host.

usage: python -m benchmarks.pythons [WORD ...]

With words, it runs only the rows whose names hold one of them, as `conda-3.12`, `wheel` or
`refusals`, and keeps the stored results of the others. It needs micromamba and several GB, in
.cache/pythons or $PYTHONS_FOLDER. A cell passes if its demands and messages are those that the
checkout's own installation gives in the same case.
"""

import json
import re
import shutil
import sys
import sysconfig
from collections.abc import Callable
from contextlib import redirect_stdout
from functools import cache, partial
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.campaign import CASES, ROOT, publish
from benchmarks.installs import CheckError, check_demo, output
from benchmarks.pythons import environments
from benchmarks.pythons.environments import Row, conda_python, debian_version, installed, source
from benchmarks.pythons.hosts import COLUMNS, RUNS, Host, Installation, in_threads, scratch_folder
from pycore.commissioning.doctor import supported_pythons
from pycore.logs.reader import read_log

SUPPORTED = supported_pythons()
NEWER = "3.15"
_STORED = CASES / "results" / "pythons.json"
# Of a demand's largest value. The log has seven digits.
_TOLERANCE = 1e-5
_NO_LIBPYTHON = "the shared library of", "libpython on conda-forge", "use the bridge"

Outcome = dict[str, Any]


def rows() -> list[Row]:
    """A build from source takes minutes, so each kind of Python has one from a git URL."""
    found = [Row("conda", version, "wheel") for version in SUPPORTED]
    found += [Row("venv", version, "wheel") for version in (*SUPPORTED, NEWER)]
    found += [Row("conda", SUPPORTED[-1], "git"), Row("venv", SUPPORTED[-2], "git")]
    found.append(Row("venv", SUPPORTED[1], "sdist"))
    if (debian := debian_version()) in SUPPORTED:
        found += [Row("debian", debian, "wheel"), Row("debian", debian, "git")]
    return sorted(found, key=lambda row: (row.version, row.kind))


def _empty_folder(*names: str) -> Path:
    shutil.rmtree(folder := RUNS.joinpath(*names), ignore_errors=True)
    folder.mkdir(parents=True)
    return folder


def _record(path: Path) -> tuple[np.ndarray, list[str]]:
    """A run's demands, and what it told the host."""
    log, findings = read_log(path), json.loads(path.with_suffix(".json").read_text())
    demands = np.array([log["torque_demand"], log["pitch_demand"]])
    return demands, [message["text"] for message in findings["messages"]]


@cache
def _standard(host: Host) -> tuple[np.ndarray, list[str]]:
    checkout = Installation(Path(sys.prefix), sysconfig.get_python_version())
    demands, said = _record(host(checkout, scratch_folder())[0])
    if not np.ptp(demands, axis=1).all() or re.search("Error|clipping", " ".join(said)):
        raise CheckError(
            f"in the checkout's own run, a demand stands still or a part fails: {said}"
        )
    return demands, said


def _compare(ours: Installation, host: Host, standard: Host, folder: Path) -> Outcome:
    wanted, wanted_said = _standard(standard)
    if not (logs := host(ours, folder)):
        raise CheckError("the controller wrote no log")
    difference = 0.0
    for demands, said in map(_record, logs):
        if said != wanted_said or demands.shape != wanted.shape:
            raise CheckError(f"it logged {demands.shape[1]} rows, and said {said}")
        apart = np.abs(demands - wanted).max(axis=1) / np.abs(wanted).max(axis=1)
        difference = max(difference, float(apart.max()))
    if difference > _TOLERANCE:
        raise CheckError(f"its demands differ by {difference:.2g} of their size")
    return {"difference": difference}


def _cell(name: str, check: Callable[[], object], refusal: tuple[str, ...] = ()) -> Outcome:
    """A failure whose message has all the words of `refusal` counts as a proper refusal."""
    try:
        figures = check()
    except CheckError as error:
        if refusal and all(words in " ".join(str(error).split()) for words in refusal):
            return {"outcome": "refused"}
        print(f"{name}: {error}", file=sys.stderr)
        return {"outcome": "FAILED"}
    return {"outcome": "runs"} | (figures if isinstance(figures, dict) else {})


def _try_row(row: Row) -> Outcome:
    if (install := _cell(row.name, partial(installed, row)))["outcome"] != "runs":
        return {"cells": {"Install": install}}
    ours = Installation(installed(row), row.version)
    checks: dict[str, Callable[[], object]] = {
        name: partial(_compare, ours, *hosts, _empty_folder(row.name, name))
        for name, hosts in COLUMNS.items()
    }
    checks["Doctor"] = partial(ours.discon, "doctor")
    if (row.kind, row.form) == ("venv", "wheel"):  # the analyses, once for each version
        checks["Demo"] = partial(check_demo, ours.prefix / "bin/discon", scratch_folder())
    refusal = () if row.version in SUPPORTED else _NO_LIBPYTHON
    return {
        "python": output(ours.python, "-V", cwd=ROOT).removeprefix("Python "),
        "built_by": "conda-forge" if row.kind == "conda" else environments.parent_python(row)[1],
        "wheel": _tag(ours),
        "cells": {name: _cell(f"{row.name}, {name}", one, refusal) for name, one in checks.items()},
    }


def _tag(ours: Installation) -> str:
    [wheel] = ours.prefix.glob(f"lib/python{ours.version}/site-packages/pydiscon-*/WHEEL")
    return wheel.read_text().rpartition("Tag: ")[2].strip()


def _try_refusals() -> Outcome:
    """Set-ups that cannot work. Each must fail, with its cause and its cure."""
    newest = SUPPORTED[-1]
    ours = Installation(installed(Row("venv", newest, "wheel")), newest)
    free, older = conda_python(f"{newest}t"), conda_python(SUPPORTED[0])
    attempts: dict[str, tuple[Callable[[], object], tuple[str, ...]]] = {
        "Install on free-threaded Python": (
            partial(environments.pip, free.parents[1], "install", "--no-deps", source()),
            ("does not support free-threaded Python", "that has the GIL"),
        ),
        "Free-threaded host": (
            partial(in_threads, ours, _empty_folder("free-threaded"), free),
            ("this process runs free-threaded Python", "use the bridge"),
        ),
        "Host of another version": (
            partial(in_threads, ours, _empty_folder("another version"), older),
            (f"this process runs Python {SUPPORTED[0]}", "install pydiscon into the host's"),
        ),
    }
    cells = {name: _cell(name, *attempt) for name, attempt in attempts.items()}
    ran = {name: {"outcome": "FAILED"} for name, cell in cells.items() if cell["outcome"] == "runs"}
    return {"cells": cells | ran}


def main(words: list[str]) -> int:
    trials = {row.name: partial(_try_row, row) for row in rows()}
    trials["refusals"] = partial(_try_refusals)
    if unknown := [word for word in words if not any(word in name for name in trials)]:
        raise CheckError(f"no row's name holds {unknown[0]}; they are {', '.join(trials)}")
    chosen = [name for name in trials if not words or any(word in name for word in words)]
    commit = output("git", "rev-parse", "--short", "HEAD", cwd=source())
    failed = False
    for name in chosen:
        result: Outcome = trials[name]() | {"commit": commit}
        outcomes = {column: cell["outcome"] for column, cell in result["cells"].items()}
        print(name, outcomes, flush=True)
        failed |= "FAILED" in outcomes.values()
        results = (json.loads(_STORED.read_text()) if _STORED.exists() else {}) | {name: result}
        with redirect_stdout(None):  # after each row, so that an interruption loses only one
            publish("pythons", {row: results[row] for row in trials if row in results})
    return int(failed)


if __name__ == "__main__":
    try:
        sys.exit(main(sys.argv[1:]))
    except CheckError as failure:
        sys.exit(str(failure))
