"""A start from the image of an earlier one."""

import marshal
import subprocess
import sys
import zlib

import numpy as np
import pytest
from helpers import FIXTURES
from playing import findings_in, play, steady

from pycore import PydisconError, library_path
from pycore.logs.reader import read_log
from pycore.runtime.instant import starting
from pycore.sim.open_loop import records_of

CONFIG = "analysis.instant_start = true\nindividual_pitch.second_harmonic = true\n"
# A host without NumPy, in which nothing slow can be imported until after its 20th step.
HOST = """
import array, ctypes, sys, threading
go = threading.Event()
class Gate:
    def find_spec(self, name, *_):
        if name in ("numpy", "msgspec"):
            assert threading.current_thread() is not threading.main_thread(), name
            go.wait()
sys.meta_path.insert(0, Gate())
discon, inputs, demands = ctypes.CDLL(sys.argv[1]).DISCON, array.array("f"), array.array("f")
inputs.frombytes(open("inputs.f32", "rb").read())
records, outcome = (ctypes.c_float * 3300)(), ctypes.c_int()
for row in range((count := len(inputs) // 130) + 1):
    if row < count:
        records[:130] = inputs[130 * row : 130 * row + 130]
    records[0], records[48:51] = -1 if row == count else min(row, 1), (500, 15, 3)
    outname, message = (ctypes.create_string_buffer(x, 12601) for x in (b"run", b""))
    discon(records, ctypes.byref(outcome), b"controller.toml", outname, message)
    assert outcome.value >= 0, message.value
    demands.extend(records[41:48] * (row < count))
    if row == 20:
        go.set()
open("demands.f32", "wb").write(demands.tobytes())
"""


@pytest.fixture
def instant(monkeypatch):
    """A list that grows with each instant start."""
    starts, begin = [], starting.Early.__init__
    monkeypatch.setattr(starting.Early, "__init__", lambda *a: (starts.append(1), begin(*a))[1])
    return starts


def rows_in(folder):
    return (folder / "run.pydiscon.out").read_text().splitlines()[4:]


def test_it_steps_before_numpy_loads_and_gives_the_same_results(tmp_path):
    inputs = records_of(read_log(FIXTURES / "turbulent_18.outb").between(0, 70), 130)
    inputs[:, [32, 33]] = inputs[:, [3]]  # the recording has one blade's pitch
    wanted = play(tmp_path, CONFIG, inputs)[0]
    findings, rows = findings_in(tmp_path), rows_in(tmp_path)
    (tmp_path / "run.pydiscon.out").unlink()
    inputs.astype(np.float32).tofile(tmp_path / "inputs.f32")
    command = [sys.executable, "-c", HOST, library_path()]
    subprocess.run(command, cwd=tmp_path, check=True, timeout=60)
    assert np.fromfile(tmp_path / "demands.f32", np.float32).tobytes() == wanted.tobytes()
    assert rows_in(tmp_path) == rows and findings_in(tmp_path)["messages"] == findings["messages"]


def test_messages_and_checkpoints_are_those_of_a_slow_start(tmp_path, instant):
    config, inputs = CONFIG + "individual_pitch.enabled = true", steady(4)
    inputs[:, 27] = 0  # a host that takes only collective pitch
    wanted, said = play(tmp_path, config, inputs)
    demands, again = play(tmp_path, config, inputs, saves=[50])
    assert instant == [1] and "collective" in said and again == said
    assert np.array_equal(demands, wanted)
    assert np.array_equal(play(tmp_path, config, inputs, first=50)[0][:, :6], wanted[50:, :6])


@pytest.mark.parametrize("change", ["configuration", "learned state", "host", "image"])
def test_an_image_is_not_used_after_a_change(tmp_path, instant, change):
    config, inputs, image = CONFIG, steady(1), tmp_path / "controller.toml.start"
    play(tmp_path, config, inputs)
    if change == "configuration":
        config += "torque.derate_ratio = 0.5"
    elif change == "learned state":
        (tmp_path / "learned.json").write_text("{}")
    elif change == "host":
        inputs[:, 1] += 10
    else:
        image.write_bytes(image.read_bytes()[:-9] + b"corrupted")
    play(tmp_path, config, inputs)
    assert not instant
    play(tmp_path, config, inputs)
    assert instant


@pytest.mark.parametrize(("factor", "is_refused"), [(1 + 1e-12, False), (1.01, True)])
def test_an_image_that_is_not_this_controller_s_stops_the_run(tmp_path, factor, is_refused):
    play(tmp_path, CONFIG, steady(1))
    image = marshal.loads((path := tmp_path / "controller.toml.start").read_bytes()[4:])
    next(part for part in image[-1] if part[0] == "TorqueLaw")[1]["gain"] *= factor
    path.write_bytes(zlib.crc32(content := marshal.dumps(image)).to_bytes(4) + content)
    if is_refused:
        with pytest.raises(PydisconError, match="changed while the controller started"):
            play(tmp_path, CONFIG, steady(31))
    play(tmp_path, CONFIG, steady(31))


def test_it_is_refused_where_the_first_step_needs_python(tmp_path):
    with pytest.raises(PydisconError, match="does not go with"):
        play(tmp_path, CONFIG + "real_time.enabled = true", steady(1))
