"""The supervisor in closed loop on the built-in turbine, with our baseline and on top of ROSCO."""

import json
import re
import shutil
from math import radians
from pathlib import Path

import numpy as np
import pytest
from helpers import RATED_SPEED, output_of, own_log_of, simulate

from pycore.sim.rosco import rosco_library

FEATHERED = {"rotor_speed_rpm": 0, "pitch_deg": 90}


@pytest.fixture
def run(tmp_path, tuned):
    def one(wind, duration_s, settings=None, **tables):
        control = {"config": tuned["config"], "settings": settings or {}}
        name = f"run_{len(list(tmp_path.iterdir()))}"
        wind = wind if isinstance(wind, dict) else {"mean_m_s": wind}
        result = simulate(
            tmp_path, name=name, duration_s=duration_s, wind=wind, controller=control, **tables
        )
        return output_of(result), " ".join(result.messages), result

    return one


@pytest.fixture(params=["ours", "on ROSCO"])
def host(request, decks):
    its_input = str(decks / "NREL-5MW/DISCON.IN")
    wrap = {"wrap": {"controller": [str(rosco_library()), its_input], "protect": True}}
    return {} if request.param == "ours" else wrap


def steepest_deg_s(log):
    return np.degrees(np.abs(np.diff(log["pitch_1"])).max() / log.step_s)


@pytest.mark.parametrize("wind", [40, {"mean_m_s": 31, "turbulence_class": "B", "seed": 4}])
def test_a_feathered_rotor_stays_so_in_a_storm(run, host, wind):
    log, said, _ = run(wind, 90, host, start=FEATHERED)
    assert log["pitch_1"].min() > radians(89.9) and log["power"].max() == 0 and "storm" in said


def test_a_slow_rotor_at_a_middling_pitch_does_not_run_up_in_a_storm(run):
    log, said, _ = run(32, 60, start={"rotor_speed_rpm": 3, "pitch_deg": 35})
    assert np.diff(log["pitch_1"]).min() > -1e-4 and "storm" in said


@pytest.mark.parametrize(("wind", "starts"), [({}, True), ({"turbulence_class": "B"}, False)])
def test_it_starts_at_cut_out_only_if_that_is_sure(run, wind, starts):
    """The turbulent wind is over cut-out, but often under it for a minute."""
    log, _, _ = run(wind | {"mean_m_s": 25 if starts else 26.7, "seed": 11}, 600, start=FEATHERED)
    assert (log["power"].max() > 0) == starts


def test_a_gusty_first_minute_is_no_storm(run):
    wind = {"mean_m_s": 24, "model": "ETM", "turbulence_class": "B", "seed": 6, "repeat_s": 660}
    log, said, _ = run(wind, 120)
    assert log.between(0, 60)["wind_speed"].mean() > 27 and "storm" not in said


def test_individual_pitch_through_a_slow_drive_is_no_fault(run):
    drive = {"pitch_frequency_hz": 0.8, "pitch_damping_ratio": 0.8}
    wind = {"mean_m_s": 22, "turbulence_class": "A", "yaw_deg": 15}
    assert not run(wind, 200, {"individual_pitch": {"enabled": True}}, actuators=drive)[1]


def test_grid_loss_is_named_and_nothing_else_is_blamed(run, host):
    log, said, result = run(24, 70, host, fault=[{"grid_loss": True, "start_s": 5}])
    assert "grid loss" in said and len(result.messages) == 1
    assert log["generator_speed"].max() < 1.12 * RATED_SPEED
    assert log["generator_speed"][-1] < 0.2 * RATED_SPEED
    assert own_log_of(result).between(4, 8)["rotor_wind"] == pytest.approx(24, abs=1.5)


def test_a_dip_of_the_grid_is_ridden_through(run, host):
    log, said, _ = run(16, 30, host, fault=[{"grid_loss": True, "start_s": 5, "end_s": 5.15}])
    assert not said and log.between(20)["power"].mean() == pytest.approx(5e6, rel=0.02)


def test_it_starts_again_when_the_grid_is_back(run, host):
    settings = host | {"protection": {"restart_after_s": 20}}
    log, said, _ = run(16, 220, settings, fault=[{"grid_loss": True, "start_s": 5, "end_s": 30}])
    assert log.between(200)["power"].mean() == pytest.approx(5e6, rel=0.02) and "Starting" in said
    assert log["generator_speed"].max() < 1.12 * RATED_SPEED and steepest_deg_s(log) < 10.1


@pytest.mark.parametrize("fault", [{"pitch_stuck": True}, {"pitch_runaway_to_deg": 0}])
def test_a_blade_that_is_astray_stops_the_turbine_and_the_brake_holds_it(run, host, fault):
    wind = {"staircase_m_s": [13, 20], "stair_s": 10}
    settings = host | {"operation": {"brake": True}}
    log, said, _ = run(wind, 70, settings, fault=[{"blades": [2], "start_s": 5} | fault])
    assert f"blade 2 is {'stuck' if 'pitch_stuck' in fault else 'running away'}" in said
    assert np.abs(log.between(65)["generator_speed"]).max() < 1


def test_a_stop_and_a_start_in_strong_wind_end_with_the_turbine_given_back(run, host):
    wind = {"mean_m_s": 21, "turbulence_class": "B", "seed": 2}
    log, _, result = run(wind, 330, host | {"operation": {"stop_at_s": 20, "start_at_s": 100}})
    free = run(wind, 330, host)[0]
    assert log.between(80, 100)["power"].max() == 0 and steepest_deg_s(log) < 10.1
    assert log["generator_speed"].max() < 1.13 * RATED_SPEED and len(result.messages) == 2
    apart = log.between(290)["generator_speed"] - free.between(290)["generator_speed"]
    assert np.abs(apart).mean() < 0.01 * RATED_SPEED


@pytest.mark.parametrize(("by", "speed_share"), [("torque", 1), ("speed", 0.5 ** (1 / 3))])
def test_derating_by_torque_or_by_speed(run, host, by, speed_share):
    settings = host | {"torque": {"derate_ratio": 0.5}, "operation": {"derate_by": by}}
    log = run(16, 120, settings)[0].between(90)
    assert log["power"].mean() == pytest.approx(2.5e6, rel=0.01)
    assert log["generator_speed"].mean() == pytest.approx(speed_share * RATED_SPEED, rel=0.01)


def test_the_power_does_not_drop_when_a_start_is_handed_back(run, host):
    log = run(16, 200, host, start=FEATHERED)[0]
    full_s = log.time[np.argmax(log["power"] > 4.9e6)]
    assert log.between(full_s)["power"].min() > 4.5e6
    assert log["generator_speed"].max() < 1.06 * RATED_SPEED


def test_a_derating_neither_jumps_nor_overrules_a_wrapped_controller_s_stop(run, decks, tmp_path):
    shipped = decks / "NREL-5MW/DISCON.IN"
    text = shipped.read_text().replace('"Cp_', f'"{shipped.parent}/Cp_')
    for key, value in {"SD_Mode": 1, "SD_EnableTime": 1, "SD_Time": 30}.items():
        text = re.sub(rf"\S+(\s+! {key}\s)", rf"{value}\1", text)
    (tmp_path / "stops.in").write_text(text)
    settings = {
        "wrap": {"controller": [str(rosco_library()), str(tmp_path / "stops.in")]},
        "torque": {"derate_ratio": 0.5},
        "operation": {"derate_by": "speed"},
    }
    log = run(16, 110, settings)[0]
    assert log.between(25, 30)["power"].mean() == pytest.approx(2.5e6, rel=0.05)
    assert log.between(100)["power"].max() < 1e4 and steepest_deg_s(log) < 10.1


def test_the_plain_law_derates_by_speed_too(tmp_path):
    settings = {"torque": {"derate_ratio": 0.5}, "operation": {"derate_by": "speed"}}
    wind, control = {"mean_m_s": 16}, {"settings": settings}
    log = output_of(simulate(tmp_path, duration_s=120, wind=wind, controller=control), 90)
    assert log["power"].mean() == pytest.approx(2.5e6, rel=0.01)
    assert log["generator_speed"].mean() == pytest.approx(0.794 * RATED_SPEED, rel=0.01)


def test_power_and_speed_fall_before_the_cut_out(run):
    wind = {"staircase_m_s": [24, 26, 24], "stair_s": 120, "shear_exponent": 0}
    log, said, _ = run(wind, 360, {"operation": {"storm_averaging_s": 15}})
    power, speed = (
        [log.between(end - 20, end - 1)[name].mean() for end in (120, 240, 360)]
        for name in ("power", "generator_speed")
    )
    assert power[::2] == pytest.approx([5e6, 5e6], rel=0.01) and 2.5e6 < power[1] < 4.5e6
    assert speed[1] < 0.97 * speed[0] and not said


def test_an_overspeed_at_the_start_points_to_the_initial_pitch(run):
    assert "initial pitch" in run(24, 10, start={"rotor_speed_rpm": 12.1, "pitch_deg": 0})[1]


def test_a_large_yaw_error_stops_the_rotor_until_the_nacelle_has_turned(run):
    settings = {"yaw": {"enabled": True, "rate_deg_s": 1}}
    wind = {"mean_m_s": 14, "yaw_deg": 85}
    log, said, _ = run(wind, 260, settings, turbine={"yaw_drive": True})
    assert "yaw error is large" in said and log.between(50, 55)["power"].max() == 0
    assert log.between(240)["power"].mean() == pytest.approx(5e6, rel=0.02)


@pytest.mark.parametrize(("wind_deg", "offset_deg"), [(10, 0), (-7, 0), (30, 0), (0, 20), (9, -25)])
def test_the_nacelle_ends_within_a_degree_of_where_it_should(run, wind_deg, offset_deg):
    settings = {"yaw": {"enabled": True, "offset_deg": offset_deg}}
    log = run({"mean_m_s": 12, "yaw_deg": wind_deg}, 200, settings, turbine={"yaw_drive": True})[0]
    assert np.degrees(log["nacelle_heading"][-1]) == pytest.approx(wind_deg + offset_deg, abs=1)


@pytest.mark.parametrize(("pitch_deg", "speed", "wind_m_s"), [(90, 0, 12), (15, 118, 18)])
def test_a_host_that_hands_the_blades_over_late_sees_no_jump(
    bench, tuned, pitch_deg, speed, wind_m_s
):
    folder = Path(tuned["config"]).parent
    host = bench(Path(tuned["config"]).read_text(), step_s=0.025, pitch=radians(pitch_deg))
    shutil.copy(folder / "turbine.json", host.folder)
    held = {f"pitch_{n}": radians(pitch_deg) for n in (1, 2, 3)}
    host.hold(speed, 40, wind_speed=wind_m_s, **held)
    demands = np.degrees(host.hold(speed, 5)[:, 1])
    assert np.abs(np.diff(demands, prepend=pitch_deg)).max() <= 8 * 0.025
    assert demands[-1] < pitch_deg - 1 and host.said("do not follow") == 1


def test_an_ice_stop_outlasts_a_restart_of_the_controller(run, host, tmp_path):
    settings = host | {"ice": {"action": "stop"}}
    wind = {"mean_m_s": 9, "turbulence_class": "B"}
    log, said, result = run(wind, 700, settings, fault=[{"ice": "moderate"}])
    assert "Stopping until the ice" in said and log.between(690)["power"].max() == 0
    learned = Path(result.output).with_name("learned.json")
    settings |= {"analysis": {"state_file": str(learned)}}
    log, said, _ = run(wind, 60, settings, fault=[{"ice": "moderate"}], start=FEATHERED)
    assert "still holds from before" in said and log["pitch_1"].min() > radians(89.9)
    assert json.loads(learned.read_text())["ice_restraint"]["verdict"] == "stop"


def test_a_farm_controller_s_file_is_followed_and_a_faulty_one_changes_nothing(bench, tmp_path):
    config = 'operation.orders_file = "orders.toml"\nyaw.enabled = true\nanalysis.window_s = 15'
    host, orders = bench(config, step_s=0.05, pitch=0.2), tmp_path / "orders.toml"
    full = host.hold(RATED_SPEED, 1)[-1, 0]
    orders.write_text("power_ratio = 0.6\nyaw_offset_deg = -3")
    host.hold(RATED_SPEED, 19.5)
    assert host.records[47] < 0
    orders.write_text("power_ratio = 60")
    assert host.hold(RATED_SPEED, 60)[-1, 0] == pytest.approx(0.6 * full)
    assert host.said("last orders hold") == 2 and host.said("power_ratio") == 1
    orders.write_text("")
    assert host.hold(RATED_SPEED, 40)[-1, 0] == pytest.approx(0.6 * full)
