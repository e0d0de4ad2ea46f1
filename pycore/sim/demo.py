"""The runs and the page of `discon demo`."""

from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

from pycore.drivetrain.report import fatigue_scene
from pycore.files.documents import validate
from pycore.logs.reader import read_log
from pycore.report.page import Scene, write_page
from pycore.sim.case import Case
from pycore.sim.run import Result, run_case
from pycore.sim.run_report import run_scenes

# The controller is told the stock NREL 5 MW, and none of this.
_TURBINE = {
    "turbine": {"shaft_stiffness_factor": 1.2, "shaft_damping_factor": 0.3},
    "actuators": {"torque_delay_s": 0.02, "pitch_frequency_hz": 1.5},
    "sensor": [{"signal": "generator_speed", "unit": "rad/s", "noise": 0.05}],
}
_FAULTS = [
    {"blades": [2], "pitch_error_deg": 1.0},
    {"ice": "start", "added_mass_kg": 100, "start_s": 300, "ramp_s": 900},
]
_FEATURES = {
    "experiment": {"enabled": True},
    "imbalance": {"correct": True},
    "ice": {"action": "derate", "derate_ratio": 0.8},
}
_NOTE = (
    "One run of half an hour on pydiscon's built-in NREL 5 MW, through the DISCON library, with "
    "all features on. The controller is not told that the shaft is 20 % stiffer than described and "
    "has 30 % of the damping, that blade 2 is 1° towards feather, that the nacelle is 8° out of "
    "the wind, or that from 300 s to 1,200 s ice grows to 204 kg on each blade."
)


class Demo(NamedTuple):
    """`run` is the folder of the run with all features on."""

    scenes: list[Scene]
    page: Path
    run: Path


def run_demo(out: Path, wind_m_s: float, seed: int, progress: Callable[[str], None]) -> Demo:
    progress("Running a turbine with an unknown drivetrain, a misaligned blade and growing ice")
    story = _run(out, "story", story_case(wind_m_s, seed))
    progress("Running it clean in 18 m/s: with no damper, the one it began with, and the tuned one")
    runs = {name: _run(out, name, case) for name, case in gale_cases(story, seed).items()}
    logs = {name: read_log(Path(one.output)).between(one.settle_s) for name, one in runs.items()}

    found = run_scenes(story, out / story.name)
    fatigue = fatigue_scene(logs["undamped"], logs["damped"], logs["designed"])
    control, tuning = found.pop("operation"), found.pop("drivetrain", None)
    scenes = [scene for scene in (tuning, fatigue, *found.values(), control) if scene]
    write_page(out / "report.html", "pydiscon demo", _NOTE, scenes)
    return Demo(scenes, out / "report.html", out / story.name)


def story_case(wind_m_s: float, seed: int) -> dict[str, Any]:
    """As a case file would have it."""
    wind = {"mean_m_s": wind_m_s, "turbulence_class": "B", "yaw_deg": 8.0, "seed": seed}
    tables = {"wind": wind, "fault": _FAULTS, "controller": {"settings": _FEATURES}}
    return _TURBINE | tables | {"duration_s": 1900}


def gale_cases(story: Result, seed: int) -> dict[str, dict[str, Any]]:
    """In the design wind and on the clean rotor, where the tuned damper must be good too."""
    dampers = {
        "undamped": {"enabled": False},
        "designed": {},
        "damped": {"bands": story.findings["drivetrain"]["bands"]},
    }
    gale = {"mean_m_s": 18.0, "turbulence_class": "B", "seed": seed}
    return {
        name: _TURBINE | {"wind": gale, "controller": {"settings": {"damper": damper}}}
        for name, damper in dampers.items()
    }


def _run(out: Path, name: str, content: dict[str, Any]) -> Result:
    return run_case(validate(content, Case, "the demo"), name, out, out / name, "builtin")
