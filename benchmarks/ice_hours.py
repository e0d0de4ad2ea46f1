"""False warnings of ice in 100 healthy hours on the built-in turbine, and start ice beside them.

Each hour is a run of its own, so each begins with no learned baseline.
"""

from typing import Any

import numpy as np

from benchmarks.campaign import in_parallel, job, publish, run
from pycore.ice.load import gl_limit_kg
from pycore.ice.polars import SEVERITY
from pycore.turbine.description import built_in_turbine

HEALTHY_HOURS = 100
ICED_RECORDS = 40


def conditions(number: int, anemometer_gain: float) -> dict[str, Any]:
    """Every third hour is derated, and every fourth has a blade 1° off."""
    random = np.random.default_rng(number)
    wind = {
        "mean_m_s": round(random.uniform(5, 23), 1),
        "turbulence_class": "ABC"[random.integers(3)],
        "shear_exponent": round(random.uniform(0, 0.4), 2),
        "yaw_deg": float(random.choice([-10, 0, 10])),
        "air_density_kg_m3": round(random.uniform(1.1, 1.35), 3),
        "seed": 30_000 + number,
    }
    derate = round(random.uniform(0.4, 0.9), 2) if number % 3 == 0 else 1.0
    settings = {
        "torque": {"derate_ratio": derate},
        "ice": {"action": "stop"},
        "log": {"interval_s": 1},
    }
    error = {"blades": [1 + number % 3], "pitch_error_deg": float(random.choice([-1, 1]))}
    return {
        "wind": wind,
        "output_step_s": 1.0,
        "sensor": [{"signal": "wind_speed", "gain": anemometer_gain}],
        "controller": {"settings": settings},
        "fault": [error] if number % 4 == 0 else [],
    }


def healthy_hour(number: int) -> list[dict[str, Any]]:
    hour = job(
        "ice", "builtin", duration_s=3630, **conditions(number, (0.97, 1.03)[number // 4 % 2])
    )
    history: list[dict[str, Any]] = run(hour, keep_series=False).findings["ice"]["history"]
    return history


def iced_record(number: int) -> dict[str, Any]:
    """The anemometer reads 5 % low, which hides more than the power that is lost."""
    changes = conditions(1000 + number, 0.95)
    changes["fault"] += [{"ice": "start"}]
    found: dict[str, Any] = run(job("ice", "builtin", **changes), keep_series=False).findings["ice"]
    return found


def main() -> None:
    iced = in_parallel(iced_record, range(ICED_RECORDS))
    healthy = [one for hour in in_parallel(healthy_hour, range(HEALTHY_HOURS)) for one in hour]
    true_kg = SEVERITY["start"] * gl_limit_kg(built_in_turbine())
    errors_kg = np.array([one["mass_kg"] for one in iced]) - true_kg
    verdicts = "clear", "unknown", "warning", "stop"
    figures = {
        f"healthy_{HEALTHY_HOURS}_hours": {
            v: sum(one["verdict"] == v for one in healthy) for v in verdicts
        }
        | {"most_kg": max(max(one["mass_kg"] or [0]) for one in healthy)},
        f"start_ice_{ICED_RECORDS}_records": {
            v: sum(one["verdict"] == v for one in iced) for v in verdicts
        }
        | {
            "rms_error_kg": float(np.sqrt(np.mean(errors_kg**2))),
            "all_blades_within_40_kg": int((np.abs(errors_kg).max(axis=1) <= 40).sum()),
        },
    }
    publish("ice_hours", figures)


if __name__ == "__main__":
    main()
