"""The scenes for whatever a controller's findings hold."""

from collections.abc import Mapping
from typing import Any

from pycore.drivetrain.report import tuning_scene
from pycore.ice.report import clean_until_s, ice_scene
from pycore.logs.log import Log
from pycore.report.page import Scene
from pycore.report.rotor import before_the_ice, imbalance_scene, inflow_scene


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
    if "inflow" in scenes and (clean_s := clean_until_s(findings.get("ice"))) is not None:
        scenes["inflow"] = before_the_ice(scenes["inflow"], own_log, clean_s)
    return scenes
