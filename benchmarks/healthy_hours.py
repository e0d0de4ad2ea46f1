"""False alarms of imbalance and of ice on the built-in turbine, and start ice in the same weather.

Each hour is a run of its own, so each begins with nothing learned. Correction and stopping are on.
"""

from collections import Counter
from typing import Any

import numpy as np

from benchmarks.campaign import in_parallel, job, publish, run
from benchmarks.sensor_sets import NO_MOMENTS
from pycore.ice.load import gl_limit_kg
from pycore.ice.polars import SEVERITY
from pycore.sim.run import Result
from pycore.turbine.description import built_in_turbine

HEALTHY_HOURS, MISALIGNED_HOURS, ICED_RECORDS = 100, 10, 40


def simulate(number: int, anemometer_gain: float, sensors: list[Any], **tables: Any) -> Result:
    """Every third run is derated."""
    random = np.random.default_rng(number)
    wind = {
        "mean_m_s": round(random.uniform(5, 23), 1),
        "turbulence_class": None,
        "turbulence_intensity": round(random.uniform(0.05, 0.2), 3),
        "shear_exponent": round(random.uniform(0, 0.4), 2),
        "yaw_deg": round(random.uniform(-15, 15), 1),
        "air_density_kg_m3": round(random.uniform(1.1, 1.35), 3),
        "seed": 20_000 + number,
    }
    settings = {
        "torque": {"derate_ratio": round(random.uniform(0.4, 0.9), 2) if number % 3 == 0 else 1.0},
        "imbalance": {"correct": "fault" not in tables},
        "ice": {"action": "stop"},
        "log": {"interval_s": 1.0},
    }
    tables |= {"wind": wind, "output_step_s": 1.0, "controller": {"settings": settings}}
    sensors = [*sensors, {"signal": "wind_speed", "gain": anemometer_gain}]
    return run(job("ice", "builtin", sensor=sensors, **tables), keep_series=False)


def hour(number: int) -> Counter[str]:
    """Every fifth has no moments, and so only accelerometers. The last have a blade 1° off."""
    error = {"blades": [1 + number % 3], "pitch_error_deg": (-1) ** (number // 2)}
    fault = {"fault": [error]} if number >= HEALTHY_HOURS else {}
    sensors = NO_MOMENTS if number % 5 == 4 else []
    result = simulate(number, (0.97, 1.03)[number % 2], sensors, duration_s=3660, **fault)
    said = " ".join(result.messages)
    counts = Counter(f"ice {one['verdict']}" for one in result.findings["ice"]["history"])
    counts["hours with a verdict on imbalance"] = "imbalance" in result.findings
    counts["imbalance alarms"] = sum(said.count(f"nce ({k})") for k in ("pitch", "mass", "both"))
    counts["trims"], counts["stops"] = said.count("offsets go to"), said.count("Feathering")
    return counts


def iced_record(number: int) -> dict[str, Any]:
    """The anemometer reads 5 % low, which hides the power that is lost."""
    found: dict[str, Any] = simulate(1000 + number, 0.95, [], fault=[{"ice": "start"}]).findings[
        "ice"
    ]
    return found


def total(hours: list[Counter[str]]) -> dict[str, int]:
    keys = {"ice warning", "ice stop", "ice unknown"}.union(*hours)
    return {key: sum(one[key] for one in hours) for key in sorted(keys)}


def main() -> None:
    iced = in_parallel(iced_record, range(ICED_RECORDS))
    hours = in_parallel(hour, range(HEALTHY_HOURS + MISALIGNED_HOURS))
    true_kg = SEVERITY["start"] * gl_limit_kg(built_in_turbine())
    errors_kg = np.array([one["mass_kg"] or [0, 0, 0] for one in iced]) - true_kg
    figures = {
        f"{HEALTHY_HOURS} healthy hours": total(hours[:HEALTHY_HOURS]),
        f"{MISALIGNED_HOURS} hours with a pitch error": total(hours[HEALTHY_HOURS:]),
        f"{ICED_RECORDS} records with start ice": {
            **Counter(one["verdict"] for one in iced),
            "rms_error_kg": float(np.sqrt(np.mean(errors_kg**2))),
            "all_blades_within_40_kg": int((np.abs(errors_kg).max(axis=1) <= 40).sum()),
        },
    }
    publish("healthy_hours", figures)


if __name__ == "__main__":
    main()
