"""Renews the OpenFAST records with which the tests check the rotor's monitors everywhere."""

from pathlib import Path

from benchmarks import ice, imbalance
from benchmarks.agreement import FIXTURES
from benchmarks.campaign import run_all
from benchmarks.field_runs import field_runs
from pycore.logs.reader import read_log
from pycore.logs.writer import write_binary

_LEFT_OUT = ("rotor_speed", "power", "shaft_torque", "tower_base_moment")
_STRIDES = {"pitch_15": 1, "idle": 10}  # at 10 Hz, accelerations alias

if __name__ == "__main__":
    jobs = {
        "pitch_15": imbalance.records()["15 m/s, blade 3 +0.3 deg"],
        "mass_8": imbalance.records()["8 m/s, blade 2 +100 kg"],
        "ice_start_15": ice.records()["15 m/s, start"][0],
        "idle": field_runs("tuning")[0].job,
    }
    for name, result in zip(jobs, run_all(list(jobs.values())), strict=True):
        log = read_log(Path(result.output), bridge_wild=False)
        log = log.thinned(_STRIDES.get(name, 2))
        kept = {key: values for key, values in log.signals.items() if key not in _LEFT_OUT}
        write_binary(FIXTURES / f"{name}.outb", kept, "OpenFAST v5.0.0, by benchmarks/fixtures.py")
