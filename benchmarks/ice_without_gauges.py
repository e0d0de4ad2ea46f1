"""Ice without root gauges on the built-in turbine: false alarms, and the time to a warning.

usage: ice_without_gauges.py [tuning]

Each drawn turbine has field sensors and a description that is a little off. Every log is replayed
from nothing, and with a baseline of two healthy ten-minute logs from the same sensors.
"""

import sys
from collections import Counter
from dataclasses import replace
from pathlib import Path
from typing import Any

import msgspec
import numpy as np

from benchmarks.campaign import Job, in_parallel, job, publish, run, run_all
from benchmarks.field_sensors import FieldSensors, misdescribed
from pycore.calibration.survey import gravity_moment_nm
from pycore.config.schema import read_setup
from pycore.feature.ice_status import ICED_VERDICTS
from pycore.feature.learned import Learned
from pycore.feature.offline import Recording
from pycore.feature.sensor_errors import SensorErrors
from pycore.ice.load import gl_limit_kg
from pycore.ice.offline import Offline
from pycore.ice.polars import SEVERITY
from pycore.logs.reader import read_log
from pycore.replay.monitors import Replay

TURBINES = {"tuning": range(900, 901), "judging": range(10)}
HOURS_A_TURBINE, ICED_A_TURBINE = 10, 3
_SETTLE_S = 30
_UNWATCHED = {name: {"enabled": False} for name in ("ice", "imbalance", "inflow")}
Row = dict[str, Any]


def _job(seed: int, length_s: int, winds_m_s: tuple[float, float], **tables: Any) -> Job:
    draw = np.random.default_rng(seed)
    wind = {
        "mean_m_s": round(draw.uniform(*winds_m_s), 1),
        "turbulence_class": None,
        "turbulence_intensity": round(draw.uniform(0.05, 0.2), 3),
        "shear_exponent": round(draw.uniform(0, 0.4), 2),
        "yaw_deg": round(draw.uniform(-15, 15), 1),
        "air_density_kg_m3": round(draw.uniform(1.1, 1.35), 3),
        "seed": seed,
        "grid_points": 7,
    }
    tables |= {"wind": wind, "controller": {"settings": _UNWATCHED}}
    return job("ice", "builtin", step_s=0.05, duration_s=length_s + _SETTLE_S, **tables)


def jobs(turbine: int) -> dict[str, list[Job]]:
    seed, ice = 30_000 + 100 * turbine, [{"ice": "moderate"}]
    return {
        "baseline": [_job(seed, 600, (7, 10)), _job(seed + 1, 600, (13, 18))],
        "healthy": [_job(seed + 10 + n, 3600, (5, 23)) for n in range(HOURS_A_TURBINE)],
        "iced": [_job(seed + 50 + n, 1800, (5, 23), fault=ice) for n in range(ICED_A_TURBINE)],
    }


def one_turbine(turbine: int) -> list[Row]:
    true, runs = read_setup(None), jobs(turbine)
    sensors = FieldSensors(turbine, gravity_moment_nm(true.turbine), gauges=False)
    replay = Replay(msgspec.structs.replace(true, turbine=misdescribed(true.turbine, turbine)))
    monitor = Offline(replay.plant)

    def recorded(one: Job) -> Recording:
        log = read_log(Path(run(one).output)).between(_SETTLE_S)
        played = replay.play(sensors.read(log, one.case.wind.seed))
        return replace(played, sensor_errors=SensorErrors())

    known = [monitor.learn(recorded(one)) for one in runs.pop("baseline")]
    rows = []
    for kind, chosen in runs.items():
        for one in chosen:
            recording = recorded(one)
            for state, baselines in (("no baseline", []), ("baseline", known)):
                history = monitor.analyse(recording, baselines, Learned())["history"]
                wind_m_s = one.case.wind.mean_m_s
                rows.append({"kind": kind, "state": state, "wind": wind_m_s, "history": history})
    return rows


def _figures(rows: list[Row], true_kg: float) -> Row:
    assessed = [one for row in rows for one in row["history"]]
    weighed = [one for one in assessed if one["mass_kg"]]
    errors = np.array([np.subtract(one["mass_kg"], true_kg) for one in weighed])
    sds = np.abs(errors) / [[one["mass_sd_kg"]] for one in weighed]
    alarms_s = [
        next((one["time_s"] for one in row["history"] if one["verdict"] in ICED_VERDICTS), None)
        for row in rows
    ]
    minutes = [(time_s - _SETTLE_S) / 60 for time_s in alarms_s if time_s]
    return {
        "logs": len(rows),
        "logs_with_an_alarm": len(minutes),
        "minutes_to_it_median_and_most": [float(np.median(minutes)), max(minutes)]
        if minutes
        else [],
        "winds_without_one": sorted(
            row["wind"]
            for row, time_s in zip(rows, alarms_s, strict=True)
            if true_kg and not time_s
        ),
        "assessments": dict(Counter(one["verdict"] for one in assessed)),
        "weighed": len(weighed),
        "rms_error_kg": float(np.sqrt(np.mean(errors**2))),
        "within_2_3_sd": [float(np.mean(sds <= n)) for n in (2, 3)],
    }


def main(purpose: str) -> None:
    run_all(
        [one for turbine in TURBINES[purpose] for part in jobs(turbine).values() for one in part]
    )
    rows = [row for own in in_parallel(one_turbine, TURBINES[purpose]) for row in own]
    moderate_kg = SEVERITY["moderate"] * gl_limit_kg(read_setup(None).turbine)
    figures = {
        f"{kind}, {state}": _figures(
            [row for row in rows if (row["kind"], row["state"]) == (kind, state)], true_kg
        )
        for kind, true_kg in (("healthy", 0.0), ("iced", moderate_kg))
        for state in ("no baseline", "baseline")
    }
    publish("ice_without_gauges", figures)


if __name__ == "__main__":
    main(sys.argv[1] if len(sys.argv) > 1 else "judging")
