"""Sensors that break or move after their calibration, and logs that do not belong together."""

import json
from dataclasses import replace
from math import radians, tau

import numpy as np
import pytest
from helpers import FIXTURES
from playing import STEP_S, findings_in, play

from benchmarks.field_sensors import FieldSensors
from pycore.calibration.offline import Inspection
from pycore.calibration.result import calibrate
from pycore.calibration.survey import make_survey
from pycore.config.schema import read_setup
from pycore.logs.reader import read_log
from pycore.replay.monitors import Replay, as_learned
from pycore.sim.open_loop import records_of

SENSORS = FieldSensors(2, 3.53e6)
NACELLE = "tower_acceleration_x", "tower_acceleration_y"


def recorded(name):
    return read_log(FIXTURES / f"{name}.outb").between(20)


def changed(log, *dropped, **signals):
    kept = {name: values for name, values in log.signals.items() if name not in dropped}
    return replace(log, signals=kept | signals)


def with_blade_2(log, read):
    """`read` changes its gauges, of which the real part is edgewise."""
    turn = np.exp(1j * log["pitch_2"])
    moment = read((log["root_in_plane_2"] + 1j * log["root_out_of_plane_2"]) * turn) / turn
    return changed(log, root_in_plane_2=moment.real, root_out_of_plane_2=moment.imag)


def at_host_rate(log, seconds):
    time = STEP_S * np.arange(round(seconds / STEP_S))
    signals = dict(log.signals) | {"azimuth": np.unwrap(log["azimuth"])}
    signals = {name: np.interp(time + log.time[0], log.time, one) for name, one in signals.items()}
    signals |= {"time": time, "azimuth": signals["azimuth"] % tau}
    return records_of(replace(log, step_s=STEP_S, signals=signals), 130)


@pytest.fixture(scope="module")
def replay():
    return Replay(read_setup(None))


@pytest.fixture(scope="module")
def idle():
    return SENSORS.read(recorded("idle"), 1)


@pytest.fixture(scope="module")
def healthy(replay, idle):
    return replay.learn([idle])


@pytest.fixture(scope="module")
def log():
    return SENSORS.read(recorded("pitch_15"), 2)


@pytest.mark.parametrize(
    ("read", "words"),
    [
        (lambda moment: moment.real + 2e6j, "blade 2 stands still"),
        (lambda moment: 1j * moment.imag, "blade 2 stands still"),
        (np.conj, "blade 2 has the other sign"),
        (lambda moment: 0.4 * moment.real + 1j * moment.imag, "gravity"),
    ],
)
def test_a_broken_gauge_is_not_read_as_a_fault(replay, healthy, log, read, words):
    broken = with_blade_2(log, read)
    found = replay.against(changed(broken, *NACELLE), healthy)
    assert found["imbalance"]["verdict"] == "unknown" and not found["inflow"]["in_range"]
    assert all(words in found[name]["reason"] for name in ("calibration", "imbalance", "inflow"))
    by_nacelle = replay.against(broken, healthy)["imbalance"]
    assert by_nacelle["pitch_error_deg"] == pytest.approx([0, 0, 0.3], abs=0.15)


def test_an_encoder_that_slipped_keeps_the_gauges_but_not_the_zero(replay, healthy, log):
    before = replay.against(log, healthy)
    found = replay.against(changed(log, azimuth=(log["azimuth"] + radians(5)) % tau), healthy)
    sensors, inflow = found["calibration"], found["inflow"]
    moved = (sensors["azimuth_up_deg"] - before["calibration"]["azimuth_up_deg"]) % 360
    assert abs(moved - 5) < 2 * sensors["azimuth_up_sd_deg"] and "moved" in sensors["reason"]
    assert sensors["flap_gain"] == pytest.approx(before["calibration"]["flap_gain"], abs=0.002)
    assert abs(inflow["yaw_deg"]) < 2 * inflow["yaw_sd_deg"] and not inflow["in_range"]


def test_a_baseline_of_another_encoder_is_said_to_be_so(replay, healthy, log):
    found = replay.against(changed(log, azimuth=(log["azimuth"] + 2) % tau), healthy)
    assert "another azimuth" in found["calibration"]["reason"]
    gauges = [name for name in log.signals if name.startswith("root_")]
    found = replay.against(changed(log, *gauges, azimuth=-log["azimuth"] % tau), healthy)
    assert found["calibration"]["verdict"] == "unknown" and found["imbalance"]["revolutions"] > 100


def test_gusts_in_a_short_check_do_not_undo_the_calibration(idle, log):
    setup = read_setup(None)
    known = Inspection(idle, setup).as_healthy()
    for start_s in range(30, 570, 15):
        check = make_survey(log.between(start_s, start_s + 22), setup, False, False)
        assert calibrate([known, check], setup).summary["verdict"] == "calibrated"


def test_a_simulator_s_baseline_does_not_vouch_for_real_gauges(replay, log):
    found = replay.report(changed(log, *NACELLE), [recorded("idle")])
    assert found["calibration"]["verdict"] == "partial"
    assert found["imbalance"]["verdict"] == "unknown"


def test_a_baseline_counts_whole_if_its_time_starts_below_zero(replay, idle):
    assert (
        replay.learn([changed(idle, time=idle.time - 400)]).surveys[0].points[0].regime == "idling"
    )


def test_a_gap_in_one_blade_s_pitch_does_not_end_the_replay(replay, healthy, log):
    pitch = np.where(np.abs(log.time - 200) < 3, np.nan, log["pitch_2"])
    balance = replay.against(changed(log, pitch_2=pitch), healthy)["imbalance"]
    assert balance["pitch_error_deg"] == pytest.approx([0, 0, 0.3], abs=0.15)


def test_a_damaged_calibration_costs_a_message(tmp_path, idle):
    play(tmp_path, "", at_host_rate(idle, 260))
    learned = json.loads((path := tmp_path / "learned.json").read_text())
    learned["calibration"][0]["points"][0]["turns"] = 0
    path.write_text(json.dumps(learned))
    assert "turns" in as_learned(read_setup(tmp_path / "controller.toml"))[1]


def test_a_restart_goes_on_alike_while_a_gauge_is_stuck(tmp_path, log):
    stuck = changed(with_blade_2(log, lambda moment: moment.real + 2e6j), *NACELLE)
    config, inputs = "imbalance.measure_s = 240\nimbalance.correct = true", at_host_rate(stuck, 330)
    demands, said = play(tmp_path, config, inputs, saves=(1501, 6001))
    results = findings_in(tmp_path)["results"]
    assert "blade 2 stands still" in said and "Pitch offsets" not in said
    for first in (1501, 6001):  # while the first check gathers, and after it
        assert np.array_equal(play(tmp_path, config, inputs, first=first)[0], demands[first:])
    restarted = sorted(tmp_path.glob("run.pydiscon*.json"))
    assert all(json.loads(one.read_text())["results"] == results for one in restarted)


def test_a_log_with_flap_and_edge_moments_can_be_played_to_a_library(log):
    both = changed(log, root_flap_1=log["root_out_of_plane_1"])
    assert np.array_equal(records_of(both, 130), records_of(log, 130))


def test_a_new_calibration_is_not_blamed_on_the_rotor(tmp_path, log):
    config = "imbalance.measure_s = 540\ncalibration.known_healthy = true"
    said = play(tmp_path, config, at_host_rate(log, 600))[1]
    assert "the calibration changed" in said and "revolutions were in production" not in said


def test_the_wind_observer_outlasts_a_zero_that_is_not_yet_found(tmp_path, log):
    turned = changed(log, azimuth=(log["azimuth"] + radians(150)) % tau)
    said = play(tmp_path, "", at_host_rate(turned, 670))[1]
    inflow = findings_in(tmp_path)["results"]["inflow"]
    assert "observer is off" not in said
    assert inflow["yaw_deg"] and abs(inflow["yaw_deg"]) < 2 * inflow["yaw_sd_deg"]
