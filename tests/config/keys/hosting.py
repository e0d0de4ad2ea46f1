"""The keys for files, the host, a wrapped library, plug-ins and real time."""

import json
import os
import time
from pathlib import Path

import numpy as np
from helpers import RATED_SPEED, RATED_TORQUE
from playing import compiled

from pycore import PydisconError
from pycore.turbine.description import BUILT_IN_PATH

from .driving import HELD_PITCH, Effect, at_time, drive, near

PLUGINS = """
import os, pathlib, time
from pycore import Addition, Plugin

class Adding(Plugin):
    def __init__(self, torque_nm=100.0, pitch_rad=0.0):
        self.addition = Addition(torque_nm=torque_nm, pitch_rad=pitch_rad)
    def on_step(self, signals):
        return self.addition

class Taking(Plugin):
    def on_step(self, signals):
        return Addition(torque_nm=-200.0)

class Stalling(Plugin):
    def on_window(self, signals):
        pathlib.Path("cpus").write_text(str(sorted(os.sched_getaffinity(0))))
        while not pathlib.Path("go").exists():
            time.sleep(0.01)
"""
FILE = 'plugin.file = "plugins.py"\n'
ADDING = HELD_PITCH + FILE + 'plugin.class_name = "Adding"\n'
REAL_TIME = "real_time.enabled = true\n"
STALLING = REAL_TIME + FILE + 'plugin.class_name = "Stalling"\n'
CONTROLLER, FUNCTION = 'wrap.controller = ["wrapped", "its.in"]', 'wrap.function = "Control"'
LAST_CPU = max(os.sched_getaffinity(0))


def images_kept(config):
    drive(config, 1)
    return len(list(Path().rglob("*.start")))


def is_refused_as_too_new(config):
    try:
        drive(config, 1)
    except PydisconError as error:
        return "upgrade" in str(error)
    return False


def gear_ratio_doubted_s(config):
    """The sensors show a ratio of 97."""
    turbine = json.loads(BUILT_IN_PATH.read_text())
    turbine["drivetrain"]["gear_ratio"] = 80
    Path("geared.json").write_text(json.dumps(turbine))
    return drive(config, 31, rotor_speed=RATED_SPEED / 97).when("description's gear ratio")


def wrapped_torque(config):
    """That library asks for 30 kNm, and 1 Nm more at each call."""
    compiled(Path.cwd(), "wrapped", "-shared", "-fPIC")
    return drive(config, 1).torque.last


def files_written(config):
    drive(config, 1)
    return sorted(path.name for path in Path().glob("*.pydiscon.*"))


def added(config):
    """Torque, and pitch in deg."""
    Path("plugins.py").write_text(PLUGINS)
    run = drive(config, 2, pitch_deg=10)
    return round(run.torque.last - RATED_TORQUE), round(run.blade_1.last - 10, 2)


def behind_a_stalled_worker(config, seconds):
    def release():
        while not Path("cpus").exists():
            time.sleep(0.01)
        Path("go").touch()

    Path("plugins.py").write_text(PLUGINS)
    return drive(config, seconds, step_s=0.1, before_end=release).results["real_time"]


def worker_cpus(config):
    behind_a_stalled_worker(config, 40)
    return json.loads(Path("cpus").read_text())


def timing(key):
    return lambda config: drive(config, 1).results.get("real_time", {}).get(key)


# fmt: off
EFFECTS = [
    Effect("format_version = 99", is_refused_as_too_new, True),
    Effect('turbine = "geared.json"', gear_ratio_doubted_s, at_time(30)),
    Effect(CONTROLLER, wrapped_torque, 30_051, FUNCTION),
    Effect(FUNCTION, wrapped_torque, 30_051, CONTROLLER),

    Effect("log.enabled = false", files_written, []),
    Effect('log.name = "mine"', files_written, ["mine.pydiscon.json", "mine.pydiscon.out"]),
    Effect("log.interval_s = 0.5", lambda c: np.diff(drive(c, 2.1).logged("time").time),
           near([0.5] * 4)),
    # The logging channels would begin at record 165.
    Effect("host.record_count = 164", lambda c: drive(c, 1).record(165).peak, 0),

    Effect(FILE.strip(), added, (100, 0), 'plugin.class_name = "Adding"'),
    Effect('plugin.class_name = "Taking"', added, (-200, 0), FILE),
    Effect("plugin.settings = {torque_nm = 300}", added, (300, 0), ADDING),
    Effect("plugin.max_torque_ratio = 0.02", added, (round(0.02 * RATED_TORQUE), 0),
           ADDING + "plugin.settings = {torque_nm = 1e9}"),
    Effect("plugin.max_pitch_deg = 2", added, (100, 2),
           ADDING + "plugin.settings = {pitch_rad = 1}"),

    Effect("analysis.instant_start = true", images_kept, 1),

    Effect(REAL_TIME.strip(), timing("steps"), 51),
    Effect("real_time.budget_s = 1e-12", timing("overruns"), 51, REAL_TIME),
    Effect("real_time.backlog_s = 1000",
           lambda c: behind_a_stalled_worker(c, 1000)["lost_windows"], 0, STALLING),
    Effect(f"real_time.worker_cpus = [{LAST_CPU}]", worker_cpus, [LAST_CPU], STALLING),
]
# fmt: on
