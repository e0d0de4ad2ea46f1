"""Sensors that the imbalance campaigns take away or spoil."""

from typing import Any

from pycore.inflow.online import ROOT_GAUGES

SHAFT_AND_YAW_GAUGES = ["hub_moment_y", "hub_moment_z", "yaw_bearing_moment_z"]
ACCELEROMETERS = {
    "tower_acceleration_x": "m/s^2",
    "tower_acceleration_y": "m/s^2",
    "nod_acceleration": "rad/s^2",
    "yaw_acceleration": "rad/s^2",
}


def absent(signals: list[str]) -> list[dict[str, Any]]:
    return [{"signal": signal, "gain": 0.0} for signal in signals]


NO_MOMENTS = absent(ROOT_GAUGES + SHAFT_AND_YAW_GAUGES)
