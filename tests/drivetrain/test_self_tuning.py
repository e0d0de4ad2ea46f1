import json

import numpy as np
import pytest
from helpers import RATED_SPEED, RATED_TORQUE, output_of, own_log_of, simulate

from pycore.drivetrain import analysis
from pycore.drivetrain.design.shaft_load import estimated_shaft_torque, window_load
from pycore.drivetrain.model import Band
from pycore.feature.experiment.trial import judge

UNKNOWN = {
    "turbine": {"shaft_stiffness_factor": 1.3, "shaft_damping_factor": 0.2},
    "actuators": {"torque_delay_s": 0.02},
    "sensor": [{"signal": "generator_speed", "unit": "rad/s", "noise": 0.05}],
}
BREEZE = {"mean_m_s": 8, "turbulence_class": "A"}
GALE = {"mean_m_s": 18, "turbulence_class": "B"}
# It lags the first mode by over 90°, and so drives it.
HARMFUL = {"gain_nm_s": 9000.0, "frequency_hz": 0.7, "width": 0.5}


def tune(folder, wind=BREEZE, run_s=640, more=None, **experiment):
    settings = {"experiment": {"enabled": True} | experiment} | (more or {})
    tables = UNKNOWN | {"controller": {"settings": settings}}
    return simulate(folder, name="tuning", duration_s=run_s, wind=wind, **tables)


def in_gale(folder, **settings):
    tables = UNKNOWN | {"controller": {"settings": settings}}
    return simulate(folder, duration_s=360, wind=GALE, **tables)


def said(result, words):
    return " ".join(result.messages).count(words)


@pytest.mark.parametrize("kind", ["chirp", "prbs"])
def test_tunes_an_unknown_drivetrain_and_uses_it_at_the_next_start(tmp_path, kind):
    result = tune(tmp_path, signal=kind, more={"log": {"interval_s": 0.0125}})
    found = result.findings["drivetrain"]
    assert found["tuning"]["modes"][0]["frequency_hz"] == pytest.approx(1.805, rel=0.01)
    assert found["tuning"]["delay_s"] == pytest.approx(0.02 + 0.0125 / 2, abs=0.003)
    assert found["source"] == "learned" and said(result, "clipping") == 0

    log = own_log_of(result)
    playing = log.time[log["test_torque"] != 0]
    assert playing[0] == pytest.approx(35, abs=0.03), "5 s after the first window closed"
    assert np.abs(log.between(35, 35.2)["test_torque"]).max() < 0.002 * RATED_TORQUE
    assert np.abs(np.diff(log.between(280)["torque_demand"])).max() < 0.015 * RATED_TORQUE

    learned = {"analysis": {"state_file": "tuning/learned.json"}, "experiment": {"enabled": True}}
    tuned, undamped = in_gale(tmp_path, **learned), in_gale(tmp_path, damper={"enabled": False})
    assert tuned.findings["drivetrain"] == {"source": "learned", "bands": found["bands"]}
    loads = [one.statistics["del"]["shaft_torque_knm"] for one in (tuned, undamped)]
    assert loads[0] < 0.65 * loads[1] and tuned.statistics["sd"]["power_kw"] < 85


def test_a_tighter_ripple_bound_is_met(tmp_path):
    result = in_gale(tmp_path, damper={"max_power_sd_ratio": 0.01})
    assert 40 < result.statistics["sd"]["power_kw"] < 55


def test_pauses_outside_its_gates_and_resumes(tmp_path):
    wind = {"staircase_m_s": [8, 14, 8, 8, 8, 8], "stair_s": 100, "turbulence_intensity": 0.05}
    result = tune(tmp_path, wind, 600, max_wind_m_s=10, duration_s=150)
    log = own_log_of(result)
    assert not log.between(140, 230).has("test_torque") and log.between(300).has("test_torque")
    assert np.count_nonzero(log["test_torque"]) * log.step_s == pytest.approx(154, abs=4)
    assert said(result, "waiting for a suitable wind") == said(result, "first mode is at") == 1


@pytest.mark.parametrize("alarm", [{"speed": 137.0}, {"shaft_torque": 1.5 * 97 * RATED_TORQUE}])
def test_aborts_quickly_on_overspeed_or_load(bench, alarm):
    host = bench("experiment.enabled = true", pitch=0.2)
    host.hold(134, 45)
    assert np.ptp(host.hold(134, 2)[:, 0]) > 2000
    host.hold(alarm.pop("speed", 134), 0.5, **alarm)
    assert host.records[164 + 2] == 0  # the logging channel of the test torque
    host.hold(134, 20, shaft_torque=0)
    assert host.said("paused for overspeed or load") == 1 and host.records[164 + 2] != 0
    for name in ("wind speed", "azimuth", "shaft torque"):
        assert host.said(f"gives no {name}, so self-tuning") == 1


def test_a_record_with_no_response_is_rejected_and_the_damper_stays(bench, tmp_path):
    host = bench("[experiment]\nenabled = true\nduration_s = 70\nattempts = 2", pitch=0.2)
    for noise in np.random.default_rng(0).normal(0, 0.02, 20000):
        host.step(RATED_SPEED + noise)
    assert host.said("being extended") == host.said("rejected, and the damper stays") == 1
    assert not (tmp_path / "learned.json").exists()


@pytest.mark.parametrize(
    ("band", "words"),
    [
        (Band(**HARMFUL), "made the drivetrain oscillate"),
        (Band(1.0, 2.0, 0.5), "times that with the old"),
    ],
)
def test_the_trial_drops_a_bad_tuning(tmp_path, monkeypatch, band, words):
    """The tuner is made to promise that a harmful or useless damper is good."""
    good = analysis.Tuner.predict
    monkeypatch.setattr(analysis.Tuner, "tune", lambda _: (band,))
    monkeypatch.setattr(analysis.Tuner, "within_bounds", lambda *_: False)
    monkeypatch.setattr(analysis.Tuner, "predict", lambda self, _: good(self, ()))
    monkeypatch.setattr(analysis, "as_settings", lambda _: np.zeros((0, 3)))
    result = tune(tmp_path, {"mean_m_s": 15, "turbulence_class": "C"}, attempts=1)
    assert said(result, "dropped") == said(result, words) == 1
    assert result.findings["drivetrain"]["source"] == "designed"
    assert output_of(result, 620)["shaft_torque"].std() < 300e3


def test_a_learned_damper_that_oscillates_is_withdrawn(tmp_path):
    tune(tmp_path)
    learned = json.loads((tmp_path / "tuning" / "learned.json").read_text())
    learned["damper"]["bands"] = [HARMFUL]
    (tmp_path / "learned.json").write_text(json.dumps(learned))
    result = in_gale(tmp_path)
    assert said(result, "for now") == said(result, "back in use") == said(result, "for good") == 1
    assert result.findings["drivetrain"]["source"] == "designed"
    assert output_of(result, 240)["shaft_torque"].std() < 300e3
    assert json.loads((tmp_path / "case" / "learned.json").read_text())["damper"]["withdrawn"]


def test_a_forced_oscillation_costs_the_damper_only_for_a_while(bench):
    host = bench("", pitch=0.2)
    for step in range(1600):
        host.step(RATED_SPEED + 3 * np.sin(2 * np.pi * 1.7 * step * host.step_s))
    assert host.said("going back to no damper for now") == 1
    host.hold(RATED_SPEED, 140)
    host.hold(RATED_SPEED + 0.5, 0.1)
    assert host.said("designed damper is back in use") == 1
    assert host.records[164 + 1] > 100  # the logging channel of the damper's torque


def test_a_damper_learned_under_other_bounds_is_not_used(tmp_path):
    tune(tmp_path)
    state = {"state_file": "tuning/learned.json"}
    result = in_gale(tmp_path, analysis=state, damper={"max_power_sd_ratio": 0.01})
    assert said(result, "tuned under other [damper] settings") == 1
    assert result.statistics["sd"]["power_kw"] < 55


def test_unusable_learned_state_is_set_aside_not_lost(tmp_path):
    (tmp_path / "learned.json").write_text("{broken")
    result = tune(tmp_path)
    assert said(result, "Starting without learned state") == 1
    assert (tmp_path / "tuning" / "learned.json.old").read_text() == "{broken"
    assert json.loads((tmp_path / "tuning" / "learned.json").read_text())["damper"]["bands"]


def test_the_shaft_torque_estimate_matches_the_gauge(tmp_path):
    log = own_log_of(in_gale(tmp_path, log={"interval_s": 0.0125})).between(60, 90)
    estimate = estimated_shaft_torque(
        log["generator_speed"], log["torque_demand"], 0.0125, 534, 0.026
    )
    loads = [window_load(x, 0.0125, [1.8]) for x in (97 * estimate, log["shaft_torque"])]
    assert loads[0] == pytest.approx(loads[1], rel=0.05)


def test_judging_a_trial():
    old = [1.0, 1.2, 0.9, 1.1, 1.0]
    assert judge(old[:3], old[:3], 5, old[:3]) is None
    assert judge(old, [1.1, 1.1, 1.0, 1.0, 1.05], 5, old).accepted
    worse = [1.3, 1.5, 1.2, 1.4, 1.35]
    assert not judge(old, worse, 5, old).accepted
    assert judge(old, worse, 5, worse).accepted
    assert not judge(old[:2], [4.0], 5, old[:2]).accepted
