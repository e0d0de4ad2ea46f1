"""The scene of ordinary control: wind in; speed, pitch, torque and power out."""

from collections.abc import Mapping, Sequence

import numpy as np

from pycore.logs.log import Log
from pycore.report.page import Scene
from pycore.report.plots import BLUE, panels

_TRACES = (
    ("wind_speed", "Wind, m/s", 1.0),
    ("generator_speed", "Generator, rad/s", 1.0),
    ("pitch_1", "Pitch, °", 180 / np.pi),
    ("generator_torque", "Torque, kN·m", 1e-3),
    ("power", "Power, MW", 1e-6),
)
LABELS = {
    "wind_m_s": "Wind, m/s",
    "power_kw": "Power, kW",
    "generator_speed_rad_s": "Generator speed, rad/s",
    "pitch_deg": "Pitch, °",
    "thrust_kn": "Thrust, kN",
    "platform_pitch_deg": "Platform pitch, °",
    "shaft_torque_knm": "Shaft torque",
    "root_out_of_plane_knm": "Blade root, out of plane",
    "root_in_plane_knm": "Blade root, in plane",
    "tower_base_knm": "Tower base",
    "pitch_travel_deg": "Pitch travel, °",
}

_SPEED = "generator_speed_rad_s"

Statistics = Mapping[str, Mapping[str, float]]


def _places(statistics: Statistics, key: str) -> int:
    """A direct drive's generator turns at under 1 rad/s."""
    return 3 if key == _SPEED and statistics["max"][key] < 5 else 1


def statistics_tables(statistics: Statistics) -> list[list[list[str]]]:
    signals = [
        [LABELS[key], *(f"{statistics[kind][key]:.{places}f}" for kind in ("mean", "sd", "max"))]
        for key in statistics["mean"]
        for places in [_places(statistics, key)]
    ]
    loads = [[LABELS[key], f"{value:.0f}"] for key, value in statistics["del"].items()]
    tables = [[["", "Mean", "SD", "Max"], *signals], [["Fatigue", "DEL, kN·m"], *loads]]
    if activity := statistics.get("activity"):
        totals = [[LABELS.get(key, key), f"{value:.0f}"] for key, value in activity.items()]
        tables.append([["Activity", "Total"], *totals])
    return tables


def operation_scene(log: Log, statistics: Statistics, messages: Sequence[str]) -> Scene:
    figure, axes = panels(len(_TRACES), height=1.3)
    # From the second row: hosts report no torque on their first call.
    stride = max(len(log.time) // 40_000, 1)
    for panel, (name, label, factor) in zip(axes, _TRACES, strict=True):
        if name not in log.unusable:  # an older run at a heading has only one wind component
            values = log[name][1::stride] * factor
            panel.plot(log.time[1::stride], values, color=BLUE, linewidth=0.6)
        panel.set_ylabel(label)
    axes[-1].set(xlabel="Time, s", xlim=log.time[[0, -1]])
    mean, sd, places = statistics["mean"], statistics["sd"], _places(statistics, _SPEED)
    finding = (
        f"In {mean['wind_m_s']:.1f} m/s of wind the turbine made {mean['power_kw'] / 1e3:.2f} MW, "
        f"at a generator speed of {mean[_SPEED]:.{places}f} ± {sd[_SPEED]:.{places}f} rad/s."
    )
    figures = [(figure, "The turbine's true signals over the whole run.")]
    headline = f"{mean['power_kw'] / 1e3:.2f} MW in {mean['wind_m_s']:.1f} m/s of wind"
    tables = statistics_tables(statistics)
    return Scene("Control", [finding], figures, tables, messages, headline=headline)
