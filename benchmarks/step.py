"""The cost of a step, of the first call and of memory, beside ROSCO, from a C host.

We run with our defaults, and as `discon init` tunes ROSCO's deck with every block then switched on.
Each and ROSCO get the same recorded inputs, turn about. Times include the host's two clock reads.
"""

import json
import re
import shutil
import subprocess
import sys
import tempfile
import time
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
from pycore.turbine.description import built_in_turbine

ROUNDS = 7
STEPS = 288_000  # an hour at 80 Hz
_WIDTH = 130
_OFF_AFTER_INIT = {
    "exclusion": {"enabled": True},
    "individual_pitch": {"enabled": True},
    "yaw": {"enabled": True, "correct_vane": True},
    "imbalance": {"correct": True},
}


def _rosco_without_log(scratch: Path) -> Path:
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


def _recorded_hour(config: Path) -> Path:
    """In closed loop, so that the inputs answer this configuration's demands when played back."""
    tables = {"controller": {"config": str(config)}, "turbine": {"yaw_drive": True}}
    case = job("turbulent_18", "builtin", duration_s=3631, output_step_s=0.0125, **tables).case
    result = run_case(case, "inputs", CASES, config.with_suffix(".run"), "builtin")
    log = read_log(Path(result.output)).between(30)
    records_of(log, _WIDTH).tofile(path := config.with_suffix(".bin"))
    return path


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


def main(scratch: Path) -> None:
    host = scratch / "step_host"
    source = ROOT / "benchmarks" / "step_host.c"
    subprocess.run(["cc", "-O2", source, "-o", host, "-ldl"], check=True)
    (defaults := scratch / "controller.toml").write_text("# the defaults\n")
    full, peer = _with_every_block(scratch), (rosco.rosco_library(), _rosco_without_log(scratch))
    plain_hour, full_hour = _recorded_hour(defaults), _recorded_hour(full)
    libraries = {
        "pydiscon": (library_path(), defaults, plain_hour),
        "rosco": (*peer, plain_hour),
        "every_block": (library_path(), full, full_hour),
        "rosco_beside_it": (*peer, full_hour),
    }

    def measure(name: str, steps: int) -> dict[str, float]:
        (scratch / f"{name}.pydiscon.out").unlink(missing_ok=True)
        (scratch / "learned.json").unlink(missing_ok=True)
        library, config, inputs = libraries[name]
        command: list[str | Path] = [host, library, config, scratch / name, inputs, str(steps)]
        done = subprocess.run(command, check=True, capture_output=True, text=True, env={})
        figures: dict[str, float] = json.loads(re.findall(r"\{.*\}", done.stdout)[-1])
        return figures

    rounds = [{name: measure(name, STEPS) for name in libraries} for _ in range(ROUNDS)]
    ours, theirs, every_block, beside_it = (
        {key: float(np.median([one[name][key] for one in rounds])) for key in rounds[0][name]}
        for name in libraries
    )
    imports = [_seconds_of([sys.executable, "-c", "import numpy"]) for _ in range(ROUNDS)]
    numpy_ms = 1e3 * float(np.median(imports))
    times = "median_ns", "mean_ns", "p999_ns"
    publish(
        "step",
        {
            "pydiscon": ours,
            "rosco": theirs,
            "times_faster": {key: theirs[key] / ours[key] for key in times},
            "every_block": every_block,
            "rosco_beside_it": beside_it,
            "times_faster_with_every_block": {k: beside_it[k] / every_block[k] for k in times},
            # A stopped turbine would make a cheaper step.
            "messages_with_every_block": [
                message["text"]
                for message in json.loads((scratch / "every_block.pydiscon.json").read_text())[
                    "messages"
                ]
            ],
            "import_numpy_ms": numpy_ms,
            "first_call_over_import_numpy": ours["first_call_ms"] / numpy_ms,
            "peak_mb_at_ten_times_the_length": measure("pydiscon", 10 * STEPS)["peak_mb"],
            "built_in_turbine_times_real_time": float(
                np.median([_plant_speed(scratch) for _ in range(ROUNDS)])
            ),
        },
    )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        main(Path(folder))
