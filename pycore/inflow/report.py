"""The wind observer in words, tables and plots."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from pycore.feature.ice_status import clean_until_s
from pycore.feature.report import ReportPart, Result
from pycore.feature.trend import Quantity
from pycore.logs.log import Log
from pycore.report.page import Scene
from pycore.report.plots import BLUE, ORANGE, panels
from pycore.report.tables import numbers_cell, table_lines

# A smaller yaw is within the observer's own error.
_ALIGNED_DEG = 1.5
_LEAST_INFLOW_S = 200.0
# Results of the first release state no errors.
_UNSTATED = {"yaw_sd_deg": np.nan, "upflow_sd_deg": np.nan}


class Report(ReportPart):
    headings = ("Yaw, °",)
    title = "Inflow"
    quantities = (
        Quantity("Yaw, °", "yaw_deg", "yaw_sd_deg", 1),
        Quantity("Upflow, °", "upflow_deg", "upflow_sd_deg", 1),
        Quantity("Shear up", "vertical_shear", "vertical_shear_sd", 3),
        Quantity("Shear left", "horizontal_shear", "horizontal_shear_sd", 3),
    )

    def scene(self, result: Result, log: Log, findings: Mapping[str, Result]) -> Scene:
        scene, until_s = _scene(result, log), clean_until_s(findings)
        return scene if until_s is None else _before_the_ice(scene, log, until_s)

    def summary(self, result: Result) -> list[str]:
        lines = table_lines(_table(means)) if (means := result["ten_minute_means"]) else []
        if result["reason"]:
            lines += ["", f"Wind observer: {result['reason']}."]
        return lines[1:]

    def cells(self, result: Result) -> list[str]:
        return [numbers_cell([result["yaw_deg"]] if result["in_range"] else None, 1)]

    def verdict(self, result: Result) -> str:
        return "measured" if result["in_range"] else "unknown"


def _scene(mean: Result, log: Log) -> Scene:
    figure, (angles, shears) = panels(2)
    valid = np.where(log["inflow_valid"] > 0, 1.0, np.nan)
    for panel, factor, traces in (
        (angles, 180 / np.pi, {"inflow_yaw": "yaw", "inflow_upflow": "upflow"}),
        (shears, 1.0, {"vertical_shear": "vertical", "horizontal_shear": "horizontal"}),
    ):
        for (name, label), colour in zip(traces.items(), (BLUE, ORANGE), strict=True):
            panel.plot(log.time, factor * valid * log[name], color=colour, label=label, lw=0.7)
        panel.legend(ncols=2)
    angles.set_ylabel("Angle, °")
    shears.set(xlabel="Time, s", ylabel="Shear over a radius")
    finding = (
        f"Over the last ten minutes, the loads show a yaw of {mean['yaw_deg']:.1f}° and a vertical "
        f"shear of {mean['vertical_shear']:.2f} over one radius"
    ) + (
        "."
        if mean["in_range"]
        else ", but outside the observer's training or its sensors' calibration."
    )
    caption = "The wind observer's estimates, where they are within its training."
    headline = f"The nacelle is {_facing(mean['yaw_deg'], mean.get('yaw_sd_deg', 0))}"
    if not mean["in_range"]:
        headline = "Cannot tell the wind's direction"
    return Scene("Inflow", [finding], [(figure, caption)], [_table([mean])], headline=headline)


def _before_the_ice(scene: Scene, log: Log, until_s: float) -> Scene:
    """The inflow's scene for a run that ends with ice, which misleads the observer."""
    seen = (log["inflow_valid"] > 0) & (log.time < until_s)
    headline, finding = "Ice hides the wind's direction", "Under ice the wind observer is paused."
    if seen.sum() * log.step_s >= _LEAST_INFLOW_S:
        yaw_deg = float(np.degrees(log["inflow_yaw"][seen].mean()))
        headline = f"Before the ice, the nacelle was {_facing(yaw_deg)}"
        finding = f"Up to {until_s:.0f} s, the loads show a yaw of {yaw_deg:.1f}°. {finding}"
    return replace(scene, findings=[finding], headline=headline, tables=())


def _facing(yaw_deg: float, sd_deg: float = 0.0) -> str:
    aligned = abs(yaw_deg) < max(_ALIGNED_DEG, sd_deg)
    return "facing the wind" if aligned else f"{abs(yaw_deg):.0f}° out of the wind"


def _table(means: Sequence[Result]) -> list[list[str]]:
    heading = [
        "From, s",
        "Wind, m/s",
        "Yaw, °",
        "±",
        "Upflow, °",
        "±",
        "Shear up",
        "Shear left",
        "In range",
    ]
    figures = (
        "{start_s:.0f} {wind_m_s:.1f} {yaw_deg:.1f} {yaw_sd_deg:.1f} {upflow_deg:.1f} "
        "{upflow_sd_deg:.1f} {vertical_shear:.3f} {horizontal_shear:.3f}"
    )
    rows = [
        [*figures.format(**{**_UNSTATED, **one}).split(), "yes" if one["in_range"] else "no"]
        for one in means
    ]
    return [heading, *rows]
