"""Nothing here is timed: the tests hold the worker back, or wait for it, as they need."""

import os
import subprocess
import sys
import threading
import time

import numpy as np
import pytest
from helpers import Bench, own_log_of, simulate
from playing import STEP_S, compiled, findings_in, play, steady, table_in, wrapping

from pycore import PydisconError, library_path
from pycore.installation import copy_library
from pycore.logs.reader import read_log
from pycore.runtime.checkpoint import read_checkpoint
from pycore.runtime.real_time import worker as real_time
from pycore.runtime.real_time.timekeeping import percentiles_us
from pycore.sim.library import Library
from pycore.sim.open_loop import records_of
from pycore.step.real_time.step_timer import BIN_EDGES_NS

ON = "real_time.enabled = true\n"
TUNING = "experiment = {enabled = true, duration_s = 100, trial_pairs = 3}\n"
COUNTING = """
from pycore import Addition, Plugin
class Counting(Plugin):
    windows = 0
    def on_window(self, signals):
        self.windows += 1
        return Addition(torque_nm=100.0 * self.windows)
"""
linux_only = pytest.mark.skipif(sys.platform != "linux", reason="uses glibc and its scheduler")


class Workers:
    """Lets every worker run only when it is told to, on its own thread."""

    def __init__(self, monkeypatch):
        self.turns = {}
        launch, catch_up = real_time.RealTime.launch, real_time.RealTime.catch_up

        def gated_launch(session, failed):
            self.turns[session] = threading.Semaphore(0), threading.Semaphore(0)
            launch(session, failed)

        def gated_catch_up(session):
            go, done = self.turns[session]
            while not session._ending.is_set() and not go.acquire(timeout=0.005):
                pass
            catch_up(session)
            done.release()

        monkeypatch.setattr(real_time, "_LOOK_S", 0)
        monkeypatch.setattr(real_time.RealTime, "launch", gated_launch)
        monkeypatch.setattr(real_time.RealTime, "catch_up", gated_catch_up)

    def run(self):
        for session, (go, done) in self.turns.items():
            if session._worker.is_alive():
                go.release()
                assert done.acquire(timeout=300)


@pytest.fixture
def workers(monkeypatch):
    return Workers(monkeypatch)


@pytest.fixture(scope="module")
def tuning(tmp_path_factory):
    """The inputs of a closed-loop tuning, with its demands and files when played back waiting."""
    folder = tmp_path_factory.mktemp("tuning")
    settings = {"experiment": {"enabled": True, "duration_s": 100}, "log": {"interval_s": STEP_S}}
    wind = {"mean_m_s": 10.5, "turbulence_class": "C"}
    tables = {"step_s": STEP_S, "wind": wind, "controller": {"settings": settings}}
    inputs = records_of(own_log_of(simulate(folder, duration_s=250, **tables)), 130)
    return inputs, play(folder, TUNING, inputs, saves=SAVES), folder


SAVES = (1510, 7530, 9100)  # the first two with a result under way


def with_counting(folder):
    (folder / "counting.py").write_text(COUNTING)
    return 'plugin = {file = "counting.py", class_name = "Counting"}\n'


def test_a_worker_in_time_gives_what_a_waiting_run_does(tuning, workers, tmp_path):
    inputs, (wanted, said), waiting = tuning
    assert "On trial" in said
    config = TUNING + ON + "real_time.budget_s = 1000\n"
    demands, heard = play(tmp_path, config, inputs, lambda _: workers.run(), SAVES)
    assert np.array_equal(demands, wanted) and heard == said

    findings, theirs = findings_in(tmp_path), findings_in(waiting)
    kept = findings["results"].pop("real_time")
    assert (findings["results"], findings["messages"]) == (theirs["results"], theirs["messages"])
    assert kept["steps"] == len(inputs)
    assert kept["overruns"] == kept["late_results"] == kept["lost_windows"] == 0
    assert sorted(times := list(kept["step_us"].values())) == times and times[0] > 0
    log, their_log = table_in(tmp_path), table_in(waiting)
    assert log[their_log.columns].equals(their_log)
    assert (log["StepP50_[us]"] > 0).all() and (log["StepP999_[us]"] <= log["StepMax_[us]"]).all()

    for save in SAVES:
        ours, theirs = (read_checkpoint(folder / f"{save}.chkp") for folder in (tmp_path, waiting))
        assert ours.step == theirs.step and ours.window == theirs.window
        assert ours.features.items() >= theirs.features.items()
    again, _ = play(tmp_path, "", inputs, lambda _: workers.run(), first=SAVES[1])
    assert np.array_equal(again, wanted[SAVES[1] :])
    assert len(table_in(tmp_path)) == len(log)


def test_a_late_result_is_applied_late_and_counted(workers, tmp_path):
    config = ON + "damper.enabled = false\n" + with_counting(tmp_path)
    demands, heard = play(tmp_path, config, steady(70), lambda now_s: now_s > 41 and workers.run())
    rises_s = STEP_S * (np.flatnonzero(np.diff(demands[:, 5]) > 50) + 1)
    assert rises_s[rises_s > 20] == pytest.approx([42, 65], abs=0.03)
    kept = findings_in(tmp_path)["results"]["real_time"]
    assert kept["late_results"] == 1 and kept["most_overdue_s"] == pytest.approx(7, abs=0.03)
    assert heard.count("s late") == 1 and table_in(tmp_path)["LateResults_[-]"].iloc[-1] == 1


def test_tuning_survives_a_worker_that_is_windows_behind(tuning, workers, tmp_path):
    """The window after the order to play shows no test signal, which must not read as its end."""
    _, heard = play(tmp_path, TUNING + ON, tuning[0][:6000], lambda s: s > 95 and workers.run())
    log = read_log(tmp_path / "run.pydiscon.out")
    assert log.time[log["test_torque"] != 0][0] == pytest.approx(96, abs=0.2)
    assert "record" not in heard and "is off" not in heard
    assert findings_in(tmp_path)["results"]["real_time"]["lost_windows"] == 0


def test_lost_windows_are_counted_and_leave_a_gap_in_the_log(workers, tmp_path):
    inputs = steady(400)
    inputs[:, 19] += inputs[:, 1] / 100
    inputs[12_500:, 19] = np.nan  # a stop, while the queue is full
    config = ON + "real_time.backlog_s = 10\nanalysis.window_s = 60\n"
    wanted, _ = play(tmp_path / "waiting", "analysis.window_s = 60", inputs)
    demands, heard = play(
        tmp_path, config, inputs, lambda s: 70 < s < 280 or workers.run(), saves=[12_000]
    )
    assert np.array_equal(demands, wanted)
    assert "neither analysed nor logged" in heard and "Feathering the rotor at 25" in heard
    assert "No checkpoint was written" in heard and not (tmp_path / "12000.chkp").exists()
    lost = findings_in(tmp_path)["results"]["real_time"]["lost_windows"]
    speeds, whole = (table_in(at)["GenSpeed_[rpm]"] for at in (tmp_path, tmp_path / "waiting"))
    assert lost > 0 and speeds.isna().sum() == 600 * lost
    assert len(speeds) == len(whole) and speeds.dropna().equals(whole[speeds.notna()])


def test_a_retreat_withdraws_a_switch_that_is_under_way(tuning, workers, tmp_path):
    """The trial's first switch is ordered at 150 s, for 155 s. The retreat comes in between."""
    inputs = tuning[0][:8500].copy()
    time_s = inputs[:, 1]
    inputs[:, 19] += 3 * np.sin(2 * np.pi * 1.7 * time_s) * (abs(time_s - 150) < 3.5)
    wanted, said = play(tmp_path / "waiting", TUNING, inputs)
    ordered, retreated = findings_in(tmp_path / "waiting")["messages"][-2:]
    assert "On trial" in ordered["text"] and "for now" in retreated["text"]
    assert ordered["time_s"] < retreated["time_s"] < 153.9
    config = TUNING + ON + "real_time.budget_s = 1000"
    # The step has the order by then, or the worker has not even seen the window.
    for name, between in (
        ("taken", lambda _: workers.run()),
        ("unseen", lambda now_s: 149 < now_s < 153 or workers.run()),
    ):
        demands, heard = play(tmp_path / name, config, inputs, between)
        assert np.array_equal(demands, wanted) and heard == said


def test_the_last_call_does_all_that_is_left(workers, tmp_path):
    inputs = steady(70)
    inputs[2000:, 19] = np.nan
    _, heard = play(tmp_path, ON + "real_time.budget_s = 1e-12", inputs, saves=[1000])
    assert "Feathering" in heard and "against a budget" in heard
    assert read_checkpoint(tmp_path / "1000.chkp").step["clock.count"] == 1000
    assert len(table_in(tmp_path)) == 700
    assert findings_in(tmp_path)["results"]["real_time"]["overruns"] == len(inputs)
    assert "pydiscon worker" not in [thread.name for thread in threading.enumerate()]


def test_a_checkpoint_that_cannot_be_written_costs_a_message(workers, tmp_path):
    (tmp_path / "50.chkp").mkdir()
    _, heard = play(tmp_path, ON, steady(5), lambda _: workers.run(), saves=[50])
    assert "Control goes on" in heard and "cannot write" in heard


def test_turbines_have_a_worker_each(tmp_path):
    """The first one's plug-in stalls until the second's result has arrived."""
    (tmp_path / "stall.py").write_text(
        "import pathlib, time, pycore\n"
        "class Stall(pycore.Plugin):\n"
        "    def on_window(self, signals):\n"
        "        while not pathlib.Path(__file__).with_name('go').exists(): time.sleep(0.01)\n"
    )
    stalled = Bench(tmp_path, ON + 'plugin = {file = "stall.py", class_name = "Stall"}', 0.05)
    (other := tmp_path / "other").mkdir()
    host = Bench(other, ON + "damper.enabled = false\n" + with_counting(other), 0.05)
    host.library.unload()
    host.library = Library(copy_library(other / "copy.so"), host.config, str(other / "bench"))
    try:
        stalled.hold(110, 31)
        before, _ = host.hold(110, 31)[-1]
        for _ in range(20_000):
            if host.step(110)[0] > before + 50:
                break
            time.sleep(0.002)
        assert host.torque == pytest.approx(before + 100, abs=1)
    finally:
        (tmp_path / "go").touch()
        stalled.close()
        host.close()


def test_a_wrapped_controller_is_heard_in_the_same_call(workers, tmp_path):
    inputs, config = steady(3), wrapping(tmp_path)
    wanted, said = play(tmp_path, config, inputs, saves=[60])
    assert said.startswith("talker says: second 0") and "60.chkp.wrapped talker says" in said
    demands, heard = play(tmp_path, config + ON + "real_time.budget_s = 1000", inputs, saves=[60])
    assert np.array_equal(demands, wanted) and heard == said
    for failing_row in (0, 70):
        inputs = steady(3)
        inputs[failing_row, 1] = 500
        with pytest.raises(PydisconError, match=r"talker stopped the run: second 500$"):
            play(tmp_path, config + ON, inputs)


@linux_only
@pytest.mark.parametrize("wrapped", [False, True])
def test_no_call_between_the_first_and_the_last_allocates_locks_or_writes(tmp_path, wrapped):
    host = compiled(tmp_path, "strict", "-rdynamic", "-ldl")
    config = "damper.enabled = false\n" + with_counting(tmp_path)
    config += wrapping(tmp_path) if wrapped else ""

    def counts(text):
        (tmp_path / "controller.toml").write_text(text)
        command = [host, library_path(), "controller.toml", "3000"]
        done = subprocess.run(command, cwd=tmp_path, env={}, capture_output=True, check=True)
        return list(map(int, done.stdout.split()))

    *spent, messages = counts(config + ON + "real_time.backlog_s = 200")
    assert spent == [0, 0, 0] and (messages > 100 or not wrapped)
    assert read_checkpoint(tmp_path / "strict.chkp").step["clock.count"] == 1501
    assert wrapped or all(counts(config)), "a waiting run shows that the host can count"


@linux_only
def test_the_worker_leaves_the_hosts_priority_and_processor(workers, bench):
    mine = os.sched_getaffinity(0)
    host = bench(ON + f"real_time.worker_cpus = [{max(mine)}]")
    host.step(110)
    workers.run()
    (worker,) = (one.native_id for one in threading.enumerate() if one.name == "pydiscon worker")
    assert os.sched_getaffinity(worker) == {max(mine)} and os.sched_getaffinity(0) == mine
    assert os.sched_getscheduler(worker) == os.SCHED_BATCH

    host = bench(ON + "real_time.worker_cpus = [4095]")
    host.step(110)
    workers.run()
    host.step(110)
    assert host.said("may use none of `real_time.worker_cpus`") == 1


def test_percentiles_are_never_too_low_and_barely_too_high():
    took_ns = np.random.default_rng(1).lognormal(7, 1, 50_000).astype(int) + 16
    bins = np.searchsorted(BIN_EDGES_NS, took_ns, side="right")
    found = percentiles_us(np.bincount(bins, minlength=len(BIN_EDGES_NS)), took_ns.max())
    ratios = 1e3 * np.array(found) / np.quantile(took_ns, [0.5, 0.99, 0.999, 1], method="lower")
    assert (ratios > 0.99999).all() and (ratios < 1.07).all()
