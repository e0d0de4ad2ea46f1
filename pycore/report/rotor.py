"""The scenes of the rotor's monitors: imbalance and inflow."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from pycore.logs.log import Log
from pycore.report.page import BLUE, GREEN, ORANGE, Scene, panels
from pycore.report.tables import imbalance_table, inflow_table

# A smaller yaw is within the observer's own error.
_ALIGNED_DEG = 1.5
_LEAST_INFLOW_S = 200.0


def imbalance_scene(result: Mapping[str, Any], log: Log) -> Scene:
    """`log` is the controller's own."""
    finding = f"At the last measurement, {result['reason']}."
    headline = _headline(result)
    if result["steps"]:
        errors = np.array(result["steps"][0]["measured_deg"])
        blade = int(np.abs(errors).argmax())
        side = "feather" if errors[blade] > 0 else "stall"
        offsets = ", ".join(f"{value:+.2f}°" for value in result["trim_deg"])
        found = f"Blade {blade + 1} was {abs(errors[blade]):.1f}° towards {side}"
        borne_out = result["verdict"] in ("balanced", "mass")
        headline = f"{found}, and {'is trimmed' if borne_out else 'its trim is not yet borne out'}"
        finding = f"{found}, and the blades are now trimmed by {offsets}. {finding}"
    if result.get("provisional"):
        finding += " There was ice, so the trim is not stored until the clean rotor bears it out."
    figure, (moments, trims) = panels(2)
    rows = min(round(60 / log.step_s), len(log.time))
    whole = len(log.time) // rows * rows
    roots = np.array([log.signals[f"root_out_of_plane_{n}"][:whole] for n in (1, 2, 3)])
    minutes = roots.reshape(3, -1, rows).mean(axis=2) / 1e3
    for blade, colour in enumerate((BLUE, ORANGE, GREEN)):
        excess = minutes[blade] - minutes.mean(axis=0)
        moments.plot(log.time[rows // 2 : whole : rows], excess, color=colour)
        trim_deg = np.degrees(log[f"trim_{blade + 1}"])
        trims.plot(log.time, trim_deg, color=colour, label=f"blade {blade + 1}")
    moments.set_ylabel("Root moment, kN·m")
    trims.set(xlabel="Time, s", ylabel="Pitch offset, °")
    trims.legend(ncols=3, loc="lower left")
    caption = "Each blade's one-minute out-of-plane moment less the rotor's mean, and its trim."
    return Scene(
        "Rotor balance",
        [finding],
        [(figure, caption)],
        [imbalance_table(result)],
        headline=headline,
        alarming=result["verdict"] not in ("balanced", "unknown"),
    )


def _headline(result: Mapping[str, Any]) -> str:
    parts = []
    if result["verdict"] in ("pitch", "both"):
        error_deg = result["pitch_error_deg"][(blade := result["pitch_blade"]) - 1]
        side = "feather" if error_deg > 0 else "stall"
        verb = "may be" if result.get("pitch_may_be_ice") else "is"
        parts.append(f"blade {blade} {verb} {abs(error_deg):.1f}° towards {side}")
    if result["verdict"] in ("mass", "both"):
        extra_kg = result["mass_kg"][(blade := result["mass_blade"]) - 1]
        parts.append(
            f"blade {blade} is {abs(extra_kg):.0f} kg {'heavy' if extra_kg > 0 else 'light'}"
        )
    if result["verdict"] == "unknown":
        return "Cannot tell whether the rotor is balanced"
    return "; ".join(parts).capitalize() or "The rotor is balanced"


def inflow_scene(mean: Mapping[str, Any], log: Log) -> Scene:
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
    ) + ("." if mean["in_range"] else ", but outside the observer's training.")
    caption = "The wind observer's estimates, where they are within its training."
    headline = f"The nacelle is {_facing(mean['yaw_deg'])}"
    if not mean["in_range"]:
        headline = "Cannot tell the wind's direction"
    return Scene(
        "Inflow", [finding], [(figure, caption)], [inflow_table([mean])], headline=headline
    )


def before_the_ice(scene: Scene, log: Log, until_s: float) -> Scene:
    """The inflow's scene for a run that ends with ice, which misleads the observer."""
    seen = (log["inflow_valid"] > 0) & (log.time < until_s)
    headline, finding = "Ice hides the wind's direction", "Under ice the wind observer rests."
    if seen.sum() * log.step_s >= _LEAST_INFLOW_S:
        yaw_deg = float(np.degrees(log["inflow_yaw"][seen].mean()))
        headline = f"Before the ice, the nacelle was {_facing(yaw_deg)}"
        finding = f"Up to {until_s:.0f} s, the loads show a yaw of {yaw_deg:.1f}°. {finding}"
    return replace(scene, findings=[finding], headline=headline, tables=())


def _facing(yaw_deg: float) -> str:
    aligned = abs(yaw_deg) < _ALIGNED_DEG
    return "facing the wind" if aligned else f"{abs(yaw_deg):.0f}° out of the wind"
