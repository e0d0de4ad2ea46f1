"""The tuned NREL 5 MW in OpenFAST: stops, storm cut-out, derating, yaw and the exclusion zone."""

from typing import Any

import numpy as np

from benchmarks.campaign import Job, publish, run_all
from benchmarks.manoeuvres import output_of
from benchmarks.tuned_turbines import NREL_5MW
from pycore.logs.log import Log

STOP_S, START_S, EMERGENCY_S = 30, 80, 200
STORM_STAIR_S = 80
YAW_DEG, VANE_BIAS_DEG = 15, -8
EXCLUDED_RAD_S = 86, 98


def jobs() -> dict[str, Job]:
    orders = {"stop_at_s": STOP_S, "start_at_s": START_S, "emergency_stop_at_s": EMERGENCY_S}
    storm = {"mean_m_s": None, "staircase_m_s": [22, 30, 18, 18], "stair_s": STORM_STAIR_S}
    return {
        "orders": NREL_5MW.ours(
            {"operation": orders, "torque": {"derate_ratio": 0.6}}, duration_s=EMERGENCY_S + 30
        ),
        "storm": NREL_5MW.ours(
            {"operation": {"storm_averaging_s": 20}},
            wind=storm | {"turbulence_class": None},
            duration_s=4 * STORM_STAIR_S,
        ),
        "yaw": NREL_5MW.ours(
            {
                "yaw": {
                    "enabled": True,
                    "threshold_deg": 3,
                    "vane_offset_deg": VANE_BIAS_DEG,
                    "correct_vane": True,
                    "learning_s": 60,
                }
            },
            wind={
                "mean_m_s": 14,
                "yaw_deg": YAW_DEG,
                "turbulence_class": None,
                "turbulence_intensity": 0.05,
            },
            turbine={"yaw_drive": True},
            openfast={"quasi_steady": True},
            duration_s=480,
        ),
        "exclusion": NREL_5MW.ours(
            {"exclusion": {"enabled": True, "speeds_rad_s": EXCLUDED_RAD_S}},
            wind={
                "mean_m_s": None,
                "turbulence_class": None,
                "staircase_m_s": [7, 7.5, 8, 8.5, 9.5, 9, 8.5, 8, 7.5, 6.5],
                "stair_s": 35,
            },
            duration_s=350,
        ),
    }


def _mean_kw(log: Log, start_s: float, end_s: float) -> float:
    return float(log.between(start_s, end_s)["power"].mean() / 1e3)


def _feathered_after_s(log: Log, order_s: float) -> float | None:
    rest = log.between(order_s)
    at = np.flatnonzero(rest["pitch_1"] > np.radians(89))
    return float(rest.time[at[0]] - order_s) if len(at) else None


def figures(logs: dict[str, Log]) -> dict[str, Any]:
    orders, storm, rated = logs["orders"], logs["storm"], NREL_5MW.setup.config.ratings.speed_rad_s
    speed, (low, high) = logs["exclusion"]["generator_speed"], EXCLUDED_RAD_S
    inside = np.abs(speed - (low + high) / 2) < (high - low) / 4
    return {
        "derated_kw": _mean_kw(orders, STOP_S - 15, STOP_S),
        "normal_stop_s": _feathered_after_s(orders, STOP_S),
        "restarted_kw": _mean_kw(orders, EMERGENCY_S - 15, EMERGENCY_S),
        "emergency_stop_s": _feathered_after_s(orders, EMERGENCY_S),
        "overspeed_percent": float(100 * (orders["generator_speed"].max() / rated - 1)),
        "least_power_kw": float(min(orders["power"].min(), storm["power"].min()) / 1e3),
        "storm_feathered_after_s": _feathered_after_s(storm, STORM_STAIR_S),
        "after_the_storm_kw": _mean_kw(storm, 4 * STORM_STAIR_S - 15, 4 * STORM_STAIR_S),
        "yaw_error_left_deg": float(YAW_DEG - np.degrees(logs["yaw"]["nacelle_heading"][-1])),
        "exclusion": {
            "speeds_reached_rad_s": [float(speed.min()), float(speed.max())],
            "time_in_its_middle_half_s": float(inside.sum() * logs["exclusion"].step_s),
        },
    }


if __name__ == "__main__":
    run_all(list((cases := jobs()).values()))
    publish("operations", figures({name: output_of(one) for name, one in cases.items()}))
