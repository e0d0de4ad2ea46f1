"""The scenes for whatever a controller's findings hold."""

from collections.abc import Mapping
from typing import Any

from pycore.report.drivetrain import tuning_scene
from pycore.report.page import Scene


def finding_scenes(findings: Mapping[str, Any]) -> list[Scene]:
    tuning = findings.get("drivetrain", {}).get("tuning")
    return [tuning_scene(tuning)] if tuning else []
