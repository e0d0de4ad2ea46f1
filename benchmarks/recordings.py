"""Replays OpenFAST outputs made under the NREL baseline controller, and compares the demands.

usage: python -m benchmarks.recordings LOG...
"""

import sys
import tempfile
from pathlib import Path

import numpy as np

from benchmarks.campaign import publish
from pycore.config.schema import Config
from pycore.installation import library_path
from pycore.logs.reader import read_log
from pycore.sim.open_loop import replay_demands


def differences(path: Path, scratch: Path) -> dict[str, float]:
    (config := scratch / "controller.toml").write_text("damper.enabled = false\n")
    log = read_log(path)
    torque, pitch = replay_demands(log, library_path(), config, str(scratch / "replay"))
    torque_error = (torque - log["generator_torque"]) / Config().ratings.torque_nm
    return {
        "torque_rms_percent_of_rated": float(100 * np.sqrt(np.mean(torque_error**2))),
        "pitch_rms_deg": float(np.degrees(np.sqrt(np.mean((pitch - log["pitch_1"]) ** 2)))),
    }


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        paths = map(Path, sys.argv[1:])
        publish("recordings", {path.stem: differences(path, Path(folder)) for path in paths})
