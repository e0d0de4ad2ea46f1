import json
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from pycore.files.documents import parse_toml, validate
from pycore.installation import library_path, probe_path
from pycore.logs.reader import read_log
from pycore.sim.case import Case
from pycore.sim.library import Library, blank_records
from pycore.sim.openfast.runner import HOW_TO_GET, find_openfast
from pycore.sim.run import run_case
from pycore.step.host.records import PITCH_DEMANDS, PITCHES, Record

ROOT = Path(__file__).parent.parent
FIXTURES = ROOT / "tests" / "fixtures"
RATED_SPEED = 122.9096
RATED_TORQUE = 43093.55
NO_DAMPER = "damper.enabled = false\n"

needs_openfast = pytest.mark.skipif(
    not find_openfast(), reason=f"OpenFAST was not found; {HOW_TO_GET}"
)


class Bench:
    """A host whose signals the test sets. Pitch follows the demand unless it is set."""

    def __init__(self, folder, config, step_s=0.0125, pitch=0.0, **records):
        self.folder, self.step_s, self.steps = folder, step_s, 0
        self.config = folder / "controller.toml"
        if config is not None:
            self.config.write_bytes(config if isinstance(config, bytes) else config.encode())
        self.library = Library(library_path(), self.config, str(folder / "bench"))
        self.records = blank_records(step_s)
        self.records[[record.at for record in PITCHES]] = pitch
        self.set(**records)
        self.messages = []

    def set(self, **records):
        for name, value in records.items():
            self.records[Record[name.upper()].at] = value

    def step(self, speed, **records):
        self.set(time=self.steps * self.step_s, generator_speed=speed, rotor_speed=speed / 97)
        self.set(**records)
        if message := self.library.call(self.records, 1 if self.steps else 0):
            self.messages.append(message)
        self.steps += 1
        self.records[[record.at for record in PITCHES]] = self.pitches
        return self.torque, self.pitch

    def hold(self, speed, seconds, **records):
        return np.array([self.step(speed, **records) for _ in range(round(seconds / self.step_s))])

    @property
    def torque(self):
        return float(self.records[Record.TORQUE_DEMAND.at])

    @property
    def pitch(self):
        return float(self.records[Record.PITCH_DEMAND.at])

    @property
    def pitches(self):
        return self.records[[record.at for record in PITCH_DEMANDS]].astype(float)

    def said(self, words):
        return " ".join(self.messages).count(words)

    def close(self):
        if self.library:
            self.library.finish(self.records)
            self.library = None


def holds(newer, older, rel=0.0, at=""):
    """Asserts that a document has all that an older one had. It may have gained keys."""
    if isinstance(older, dict):
        assert older.keys() <= newer.keys(), f"{at} has lost {older.keys() - newer.keys()}"
        return all(holds(newer[key], older[key], rel, f"{at}.{key}") for key in older)
    if isinstance(older, list):
        return all(holds(*pair, rel, at) for pair in zip(newer, older, strict=True))
    wanted = pytest.approx(older, rel=rel, abs=0) if isinstance(older, float) else older
    assert newer == wanted, f"{at} is {newer!r}, and was {older!r}"
    return True


def read_case(path):
    return validate(parse_toml(path, "case file"), Case, str(path))


def simulate(folder, simulator="builtin", name="case", **tables):
    case = validate(tables, Case, name)
    return run_case(case, name, folder, folder / name, simulator)


def output_of(result, from_s=0.0):
    return read_log(Path(result.output)).between(from_s)


def own_log_of(result):
    return read_log(Path(result.output).with_name("run.pydiscon.out"))


def probe(library, folder, *options, program=None, **variables):
    """Load a library in a C host with no environment but `variables`."""
    (folder / "controller.toml").touch()
    command = [program or probe_path(), library, folder / "controller.toml", folder / "probe"]
    command += map(str, options)
    return subprocess.run(command, env=variables, capture_output=True, text=True)


def compile_c(target, source, *flags):
    subprocess.run(
        ["cc", "-xc", "-", "-xnone", *flags, "-o", target], input=source, text=True, check=True
    )
    return target


def discon(*arguments, cwd=None):
    program = Path(sys.executable).with_name("discon")
    return subprocess.run([program, *map(str, arguments)], cwd=cwd, capture_output=True, text=True)


def discon_json(*arguments, cwd=None):
    done = discon(*arguments, "--json", cwd=cwd)
    assert done.returncode == 0, done.stderr + done.stdout
    return json.loads(done.stdout)
