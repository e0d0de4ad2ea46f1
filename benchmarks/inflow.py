"""The shipped wind observer in OpenFAST, on winds that it was not trained or calibrated on.

The truth is a plane fitted to the wind over the rotor disc, averaged over each revolution as the
loads are.
"""

import time
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.campaign import FOLDER, Job, job, publish, run, run_all
from pycore.cli.train import train
from pycore.config.schema import read_setup
from pycore.logs.reader import read_log
from pycore.replay.monitors import Replay
from pycore.sim.inflow_truth import over_revolutions
from pycore.sim.wind import make_field

# Speed, yaw, shear exponent and upflow.
WINDS = ((7, -10, 0.1, 0), (11, 6, 0.3, 4), (15, 12, 0.2, -3))
_KEYS = "mean_m_s", "yaw_deg", "shear_exponent", "upflow_deg"
_SETTLED_S = 60.0


def jobs() -> dict[str, Job]:
    found = {}
    for turbulence, first_seed in ((0.05, 501), (0.12, 511)):
        for seed, values in enumerate(WINDS, first_seed):
            wind = dict(zip(_KEYS, values, strict=True), turbulence_intensity=turbulence, seed=seed)
            found[f"{values[0]} m/s, {turbulence:.0%}"] = job("inflow", "openfast", wind=wind)
    return found


def errors(one: Job, config: Path | None = None) -> dict[str, float]:
    setup, case = read_setup(config), one.case
    turns = Replay(setup).revolutions(read_log(Path(run(one).output)))
    turns = turns.where(turns["time"] > _SETTLED_S)
    field = make_field(case.wind, setup.turbine, case.duration_s)
    side, vertical, up, horizontal = over_revolutions(field, case.wind, setup.turbine, turns).T
    yaw = np.degrees(turns["inflow_yaw"] - np.arcsin(side / np.sqrt(1 - up**2)))
    upflow = np.degrees(turns["inflow_upflow"] - np.arcsin(up))
    return {
        "yaw_mae_deg": float(np.abs(yaw).mean()),
        "mean_yaw_error_deg": float(yaw.mean()),
        "upflow_mae_deg": float(np.abs(upflow).mean()),
        "vertical_shear_mae": float(np.abs(turns["vertical_shear"] - vertical).mean()),
        "horizontal_shear_mae": float(np.abs(turns["horizontal_shear"] - horizontal).mean()),
        "share_in_range": float(turns["inflow_valid"].mean()),
    }


def calibrated_for_unsteady_airfoils() -> Path:
    """The configuration that names the model."""
    if not (model := FOLDER / "unsteady.json").exists():
        train(model, simulator="openfast", step_s=0.0125, calibrate=True)
    (config := FOLDER / "unsteady.toml").write_text(f"inflow.model = '{model.name}'")
    return config


def replay_times_real_time(one: Job) -> float:
    """Reading the file and running all monitors."""
    replay, began = Replay(read_setup(None)), time.process_time()
    replay.report(read_log(Path(run(one).output)))
    return one.case.duration_s / (time.process_time() - began)


def main() -> None:
    run_all(list(jobs().values()))
    figures: dict[str, Any] = {name: errors(one) for name, one in jobs().items()}
    unsteady = [job(f"turbulent_{wind}", "openfast") for wind in (8, 12, 18)]
    run_all(unsteady)
    figures |= {f"unsteady aerodynamics, {one.name}": errors(one) for one in unsteady}
    config = calibrated_for_unsteady_airfoils()
    figures |= {f"the same, calibrated, {one.name}": errors(one, config) for one in unsteady}
    speeds = [replay_times_real_time(one) for one in jobs().values()]
    publish("inflow", figures | {"replay_times_real_time": float(np.median(speeds))})


if __name__ == "__main__":
    main()
