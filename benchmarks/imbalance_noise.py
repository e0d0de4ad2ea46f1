"""Bertelè's sweep of accelerometer noise (2020), on OpenFAST records of two steps of a correction.

The second record has the offsets that the first gives without noise, to 0.1°. They stand for the
paper's probe, so that every draw of noise can use the same two records.
"""

from dataclasses import replace
from math import radians
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from benchmarks.campaign import job, publish, run
from benchmarks.sensor_sets import ACCELEROMETERS, SHAFT_AND_YAW_GAUGES
from pycore.arrays import Floats
from pycore.config.schema import read_setup
from pycore.feature.sensor_errors import EXACT
from pycore.imbalance.correction import Offsets, Reading, next_offsets
from pycore.imbalance.measurement import fused, measure
from pycore.inflow.online import ROOT_GAUGES
from pycore.logs.log import Log
from pycore.logs.reader import read_log
from pycore.replay.monitors import Replay

SIGNAL_TO_NOISE_DB = (5, 15, 22, 26, 30)
DRAWS = 6
# The paper's signals have 10 Hz, and faster noise would average out sooner.
NOISE_STEP_S = 0.1
_SETTLE_S = 60


class Trial(NamedTuple):
    """`winds` has one for each step."""

    errors_deg: tuple[float, float, float]
    turbulence: float
    winds: tuple[dict[str, float], dict[str, float]]
    published: str


_STEADY = {"mean_m_s": 11, "shear_exponent": 0.4}
_G = (
    {"mean_m_s": 15, "shear_exponent": 0.4, "air_density_kg_m3": 1.1, "upflow_deg": -4},
    {"mean_m_s": 11, "shear_exponent": 0.2},
)
TRIALS = {
    "steady 11 m/s": Trial(
        (1.5, 0, 0), 0, (_STEADY, _STEADY), "about 0.35 deg at 5 dB, under 0.1 deg from 22 dB"
    ),
    "series G, steady": Trial((1, 0, 0), 0, _G, "noise matters little; slower at 5 dB"),
    "series G, 5 % turbulence": Trial((1, 0, 0), 0.05, _G, "little gain above 22 dB"),
}


def record(trial: Trial, step: int, offsets_deg: Floats) -> Log:
    """Three minutes in steady wind and ten in turbulence, as in the paper. No moments."""
    errors = np.add(trial.errors_deg, offsets_deg).round(1).tolist()
    one = job(
        "imbalance_step",
        "openfast",
        duration_s=_SETTLE_S + (600 if trial.turbulence else 180),
        wind=trial.winds[step] | {"turbulence_intensity": trial.turbulence, "seed": 7301 + step},
        fault=[{"blades": [n], "pitch_error_deg": e} for n, e in enumerate(errors, 1) if e],
        controller={"settings": {"imbalance": {"correct": False}}},
    )
    log = read_log(Path(run(one).output)).between(_SETTLE_S)
    kept = log.signals.keys() - {*ROOT_GAUGES, *SHAFT_AND_YAW_GAUGES}
    return replace(log, signals={name: log.signals[name] for name in kept})


def with_noise(log: Log, uncorrected: Log, decibels: float, random: np.random.Generator) -> Log:
    """White and Gaussian. It is referred to the uncorrected signal, and stays as that falls."""
    count, held = len(log.time), round(NOISE_STEP_S / log.step_s)
    noisy = {
        name: log[name]
        + uncorrected[name].std()
        * 10 ** (-decibels / 20)
        * random.standard_normal(count).repeat(held)[:count]
        for name in ACCELEROMETERS
    }
    return replace(log, signals={**log.signals, **noisy})


def sweep(trial: Trial, replay: Replay, random: np.random.Generator) -> dict[str, Any]:
    limit_rad = radians(replay.plant.setup.config.imbalance.max_trim_deg)

    def reading(log: Log, step: int, offsets: Offsets) -> Reading:
        turns = replay.revolutions(log, trial.winds[step].get("air_density_kg_m3", 0.0))
        pitch = fused(measure(turns, replay.plant, EXACT)).pitch
        return Reading(offsets, pitch.value.real, pitch.value.imag, pitch.sd)

    first, none = record(trial, 0, np.zeros(3)), (0.0, 0.0, 0.0)
    probe_deg = np.degrees(next_offsets([reading(first, 0, none)], limit_rad)).round(1)
    second, probe = record(trial, 1, probe_deg), tuple(np.radians(probe_deg).tolist())

    def spreads_deg(decibels: float) -> list[float]:
        readings = [
            reading(with_noise(log, first, decibels, random), step, offsets)
            for step, (log, offsets) in enumerate(((first, none), (second, probe)))
        ]
        moves = (np.degrees(next_offsets(readings[:count], limit_rad)) for count in (1, 2))
        return [float(np.ptp(move + trial.errors_deg)) for move in moves]

    figures: dict[str, Any] = {"published": trial.published, "no noise": spreads_deg(np.inf)}
    for decibels in SIGNAL_TO_NOISE_DB:
        found = np.array([spreads_deg(decibels) for _ in range(DRAWS)])
        figures[f"{decibels} dB"] = {"mean": found.mean(0).tolist(), "worst": found.max(0).tolist()}
    return figures


def main() -> None:
    replay, random = Replay(read_setup(None)), np.random.default_rng(7300)
    found = {name: sweep(trial, replay, random) for name, trial in TRIALS.items()}
    publish("imbalance_noise", {"simulator": "openfast", "spread_deg_after_each_move": found})


if __name__ == "__main__":
    main()
