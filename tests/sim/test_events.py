"""Grid loss, pitch faults, the brake and the host's manoeuvres, which load cases are made of."""

import re
import subprocess

import numpy as np
import pytest
from helpers import ROOT, needs_openfast, output_of, own_log_of, simulate

from pycore import PydisconError
from pycore.logs.log import Log
from pycore.sim.summary import extremes

ROSCO = {"library": "rosco"}
STEADY = {"mean_m_s": 16}
FEATHERED = {"rotor_speed_rpm": 0, "pitch_deg": 90}
TIGHT = {"main": {"ModCoupling": 3}}


def at(log, name, time_s):
    return np.interp(time_s, log.time, log[name])


def test_the_controller_sees_the_grid_go_and_a_blade_run_away(tmp_path):
    faults = [
        {"grid_loss": True, "start_s": 4},
        {"blades": [2], "pitch_runaway_to_deg": 2, "pitch_runaway_deg_s": 5, "start_s": 4},
        {"blades": [3], "pitch_stuck": True, "start_s": 3},
    ]
    seen = own_log_of(simulate(tmp_path, duration_s=10, wind=STEADY, fault=faults))
    assert at(seen, "power", 3.9) == pytest.approx(5e6, rel=0.1)
    after = seen.between(4.1)
    assert not after["power"].any() and not after["generator_torque"].any()
    runaway = np.degrees(at(seen, "pitch_2", [4.2, 5.2, 9]))
    assert (runaway[0] - runaway[1], runaway[2]) == pytest.approx((5, 2), abs=0.01)
    assert np.ptp(seen.between(3.1)["pitch_3"]) == 0
    assert at(seen, "pitch_1", 9) > at(seen, "pitch_3", 9) + 0.1


def test_the_grid_comes_back(tmp_path):
    fault = {"grid_loss": True, "start_s": 2, "end_s": 3}
    log = output_of(simulate(tmp_path, duration_s=5, wind=STEADY, controller=ROSCO, fault=[fault]))
    assert (at(log, "power", [1.9, 2.5, 3.5]) > 0).tolist() == [True, False, True]


@pytest.fixture
def switching(tmp_path):
    """A controller that asks for rated torque, and at 2 s opens the contactor and brakes."""
    source = ROOT / "tests" / "hosts" / "braking.c"
    subprocess.run(["cc", "-shared", "-fPIC", source, "-o", tmp_path / "braking.so"], check=True)
    return {"library": "braking.so", "config": str(source)}


def test_the_contactor_opens_and_the_brake_stops_and_holds_the_rotor(tmp_path, switching):
    start = {"rotor_speed_rpm": 6, "pitch_deg": 90}
    case = {"duration_s": 20, "wind": {"mean_m_s": 0.5, "air_density_kg_m3": 1e-6}}
    log = output_of(simulate(tmp_path, controller=switching, start=start, **case))
    assert at(log, "generator_torque", [1.9, 2.1]) == pytest.approx([43093.55, 0], abs=5)
    # In a vacuum the published inertias and brake of the NREL 5 MW set the rate.
    slowing = 28116.2 * 97 / (38_759_227 + 534.116 * 97**2)
    braked = log.between(3, 8)
    assert np.polyfit(braked.time, braked["rotor_speed"], 1)[0] == pytest.approx(-slowing, rel=0.02)
    assert np.abs(log.between(12)["generator_speed"]).max() < 0.05


def test_the_host_releases_the_blades_and_feathers_them_when_one_sticks(tmp_path):
    host = {"release_at_s": 5, "release_rate_deg_s": 4, "feather_at_pitch_error_deg": 6}
    fault = {"blades": [3], "pitch_stuck": True, "start_s": 15}
    case = {"duration_s": 25, "wind": {"mean_m_s": 8}, "start": FEATHERED, "controller": ROSCO}
    log = output_of(simulate(tmp_path, host=host, fault=[fault], **case))
    pitch = np.degrees(at(log, "pitch_1", [4.9, 10, 16.5, 19, 24]))
    assert pitch == pytest.approx([90, 70, 44, 64, 90], abs=0.5)


@needs_openfast
def test_a_braked_stop_after_faults_is_the_same_in_openfast(tmp_path, switching):
    case = {
        "duration_s": 10,
        "step_s": 0.0125,
        "wind": {"mean_m_s": 16, "model": "ECD-", "gust_at_s": 0},
        "start": {"azimuth_deg": 40, "rotor_speed_rpm": 4, "pitch_deg": 40},
        "controller": switching,
        "host": {"feather_at_s": 1, "feather_rate_deg_s": 20},
        "fault": [{"blades": [2], "pitch_runaway_to_deg": 80, "start_s": 0.5}],
        "openfast": {"quasi_steady": True},
    }
    results = (simulate(tmp_path, name, name, **case) for name in ("builtin", "openfast"))
    ours, theirs = (output_of(result, 0.1) for result in results)
    assert np.abs(theirs.between(9)["generator_speed"]).max() < 0.5
    for name in ("rotor_speed", "power", "pitch_2", "tower_base_side_moment", "tip_deflection_3"):
        assert np.std(ours[name] - theirs[name]) < 0.15 * np.std(theirs[name]), name
    # With all three blades like the first, the peaks are those of OpenFAST's own blade axes.
    alike = {name: theirs[re.sub("_[23]$", "_1", name)] for name in theirs.signals}
    peaks = extremes(Log("", theirs.step_s, alike))["peak"]
    for axis in ("flap", "edge"):
        own = np.abs(theirs[f"root_{axis}_1"]).max() / 1e3
        assert peaks[f"root_{axis}_knm"] == pytest.approx(own, rel=1e-3)


@needs_openfast
def test_idling_with_the_wind_from_behind_is_the_same_in_openfast(tmp_path):
    case = {
        "duration_s": 6,
        "step_s": 0.025,
        "wind": {"mean_m_s": 50, "model": "EWM", "yaw_deg": -150},
        "start": FEATHERED,
        "host": {"feather_at_s": 0, "generator_off_at_s": 0},
        "openfast": {"quasi_steady": True, "idling": True, "changes": TIGHT},
    }
    ours, theirs = (output_of(simulate(tmp_path, s, s, **case)) for s in ("builtin", "openfast"))
    for name in ("tower_base_moment", "tower_base_side_moment", "root_in_plane_1"):
        assert np.abs(ours[name]).max() == pytest.approx(np.abs(theirs[name]).max(), rel=0.1), name


@pytest.mark.parametrize(
    ("tables", "words"),
    [
        ({"host": {"brake_at_s": 1}, "openfast": {"changes": TIGHT}}, "only with `ModCoupling` 1"),
        ({"fault": [{"pitch_stuck": True}], "turbine": {"individual_pitch": False}}, "individual"),
        ({"fault": [{"grid_loss": True, "ramp_s": 2}]}, "sudden; remove `ramp_s`"),
        ({"fault": [{"pitch_stuck": True, "pitch_runaway_to_deg": 0}]}, "not both"),
    ],
)
@needs_openfast
def test_what_cannot_happen_is_refused(tmp_path, tables, words):
    with pytest.raises(PydisconError, match=words):
        simulate(tmp_path, "openfast", duration_s=1, wind=STEADY, **tables)
