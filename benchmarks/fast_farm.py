"""Three turbines in a row in FAST.Farm, wired by `discon wire`."""

import json
import shutil
import subprocess
from pathlib import Path

import numpy as np

from benchmarks.campaign import FOLDER, publish
from benchmarks.plants import write_farm
from pycore.commissioning.wire import wire_deck
from pycore.errors import PydisconError
from pycore.logs.log import Log
from pycore.logs.reader import read_log
from pycore.sim.openfast.runner import HOW_TO_GET, find_openfast

DURATION_S, SETTLED_S, WIND_M_S = 480.0, 300.0, 10.0
# So that each turbine learns something within the run.
CONFIG = "ice.known_clean = true\nice.measure_s = 450\n"


def run_fast_farm(folder: Path, duration_s: float, config: str = "") -> list[tuple[Log, Log]]:
    """For each turbine, FAST.Farm's output and our own log."""
    openfast = find_openfast()
    if openfast is None or not (program := openfast.with_name("FAST.Farm")).is_file():
        raise PydisconError(f"FAST.Farm was not found beside OpenFAST; {HOW_TO_GET}.")
    stock = write_farm(folder / "stock", duration_s, WIND_M_S)
    (folder / "controller.toml").write_text(config)
    farm = wire_deck(stock, [folder / "controller.toml"], folder / "wired").deck
    with (folder / "console.txt").open("wb") as console:
        subprocess.run([program, farm.name], cwd=farm.parent, stdout=console, check=True)
    return [
        (
            read_log(farm.with_suffix(f".T{n}.outb")),
            read_log(farm.with_suffix(f".T{n}.pydiscon.out")),
        )
        for n in (1, 2, 3)
    ]


def main() -> None:
    shutil.rmtree(folder := FOLDER / "fast_farm", ignore_errors=True)
    figures = {}
    for number, (theirs, ours) in enumerate(run_fast_farm(folder, DURATION_S, CONFIG), 1):
        logged = np.interp(theirs.time, ours.time, ours["generator_speed"])
        learned = json.loads((folder / f"learned.T{number}.json").read_text())
        findings = json.loads((folder / "wired" / f"farm.T{number}.pydiscon.json").read_text())
        figures[f"turbine_{number}"] = {
            "power_kw": float(theirs.between(SETTLED_S)["power"].mean()) / 1e3,
            "estimated_wind_m_s": float(ours.between(SETTLED_S)["rotor_wind"].mean()),
            "speed_difference_rad_s": float(np.abs(logged - theirs["generator_speed"]).max()),
            "learned_indicators": sorted(learned["ice"]),
            "messages": [message["text"] for message in findings["messages"]],
        }
    publish("fast_farm", figures)


if __name__ == "__main__":
    main()
