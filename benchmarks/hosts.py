"""The bridge's round trip on loopback, and nine turbines in one process.

Each turbine plays another stretch of one turbulent run, in OpenFAST's array of 3,300 records.
"""

import tempfile
from pathlib import Path

import numpy as np

from benchmarks.campaign import CASES, job, publish
from benchmarks.farm import INPUT_WIDTH, build_host, run_farm
from pycore.arrays import Floats
from pycore.bridge.libraries import write_bridge
from pycore.installation import copy_library, library_path
from pycore.logs.reader import read_log
from pycore.sim.open_loop import records_of
from pycore.sim.run import run_case

ROUNDS = 5
TURBINES = 9
STEPS = 96_000  # twenty minutes at 80 Hz
_STAGGER_STEPS = 2400
# The inputs do not answer the test signal, so each record is analysed and then rejected.
_EXPERIMENT = "experiment.enabled = true\n"


def _bridge(host: Path, scratch: Path, rows: Floats) -> dict[str, float]:
    bridge = write_bridge("linux", scratch / "bridge.so")
    _, in_process = run_farm(host, scratch / "in_process", [library_path()], [rows])
    rounds = [run_farm(host, scratch / f"bridge_{at}", [bridge], [rows]) for at in range(ROUNDS)]
    figures = {key: float(np.median([one[key] for one, _ in rounds])) for key in rounds[0][0]}
    del figures["peak_mb"]  # the host's alone, without the server
    return figures | {"same_demands": all(demands == in_process for _, demands in rounds)}


def _farm(host: Path, folder: Path, inputs: list[Floats], config: str) -> dict[str, float]:
    copies = [copy_library(folder / f"turbine_{at + 1}.so") for at in range(TURBINES)]
    together, demands = run_farm(host, folder / "together", copies, inputs, config)
    solos = [
        run_farm(host, folder / f"solo_{at}", [copies[at]], [inputs[at]], config, at + 1)
        for at in range(TURBINES)
    ]
    solo_mb = float(np.median([figures["peak_mb"] for figures, _ in solos]))
    return {
        "matching_solo_runs": sum(
            [own] == alone for own, (_, alone) in zip(demands, solos, strict=True)
        ),
        "solo_peak_mb": solo_mb,
        "nine_peak_mb": together["peak_mb"],
        "mb_per_further_turbine": (together["peak_mb"] - solo_mb) / (TURBINES - 1),
    }


def main(scratch: Path) -> None:
    host = build_host(scratch)
    duration_s = 31 + (STEPS + TURBINES * _STAGGER_STEPS) / 80
    case = job("turbulent_18", "builtin", duration_s=duration_s, output_step_s=0.0125).case
    log = read_log(Path(run_case(case, "inputs", CASES, scratch / "inputs", "builtin").output))
    rows = records_of(log.between(30), INPUT_WIDTH)
    inputs = [rows[at * _STAGGER_STEPS :][:STEPS] for at in range(TURBINES)]
    publish(
        "hosts",
        {
            "bridge": _bridge(host, scratch, inputs[0]),
            "farm": _farm(host, scratch / "defaults", inputs, ""),
            "farm_with_experiment": _farm(host, scratch / "experiment", inputs, _EXPERIMENT),
        },
    )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        main(Path(folder))
