"""The scenes for whatever a controller's findings hold."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from pycore.logs.log import Log
from pycore.report.drivetrain import tuning_scene
from pycore.report.ice import ice_scene
from pycore.report.page import Scene
from pycore.report.rotor import imbalance_scene, inflow_scene


def finding_scenes(findings: Mapping[str, Any], own_log: Log) -> dict[str, Scene]:
    """By feature."""
    scenes = {}
    if tuning := (damper := findings.get("drivetrain", {})).get("tuning"):
        in_use, provisional = damper.get("source") == "learned", damper.get("provisional", False)
        scenes["drivetrain"] = tuning_scene(tuning, in_use, provisional)
    for name, scene in (
        ("imbalance", imbalance_scene),
        ("ice", ice_scene),
        ("inflow", inflow_scene),
    ):
        if name in findings:
            scenes[name] = scene(findings[name], own_log)
    if "inflow" in scenes and findings.get("ice", {}).get("verdict") in ("warning", "stop"):
        doubt = f"{scenes['inflow'].findings[0]} Ice can put that yaw out by several degrees."
        scenes["inflow"] = replace(scenes["inflow"], findings=[doubt])
    return scenes
