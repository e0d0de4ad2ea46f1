"""The cost of a step, of the first call and of memory, beside ROSCO, from a C host.

We run with our defaults, with an instant start, and as `discon init` tunes ROSCO's deck with every
block then switched on. Each and ROSCO get the same recorded inputs, turn about. A library that does
nothing shows the host's own share. All is done idle, and with a spinning process on each core.
"""

import json
import os
import re
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path

import msgspec
import numpy as np

from benchmarks.campaign import CASES, ROOT, job, publish
from pycore.commissioning.init import commission
from pycore.config.schema import Config
from pycore.config.text import as_toml
from pycore.files.documents import validate
from pycore.installation import library_path
from pycore.logs.reader import read_log
from pycore.sim import rosco
from pycore.sim.open_loop import records_of
from pycore.sim.preparation import merged
from pycore.sim.run import run_case
from pycore.step.host.records import Record
from pycore.turbine.description import built_in_turbine

ROUNDS = 7
_RECORD_S, _LAPS = 660, 4
# ROSCO's step grows with the host's message buffer, so a short one is the harder comparison.
_SHORT_MESSAGE, _OPENFAST_MESSAGE = 1024, 8197
_TIMES = "median_ns", "mean_ns", "first_call_ms", "whole_run_ms"
_WIDTH, _HOST_SOURCE = 130, ROOT / "benchmarks" / "step_host.c"
_OFF_AFTER_INIT = {
    "exclusion": {"enabled": True},
    "individual_pitch": {"enabled": True},
    "yaw": {"enabled": True, "correct_vane": True},
    "imbalance": {"correct": True},
}


def rosco_without_log(scratch: Path) -> Path:
    deck = rosco.deck_path(scratch, rosco.DEFAULT_DECK).parent
    shutil.copy(deck / "Cp_Ct_Cq.NREL5MW.txt", scratch)
    text, found = re.subn(r"\d+(\s+! LoggingLevel)", r"0\1", (deck / "DISCON.IN").read_text())
    assert found == 1
    (scratch / "DISCON.IN").write_text(text)
    return scratch / "DISCON.IN"


def _with_every_block(scratch: Path) -> Path:
    deck = rosco.deck_path(scratch, rosco.DEFAULT_DECK)
    tuned = msgspec.to_builtins(commission(built_in_turbine(), deck, {}).config)
    config = validate(merged(tuned, _OFF_AFTER_INIT), Config, "every block")
    (path := scratch / "every_block.toml").write_text(as_toml(config))
    return path


def _recorded(config: Path) -> Path:
    """In closed loop, so that the inputs answer this configuration's demands when played back."""
    tables = {"controller": {"config": str(config)}, "turbine": {"yaw_drive": True}}
    case = job(
        "turbulent_18", "builtin", duration_s=30 + _RECORD_S, output_step_s=0.0125, **tables
    ).case
    result = run_case(case, "inputs", CASES, config.with_suffix(".run"), "builtin")
    log = read_log(Path(result.output)).between(30)
    records_of(log, _WIDTH).tofile(path := config.with_suffix(".bin"))
    return path


def _winding_up(inputs: Path) -> Path:
    """With the mean speed a little over the set point, as a recording's may be by chance.

    In open loop, ROSCO's pitch then winds up until its wind estimator drops out, part of the way
    through. That halves its step, and so is the harder comparison.
    """
    rows = np.fromfile(inputs, np.float32).reshape(-1, _WIDTH)
    speeds = rows[:, Record.GENERATOR_SPEED.at]
    speeds += 1.0001 * Config().pitch.set_point_rad_s - speeds.mean(dtype=float)
    rows.tofile(inputs)
    return inputs


def _seconds_of(command: list[str]) -> float:
    began = time.perf_counter()
    subprocess.run(command, check=True, env={})
    return time.perf_counter() - began


def _plant_speed(scratch: Path) -> float:
    """Simulated seconds for each second of one core, with wind, controller and output."""
    case = job("turbulent_18", "builtin", duration_s=660).case
    began = time.process_time()
    run_case(case, "speed", CASES, scratch / "speed", "builtin")
    return case.duration_s / (time.process_time() - began)


@contextmanager
def _busy_machine() -> Iterator[None]:
    spin = [sys.executable, "-c", "while True: pass"]
    spinners = [subprocess.Popen(spin) for _ in range(os.cpu_count() or 1)]
    try:
        yield
    finally:
        for spinner in spinners:
            spinner.kill()
            spinner.wait()


def _compared(
    measure: Callable[[str], dict[str, float]], peers: dict[str, str]
) -> dict[str, dict[str, object]]:
    """Each ratio is the median of those of the rounds."""
    names = dict.fromkeys(name for pair in peers.items() for name in pair)
    rounds = [{name: measure(name) for name in names} for _ in range(ROUNDS)]
    figures: dict[str, dict[str, object]] = {
        name: {key: float(np.median([one[name][key] for one in rounds])) for key in rounds[0][name]}
        for name in names
    }
    for name, peer in peers.items():
        figures[name]["times_faster"] = {
            key: float(np.median([one[peer][key] / one[name][key] for one in rounds]))
            for key in _TIMES
        }
    return figures


def empty_library(scratch: Path) -> Path:
    command = ["cc", "-O2", "-DEMPTY", "-shared", "-fPIC", str(_HOST_SOURCE), "-o", "empty.so"]
    subprocess.run(command, check=True, cwd=scratch)
    return scratch / "empty.so"


def main(scratch: Path) -> None:
    host, empty = scratch / "step_host", empty_library(scratch)
    subprocess.run(["cc", "-O2", _HOST_SOURCE, "-o", host, "-ldl"], check=True)
    (defaults := scratch / "controller.toml").write_text("# the defaults\n")
    (instant := scratch / "instant.toml").write_text("analysis.instant_start = true\n")
    full, peer = _with_every_block(scratch), (rosco.rosco_library(), rosco_without_log(scratch))
    plain_inputs, full_inputs = _winding_up(_recorded(defaults)), _recorded(full)
    libraries = {
        "pydiscon": (library_path(), defaults, plain_inputs),
        "instant_start": (library_path(), instant, plain_inputs),
        "empty": (empty, defaults, plain_inputs),
        "rosco": (*peer, plain_inputs),
        "every_block": (library_path(), full, full_inputs),
        "rosco_beside_it": (*peer, full_inputs),
    }

    def measure(name: str, laps: int = _LAPS, message: int = _SHORT_MESSAGE) -> dict[str, float]:
        (scratch / f"{name}.pydiscon.out").unlink(missing_ok=True)
        (scratch / "learned.json").unlink(missing_ok=True)
        library, config, inputs = libraries[name]
        command = list(map(str, (host, library, config, scratch / name, inputs, laps, message)))
        done = subprocess.run(command, check=True, capture_output=True, text=True, env={})
        figures: dict[str, float] = json.loads(re.findall(r"\{.*\}", done.stdout)[-1])
        return figures

    def messages_of(name: str) -> list[str]:
        findings = json.loads((scratch / f"{name}.pydiscon.json").read_text())
        return [message["text"] for message in findings["messages"]]

    peers = dict.fromkeys(("pydiscon", "instant_start", "empty"), "rosco")
    idle = _compared(measure, peers | {"every_block": "rosco_beside_it"})
    # A stopped turbine would make a cheaper step.
    messages = {name: messages_of(name) for name in ("pydiscon", "every_block")}
    with _busy_machine():
        busy = _compared(measure, peers)
    imports = [_seconds_of([sys.executable, "-c", "import numpy"]) for _ in range(ROUNDS)]
    publish(
        "step",
        {
            "idle": idle,
            "busy": busy,
            "with_openfast_s_message_buffer": _compared(
                partial(measure, message=_OPENFAST_MESSAGE), {"pydiscon": "rosco"}
            ),
            "messages": messages,
            "import_numpy_ms": 1e3 * float(np.median(imports)),
            "at_ten_times_the_length": measure("pydiscon", 10 * _LAPS),
            "built_in_turbine_times_real_time": float(
                np.median([_plant_speed(scratch) for _ in range(ROUNDS)])
            ),
        },
    )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        main(Path(folder))
