"""The scenes for whatever a controller's findings hold."""

from collections.abc import Mapping
from typing import Any

from pycore.logs.log import Log
from pycore.report.drivetrain import tuning_scene
from pycore.report.ice import ice_scene
from pycore.report.page import Scene
from pycore.report.rotor import imbalance_scene, inflow_scene


def finding_scenes(findings: Mapping[str, Any], own_log: Log) -> dict[str, Scene]:
    """By feature."""
    scenes = {}
    if tuning := findings.get("drivetrain", {}).get("tuning"):
        scenes["drivetrain"] = tuning_scene(
            tuning, findings["drivetrain"].get("source") == "learned"
        )
    for name, scene in (
        ("imbalance", imbalance_scene),
        ("ice", ice_scene),
        ("inflow", inflow_scene),
    ):
        if name in findings:
            scenes[name] = scene(findings[name], own_log)
    return scenes
