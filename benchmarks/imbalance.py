"""Imbalance from one ten-minute record in OpenFAST, and a healthy rotor with bad gauges."""

from dataclasses import replace
from pathlib import Path
from typing import Any

from benchmarks.campaign import Job, job, publish, run, run_all
from benchmarks.sensor_sets import (
    ACCELEROMETERS,
    SHAFT_AND_YAW_GAUGES,
    absent,
)
from pycore.config.schema import read_setup
from pycore.inflow.online import ROOT_GAUGES
from pycore.logs.reader import read_log
from pycore.replay.monitors import Replay

_SHOWN = "verdict", "pitch_error_deg", "pitch_error_sd_deg", "mass_kg", "mass_sd_kg", "signals"
_WITHOUT = {
    "all signals": [],
    "accelerometers only": ROOT_GAUGES + SHAFT_AND_YAW_GAUGES,
    "root gauges only": SHAFT_AND_YAW_GAUGES + list(ACCELEROMETERS),
}


def record(wind_m_s: float, seed: int, fault: dict[str, Any], **more: Any) -> Job:
    wind = {"mean_m_s": wind_m_s, "seed": seed}
    return job("imbalance_record", "openfast", wind=wind, fault=[fault], **more)


def records() -> dict[str, Job]:
    third = {"blades": [3], "pitch_error_deg": 0.3}
    return {
        "8 m/s, blade 1 +0.3 deg": record(8, 401, {"blades": [1], "pitch_error_deg": 0.3}),
        "15 m/s, blade 3 +0.3 deg": record(15, 402, third),
        "the same, heading 90": record(15, 402, third, turbine={"heading_deg": 90}),
        "the same, heading 180": record(15, 402, third, turbine={"heading_deg": 180}),
        "8 m/s, blade 2 +100 kg": record(8, 403, {"blades": [2], "added_mass_kg": 100}),
        "15 m/s, blade 1 +100 kg": record(15, 404, {"blades": [1], "added_mass_kg": 100}),
    }


def verdicts(one: Job) -> dict[str, Any]:
    """The running controller's, and those of `discon replay` with fewer signals."""
    result, replay = run(one), Replay(read_setup(None))
    log, found = read_log(Path(result.output)), {"online": result.findings["imbalance"]}
    for name, without in _WITHOUT.items():
        signals = {key: values for key, values in log.signals.items() if key not in without}
        found[name] = replay.report(replace(log, signals=signals))["imbalance"]
    return {name: {key: verdict[key] for key in _SHOWN} for name, verdict in found.items()}


def bad_gauges() -> dict[str, Job]:
    """A healthy rotor, with correction on. 400 kN·m is what half a degree gives."""
    spoilt = [
        {"signal": "root_out_of_plane_1", "unit": "kN-m", "bias": 400},
        {"signal": "root_out_of_plane_2", "gain": 1.03},
        {"signal": "root_in_plane_2", "gain": 1.03},
    ]
    hosts = {"all signals": spoilt}
    hosts["root gauges only"] = spoilt + absent(_WITHOUT["root gauges only"])
    wind = {"turbulence_intensity": 0.14, "seed": 405}
    return {n: job("imbalance_step", "openfast", wind=wind, sensor=s) for n, s in hosts.items()}


def main() -> None:
    run_all([*records().values(), *bad_gauges().values()])
    gauges = {name: run(one).findings["imbalance"] for name, one in bad_gauges().items()}
    figures = {
        "records": {name: verdicts(one) for name, one in records().items()},
        "bad_gauges": {
            name: {key: found[key] for key in ("verdict", "reason", "trim_deg")}
            for name, found in gauges.items()
        },
    }
    publish("imbalance", figures)


if __name__ == "__main__":
    main()
