"""The NREL 2.8-127 in OpenFAST, as ROSCO ships it, with the configuration that `init` tunes."""

import shutil

from benchmarks.campaign import FOLDER, job, publish, run
from pycore.cli.init import init
from pycore.sim.rosco import deck_path

DECK = "rosco:NREL_2p8_127/NREL-2p8-127.fst"
FAULTS = [{"blades": [1, 2], "added_mass_kg": 90}, {"blades": [3], "pitch_error_deg": 0.5}]

if __name__ == "__main__":
    shutil.rmtree(folder := FOLDER / "other_turbine", ignore_errors=True)
    init(folder, deck_path(folder, DECK))
    result = run(
        job(
            "imbalance_record",
            "openfast",
            turbine={"deck": DECK},
            controller={"config": str(folder / "controller.toml")},
            fault=FAULTS,
            step_s=None,
            openfast={"quasi_steady": False},
        )
    )
    ice, imbalance = result.findings["ice"], result.findings["imbalance"]
    found = {
        "faults": FAULTS,
        "ice": {key: ice[key] for key in ("verdict", "mass_kg", "mass_sd_kg", "evidence")},
        "imbalance": {key: imbalance[key] for key in ("verdict", "pitch_error_deg", "mass_kg")},
    }
    publish("other_turbine", result.statistics | found)
