import signal
import subprocess
import sys

import numpy as np
import pytest
import weio
from helpers import RATED_SPEED, ROOT, output_of, own_log_of, simulate
from hypothesis import given, settings
from hypothesis import strategies as st

from pycore.logs.formatting import RowFormatter
from pycore.logs.reader import read_log
from pycore.runtime import alarms as watch
from pycore.signals import LOGGED


@settings(derandomize=True, max_examples=2000, deadline=None)
@given(st.floats(-9e6, 9e7), st.floats())
def test_rows_are_formatted_as_printf_would(time_s, value):
    text = bytearray(100)
    assert RowFormatter([1, 1]).fill(text, np.array([[time_s, value]]), time_s, 1.0, 0.1) == 1
    time_text, number = text[:31].decode().split()
    assert text[30] == ord("\n") and float(time_text) == pytest.approx(time_s, abs=1e-6)
    if abs(value) < 9e99:
        assert float(number) == pytest.approx(value, rel=5.01e-7, abs=1e-99)
    else:
        assert number == "NaN"


def test_weio_opens_it_and_it_holds_what_the_host_gave(tmp_path):
    result = simulate(tmp_path, duration_s=65, wind={"mean_m_s": 15, "turbulence_class": "B"})
    table = weio.read(str(tmp_path / "case" / "run.pydiscon.out")).toDataFrame()
    assert table.shape == (651, len(LOGGED))
    assert table["GenSpeed_[rpm]"].mean() == pytest.approx(1174, 0.05)
    own, true = own_log_of(result), output_of(result).thinned(4)
    assert own.signals.keys() == set(LOGGED)
    for name in own.signals.keys() & true.signals.keys():
        assert own[name] == pytest.approx(true[name], abs=1e-4 * np.ptp(true[name]) + 1e-6), name
    assert own["torque_demand"][5:] == pytest.approx(own["generator_torque"][5:], abs=600)
    assert own["pitch_demand"] == pytest.approx(own["pitch_1"], abs=0.002)


@pytest.mark.parametrize("step_s", [0.001, 0.00625, 0.1])
def test_time_is_even_at_any_step(bench, tmp_path, step_s):
    host = bench(step_s=step_s, pitch=0.2)
    for step in range(round(65 / step_s)):
        host.step(RATED_SPEED, wind_speed=step * step_s)
    host.close()
    log = read_log(tmp_path / "bench.pydiscon.out")
    assert log.step_s == pytest.approx(0.1) and log.time[-1] > 64.8
    assert log["wind_speed"] == pytest.approx(log.time, abs=1e-4)
    assert host.said("The damper is off") == (step_s == 0.1)


def test_a_killed_run_leaves_its_log_readable(tmp_path):
    script = (
        "import os, pathlib, helpers\n"
        f"helpers.Bench(pathlib.Path({str(tmp_path)!r}), '').hold(100, 70)\n"
        "os.kill(os.getpid(), 9)"
    )
    done = subprocess.run([sys.executable, "-c", script], cwd=ROOT / "tests")
    assert done.returncode == -signal.SIGKILL
    assert read_log(tmp_path / "bench.pydiscon.out").time[-1] == pytest.approx(59.9)


def test_an_unwritable_log_costs_one_warning(bench, tmp_path):
    (tmp_path / "blocked").touch()
    host = bench('log.name = "blocked/log"')
    assert host.hold(100, 95)[-1, 0] == pytest.approx(23322.87)
    assert host.said("the log ends here") == 1


def test_an_analysis_that_raises_costs_one_warning(bench, monkeypatch):
    monkeypatch.setattr(watch.Alarms, "on_window", lambda *_: 1 / 0)
    host = bench()
    assert host.hold(100, 95)[-1, 0] == pytest.approx(23322.87)
    assert host.said("ZeroDivisionError") == 1
