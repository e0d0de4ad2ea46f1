"""Runs one case on either simulator, in a folder of its own."""

import time
from collections.abc import Callable
from pathlib import Path
from typing import Any, ClassVar

from msgspec.structs import replace

from pycore.feature.journal import Findings
from pycore.files.documents import Strict, read_json, write_json
from pycore.logs.reader import read_output
from pycore.sim.builtin.runner import run_builtin
from pycore.sim.case import Case, Simulator
from pycore.sim.openfast.runner import find_openfast, run_openfast
from pycore.sim.preparation import RUN_NAME, merged, prepare
from pycore.sim.run_folder import RESULT_FILE as RESULT_FILE
from pycore.sim.run_folder import claimed
from pycore.sim.summary import extremes, summarise


class Result(Strict, frozen=True, kw_only=True):
    """`statistics` leave out the first `settle_s`. `findings` are our controller's."""

    VERSION: ClassVar[int] = 1
    format_version: int = VERSION
    name: str
    simulator: str
    controller: str
    turbine: str
    duration_s: float
    settle_s: float
    wall_s: float
    output: str
    statistics: dict[str, dict[str, float]]
    messages: list[str]
    findings: dict[str, Any]


def run_case(
    case: Case,
    name: str,
    folder: Path,
    out: Path,
    simulator: Simulator | None = None,
    *,
    check: Callable[[], None] = lambda: None,
) -> Result:
    """`folder` is where the case's paths start from; `simulator` overrides the case's.

    `check` may still fail the run, just before its result is stored.
    """
    simulator, out = chosen_simulator(case, simulator), out.absolute()
    with claimed(out, case, folder):
        result = _run(case, name, folder, out, simulator)
        check()
        write_json(out / RESULT_FILE, result, durable=False)
    return result


def chosen_simulator(case: Case, simulator: Simulator | None) -> Simulator:
    simulator = simulator or case.simulator
    if simulator == "auto":
        return "openfast" if find_openfast() else "builtin"
    return simulator


def _run(case: Case, name: str, folder: Path, out: Path, simulator: Simulator) -> Result:
    began = time.perf_counter()
    if simulator == "builtin" and case.controller.library == "pydiscon":
        # Its azimuth is zero with blade 1 up, whatever a deck's is.
        settings = merged({"host": {"azimuth_up_deg": 0.0}}, case.controller.settings)
        case = replace(case, controller=replace(case.controller, settings=settings))
    run = prepare(case, folder, out)
    remarks, messages = (
        (run_openfast(run), []) if simulator == "openfast" else ([], run_builtin(run))
    )
    wall_s = time.perf_counter() - began

    findings = Findings()
    if (path := out / f"{RUN_NAME}.pydiscon.json").is_file():
        findings = read_json(path, "findings", Findings)
        messages = [f"{message.time_s:g} s: {message.text}" for message in findings.messages]
    settle_s = min(case.settle_s, 0.5 * case.duration_s)
    settled = read_output(run.output).between(settle_s)
    afloat = simulator == "openfast" and run.turbine.support == "floating"
    return Result(
        name=name,
        simulator=simulator,
        controller=case.controller.library,
        turbine=run.turbine.name,
        duration_s=case.duration_s,
        settle_s=settle_s,
        wall_s=round(wall_s, 3),
        output=str(run.output),
        statistics=summarise(settled, afloat) | extremes(settled),
        messages=[*remarks, *messages],
        findings=findings.results,
    )
