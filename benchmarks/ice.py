"""Ice from one ten-minute record in OpenFAST, and Shi's capability beside ours."""

from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.campaign import FOLDER, Job, job, publish, run, run_all
from pycore.arrays import Floats
from pycore.config.schema import read_setup
from pycore.ice.detection.evidence import Examiner
from pycore.ice.load import gl_limit_kg
from pycore.ice.polars import SEVERITY
from pycore.logs.log import Log
from pycore.logs.reader import read_log
from pycore.replay.monitors import Replay
from pycore.sim.case import Simulator
from pycore.sim.wind import make_field, write_field

Outputs = dict[str, tuple[Floats, Floats]]

WINDS_M_S = (8, 15)
GRADES = ("start", "light", "moderate")
_PARKED: dict[str, Any] = {
    "start": {"rotor_speed_rpm": 0, "pitch_deg": 90},
    "controller": {"settings": {"limits": {"min_pitch_deg": 89.9}, "ice": {"enabled": False}}},
}


def record(
    wind_m_s: int, ice: str, seed: int, blades: tuple[int, ...] = (1, 2, 3), **more: Any
) -> Job:
    faults = [] if ice == "clean" else [{"ice": ice, "blades": list(blades)}]
    return job("ice", "openfast", wind={"mean_m_s": wind_m_s, "seed": seed}, fault=faults, **more)


def records() -> dict[str, tuple[Job, Job]]:
    """Each with the healthy record, in another wind, that it may learn from."""
    found = {}
    for wind in WINDS_M_S:
        healthy, seed = record(wind, "clean", 600 + wind), 620 + wind
        for ice in ("clean", *GRADES):
            found[f"{wind} m/s, {ice}"] = record(wind, ice, seed), healthy
        blade = 1 + wind % 3
        found[f"{wind} m/s, start on blade {blade}"] = (
            record(wind, "start", 640 + wind, (blade,)),
            healthy,
        )
    healthy = record(10, "clean", 660, **_PARKED)
    found["parked in 10 m/s, start"] = record(10, "start", 661, **_PARKED), healthy
    return found


def _log(one: Job) -> Log:
    return read_log(Path(run(one).output), bridge_wild=False)


def verdicts(one: Job, healthy: Job) -> dict[str, Any]:
    setup, log = read_setup(None), _log(one)
    truth = np.zeros(3)
    for fault in one.case.fault:
        truth[np.subtract(fault.blades, 1)] = SEVERITY[str(fault.ice)] * gl_limit_kg(setup.turbine)
    found: dict[str, Any] = {"true_kg": truth.round().tolist()}
    for name, baselines in (("by the description", []), ("with a baseline", [_log(healthy)])):
        ice = Replay(setup).report(log, baselines)["ice"]
        found[name] = {"verdict": ice["verdict"], "mass_kg": np.round(ice["mass_kg"]).tolist()}
    return found


def model_and_measured(log: Log, replay: Replay) -> Outputs:
    """For each revolution, with the clean model driven by the hub's anemometer."""
    turns = replay.revolutions(log)
    model, speed = (
        Examiner(replay.plant).twin.outputs(turns, turns["wind_speed"]),
        turns["generator_speed"],
    )
    measured = {
        "speed": speed,
        "power": speed * turns["generator_torque"],
        "root_moment": turns.of_blades("root_out_of_plane").mean(axis=1),
        "thrust": turns["thrust"],
    }
    return {name: (model[name], values) for name, values in measured.items()}


def capability(records: dict[str, Outputs]) -> dict[str, Any]:
    """Shi's error with ice over that without, once the `baseline`'s mean error is taken off."""
    series, table = dict(records), {}
    for output, (model, measured) in series.pop("baseline").items():
        offset, errors = np.mean(model - measured), {}
        for ice, outputs in series.items():
            model, measured = outputs[output]
            errors[ice] = float(
                np.linalg.norm(model - offset - measured) / np.linalg.norm(measured)
            )
        table[output] = {"clean_error_percent": 100 * errors["clean"]}
        table[output] |= {ice: errors[ice] / errors["clean"] for ice in GRADES if ice in errors}
    return table


def in_uniform_wind(one: Job, simulator: Simulator) -> Job:
    """With the hub's gusts all over the rotor, as Shi's seem to be."""
    case, path = one.case, FOLDER / f"uniform-seed-{one.case.wind.seed}.bts"
    field = make_field(case.wind, read_setup(None).turbine, case.duration_s)
    mean = field.velocity.mean(axis=0)
    hub = mean.shape[0] // 2, int(np.abs(field.heights_m - field.hub_height_m).argmin())
    field.velocity[:] = mean + (field.velocity - mean)[:, hub[0], hub[1]][:, None, None]
    write_field(field, path)
    return Job(one.name, simulator, one.content | {"wind": {"file": str(path)}})


def main() -> None:
    run_all([one for pair in records().values() for one in pair])
    figures: dict[str, Any] = {"records": {n: verdicts(*pair) for n, pair in records().items()}}
    replay = Replay(read_setup(None))
    for wind in WINDS_M_S:
        jobs = {ice: records()[f"{wind} m/s, {ice}"][0] for ice in ("clean", *GRADES)}
        jobs["baseline"] = records()[f"{wind} m/s, clean"][1]
        uniform = {ice: in_uniform_wind(one, "builtin") for ice, one in jobs.items()}
        figures[f"capability at {wind} m/s"] = {
            name: capability({i: model_and_measured(_log(one), replay) for i, one in each.items()})
            for name, each in (("openfast, full field", jobs), ("built-in, uniform", uniform))
        }
    publish("ice", figures)


if __name__ == "__main__":
    main()
