"""Kills, full disks, read-only folders, and a host whose clock has run for a month."""

import json
import os
import resource
import shutil
import signal
import subprocess
import sys

import numpy as np
import pytest
from helpers import FIXTURES, RATED_SPEED

from pycore import library_path
from pycore.feature import learned
from pycore.feature.journal import Findings
from pycore.files import atomic
from pycore.files.documents import read_json
from pycore.logs import writer
from pycore.logs.reader import read_log, read_output
from pycore.sim.library import Library, blank_records
from pycore.sim.open_loop import records_of
from pycore.step.host.records import Record

# The recording has a misaligned blade, so this stores a trim after about 270 s.
CONFIG = "imbalance = {correct = true, measure_s = 240}\nlog.interval_s = 0.5\n"
EARLIER = FIXTURES / "format_1" / "learned.json"
MONTH_S = 30 * 86400.0

# Plays inputs.npy with a checkpoint on the way, and prints its messages and demands' digest.
HOST = """
import ctypes, hashlib, json, os, signal, sys
import numpy as np
library, mishap = sys.argv[1:]
discon, inputs = ctypes.CDLL(library).DISCON, np.load("inputs.npy")
if mishap == "killed":  # by the write that passes the size limit, when part of it is done
    signal.signal(signal.SIGXFSZ, signal.SIG_DFL)
if os.geteuid() == 0:  # gives up root's right to ignore permissions
    header, none = (ctypes.c_uint32 * 2)(0x20080522, 0), (ctypes.c_uint32 * 6)()
    assert ctypes.CDLL(None).capset(header, none) == 0
records, outcome = np.zeros(3300, np.float32), ctypes.c_int()
outname, message = ctypes.create_string_buffer(12601), ctypes.create_string_buffer(2000)
said, digest = [], hashlib.sha256()
def call(status, name=b"controller.toml"):
    outname.value = b"kept/host"
    records[[0, 48, 49, 50]] = status, 2000, len(name), 9
    discon(records.ctypes, ctypes.byref(outcome), name, outname, message)
    assert outcome.value >= 0, message.value
    said.extend([message.value.decode()] * outcome.value)
for row, values in enumerate(inputs):
    if row == len(inputs) // 2:
        call(-8, b"kept/host.chkp")
    records[:130] = values
    call(1 if row else 0)
    digest.update(records[41:47].tobytes())
call(-1)
print(json.dumps({"said": " ".join(said), "demands": digest.hexdigest()}))
"""

linux_only = pytest.mark.skipif(sys.platform != "linux", reason="uses Linux's limits")


@pytest.fixture(scope="module")
def inputs():
    log = read_log(FIXTURES / "pitch_15.outb")
    return records_of(log.between(log.time[0], log.time[0] + 320), 130)


def play(folder, rows, start_s=0.0, config=CONFIG):
    """In this process. Returns the demands."""
    folder.mkdir(exist_ok=True)
    (folder / "controller.toml").write_text(config)
    library = Library(library_path(), folder / "controller.toml", str(folder / "host"))
    records, demands = blank_records(0.0), []
    step_s = round(float(rows[0, Record.STEP.at]), 6)
    for step, row in enumerate(rows):
        records[:130] = row
        records[Record.TIME.at] = start_s + step * step_s
        library.call(records, 1 if step else 0)
        demands.append(records[41:47].copy())
    library.finish(records)
    return np.array(demands)


def in_a_host(folder, rows, mishap="", size_limit=None, mode=0o755):
    """In a process of its own. All that the controller writes goes to `kept`."""
    (kept := folder / "kept").mkdir(parents=True)
    (folder / "controller.toml").write_text(CONFIG + 'analysis.state_file = "kept/learned.json"')
    np.save(folder / "inputs.npy", rows)

    def limit():
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        if size_limit is not None:
            resource.setrlimit(resource.RLIMIT_FSIZE, (size_limit, size_limit))

    kept.chmod(mode)
    try:
        return subprocess.run(
            [sys.executable, "-B", "-c", HOST, library_path(), mishap],
            cwd=folder,
            preexec_fn=limit,
            capture_output=True,
            text=True,
        )
    finally:
        kept.chmod(0o755)


@pytest.fixture(scope="module")
def undisturbed(tmp_path_factory, inputs):
    folder = tmp_path_factory.mktemp("undisturbed")
    done = in_a_host(folder, inputs)
    assert done.returncode == 0, done.stderr
    assert json.loads((folder / "kept" / "learned.json").read_text())["trim"]
    return folder / "kept", json.loads(done.stdout)["demands"]


def test_a_kill_at_any_line_leaves_the_files_whole(tmp_path, inputs):
    """A kill leaves what the system has been given by then, which is what a reader sees too."""
    folder = tmp_path / "run"
    folder.mkdir()
    shutil.copy(EARLIER, folder)
    writers = {module.__file__ for module in (atomic, writer, learned)}
    seen = {"learned.json": set(), "host.pydiscon.json": set(), "host.pydiscon.out": set()}

    def look(frame, event, argument):
        if frame.f_code.co_filename not in writers:
            return None
        for name, contents in seen.items():
            if name == "learned.json" or (folder / name).exists():
                contents.add((folder / name).read_bytes())
        return look

    tracer = sys.gettrace()
    sys.settrace(look)
    try:
        play(folder, inputs)
    finally:
        sys.settrace(tracer)

    last = {name: (folder / name).read_bytes() for name in seen}
    assert last["learned.json"] != EARLIER.read_bytes()
    assert seen["learned.json"] == {EARLIER.read_bytes(), last["learned.json"]}
    assert len(seen["host.pydiscon.json"]) > 1 and len(seen["host.pydiscon.out"]) > 10
    for content in seen["host.pydiscon.json"]:
        (tmp_path / "findings.json").write_bytes(content)
        read_json(tmp_path / "findings.json", "findings", Findings)
    for content in seen["host.pydiscon.out"]:
        assert last["host.pydiscon.out"].startswith(content) and content.endswith(b"\n")


@linux_only
def test_a_kill_within_a_checkpoint_leaves_none_and_the_log_readable(tmp_path, inputs, undisturbed):
    done = in_a_host(tmp_path, inputs, "killed", size_limit=100_000)
    assert done.returncode == -signal.SIGXFSZ
    assert not (tmp_path / "kept" / "host.chkp").exists()
    assert_begins_as(tmp_path / "kept", undisturbed[0], least_s=60)


@pytest.mark.parametrize("cut", [1, 5, 14, 200, 540])
def test_a_log_that_ends_within_a_row_is_read_up_to_it(tmp_path, undisturbed, cut):
    whole = (undisturbed[0] / "host.pydiscon.out").read_bytes()
    (tmp_path / "host.pydiscon.out").write_bytes(whole[:-cut])
    assert_begins_as(tmp_path, undisturbed[0], least_s=318)


def assert_begins_as(folder, whole_folder, least_s):
    part, whole = (read_output(one / "host.pydiscon.out") for one in (folder, whole_folder))
    assert np.ptp(part.time) >= least_s - 1
    for name, values in part.signals.items():
        assert np.array_equal(values, whole.signals[name][: len(values)], equal_nan=True), name


@linux_only
@pytest.mark.parametrize(
    "mishap",
    [{"size_limit": 0}, {"mode": 0o555}, {"mode": 0o000}],
    ids=["full", "read-only", "closed"],
)
def test_files_that_cannot_be_written_cost_a_warning_each(tmp_path, inputs, undisturbed, mishap):
    done = in_a_host(tmp_path, inputs, **mishap)
    assert done.returncode == 0, done.stderr
    result = json.loads(done.stdout)
    assert result["demands"] == undisturbed[1]
    for words in ("the log ends here", "pydiscon.json", "checkpoint is lost", "for this run only"):
        assert result["said"].count(words) == 1, words
    assert os.listdir(tmp_path / "kept") == []  # noqa: PTH208


@linux_only
def test_a_disk_that_fills_keeps_the_log_so_far(tmp_path, inputs, undisturbed):
    result = json.loads(in_a_host(tmp_path, inputs, size_limit=150_000).stdout)
    assert result["demands"] == undisturbed[1] and result["said"].count("the log ends here") == 1
    assert_begins_as(tmp_path / "kept", undisturbed[0], least_s=120)


def test_a_start_after_thirty_days_gives_the_same_demands_and_even_time(tmp_path, inputs):
    """By then float32 counts in quarters of a second, so the host repeats its times."""
    early, late = (play(tmp_path / f"{s:.0f}", inputs, s) for s in (0.0, MONTH_S))
    assert np.ptp(early[-1, :3]) > np.radians(0.1), "the trim must have had its effect"
    assert late == pytest.approx(early, rel=1e-6, abs=1e-9)
    log = read_log(tmp_path / f"{MONTH_S:.0f}" / "host.pydiscon.out")
    assert log.time == pytest.approx(MONTH_S + 0.5 * np.arange(len(log.time)), abs=1e-5, rel=0)
    assert len(log.time) >= 640


@pytest.mark.parametrize("rate_hz", [60, 80, 300])
def test_the_clock_takes_the_step_that_the_host_meant(bench, tmp_path, rate_hz):
    """Float32's own would put it out by up to a tenth of a second a month."""
    host = bench(step_s=1 / rate_hz, pitch=0.2)
    host.hold(RATED_SPEED, 1)
    Library(library_path(), tmp_path / "state.chkp", "").call(host.records, -8)
    step = json.loads((tmp_path / "state.chkp").read_text())["checkpoint"]["step"]
    assert step["clock.step_s"] == 1 / rate_hz
