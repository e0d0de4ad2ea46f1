"""The full baseline as `discon init` tunes it, block by block, on the built-in turbine."""

from math import radians
from pathlib import Path

import numpy as np
import pytest
from helpers import RATED_SPEED, discon, discon_json, output_of, own_log_of, simulate
from scipy.signal import welch
from weio.rosco_performance_file import ROSCOPerformanceFile

from pycore.config.schema import read_setup
from pycore.turbine.turbulence import Turbulence, class_intensity, operating_gust_m_s

CYCLIC = {"individual_pitch": {"enabled": True}}


def turbulent(mean_m_s, **others):
    return {"mean_m_s": mean_m_s, "turbulence_class": "B", **others}


@pytest.fixture
def run(tmp_path, tuned):
    def one(wind, settings=None, duration_s=400, config=tuned["config"], **tables):
        control = {"config": config, "settings": settings or {}}
        name = f"run_{len(list(tmp_path.iterdir()))}"
        return simulate(
            tmp_path, name=name, duration_s=duration_s, wind=wind, controller=control, **tables
        )

    return one


def test_init_reports_margins_and_tables_that_rosco_s_tools_read(tuned, decks):
    for point in tuned["baseline"]["pitch_loop"]:
        assert point["modulus_margin"] > 0.45 and point["phase_margin_deg"] > 28
    ours = ROSCOPerformanceFile(tuned["performance"])
    theirs = ROSCOPerformanceFile(str(decks / "NREL-5MW/Cp_Ct_Cq.NREL5MW.txt"))
    assert ours["CP"].max() == pytest.approx(theirs["CP"].max(), rel=0.02)


def test_above_rated_it_beats_rosco(tmp_path, run):
    ours = run(turbulent(18)).statistics
    rosco = simulate(tmp_path, duration_s=400, wind=turbulent(18), controller={"library": "rosco"})
    speed, travel, tower = (
        ours[group][key] / rosco.statistics[group][key]
        for group, key in (
            ("sd", "generator_speed_rad_s"),
            ("activity", "pitch_travel_deg"),
            ("del", "tower_base_knm"),
        )
    )
    assert speed < 1.05 and speed * travel < 1 and tower < 1


def test_it_holds_the_least_speed_and_settles_near_rated(run):
    winds = [4.5, 9.5, 10.5, 11.4, 12, 13.4]
    log = output_of(run({"staircase_m_s": winds, "stair_s": 200}, duration_s=1200))
    ends = [log.between(200 * stair + 160, 200 * stair + 198) for stair in range(len(winds))]
    assert ends[0]["generator_speed"].mean() == pytest.approx(70.16, rel=0.01)
    assert ends[-1]["power"].mean() == pytest.approx(5e6, rel=0.002)
    assert all(np.ptp(end["generator_speed"]) < 0.8 for end in ends)
    assert all(np.ptp(end["pitch_1"]) < radians(0.2) for end in ends)


def test_constant_torque_is_constant(run):
    settings = {"torque": {"above_rated": "torque"}, "damper": {"enabled": False}}
    log = output_of(run(turbulent(20), settings, 120), 30)
    assert np.ptp(log["generator_torque"]) < 1 < np.ptp(log["generator_speed"])


def test_peak_shaving_lowers_the_peak_thrust(run):
    shaved, plain = (
        output_of(run({"mean_m_s": 11.2}, {"peak_shaving": {"enabled": on}}, 150), 100)["thrust"]
        for on in (True, False)
    )
    assert 0.8 < shaved.mean() / plain.mean() < 0.92


def test_the_estimator_finds_the_wind_without_an_anemometer(run):
    dead = [{"signal": "wind_speed", "gain": 0.0}]
    winds = {"staircase_m_s": [7, 11, 17], "stair_s": 100, "shear_exponent": 0}
    log = own_log_of(run(winds, duration_s=300, sensor=dead))
    found = [log.between(end - 30, end - 2)["rotor_wind"].mean() for end in (100, 200, 300)]
    assert found == pytest.approx([7, 11, 17], rel=0.04)


def test_the_excluded_speeds_are_only_crossed(run):
    def share_inside(settings):
        speed = output_of(run(turbulent(8), settings, 900), 60)["generator_speed"]
        assert speed.min() < 85 and speed.max() > 100
        return np.mean(np.abs(speed - 92) < 3)

    assert share_inside({"exclusion": {"enabled": True, "speeds_rad_s": [86, 98]}}) < (
        0.4 * share_inside({})
    )


def test_the_bend_keeps_the_speed_off_the_tower_s_resonance_at_little_cost(tmp_path, tuned, run):
    assert not read_setup(Path(tuned["config"])).config.resonance.enabled  # under its least speed
    config = discon_json("init", tmp_path / "slow", "--min-rpm", 3.5)["config"]
    resonance = read_setup(Path(config)).config.resonance
    bent = run(turbulent(6), {}, 900, config)
    plain = run(turbulent(6), {"resonance": {"enabled": False}}, 900, config)
    near = [
        np.mean(np.abs(output_of(one, 60)["generator_speed"] / resonance.speed_rad_s - 1) < 0.04)
        for one in (bent, plain)
    ]
    assert near[0] < 0.8 * near[1]
    assert bent.statistics["del"]["tower_base_knm"] < plain.statistics["del"]["tower_base_knm"]
    assert bent.statistics["mean"]["power_kw"] > 0.995 * plain.statistics["mean"]["power_kw"]


def test_tower_damping_calms_the_tower(run):
    def loads(damped):
        result = run(turbulent(18), {"load_feedback": {"tower_damping": damped}})
        log = output_of(result, 60)
        hz, density = welch(log["tower_base_moment"], 1 / log.step_s, nperseg=2048)
        return density[(hz > 0.27) & (hz < 0.39)].sum(), result.statistics["del"]["tower_base_knm"]

    at_the_mode, fatigue = np.divide(loads(True), loads(False))
    # Most of the fatigue is from gusts far slower than the mode.
    assert at_the_mode < 0.9 and fatigue < 0.99


def test_individual_pitch_cuts_the_root_s_fatigue(run):
    on, off = (run(turbulent(18), settings).statistics["del"] for settings in (CYCLIC, {}))
    assert on["root_out_of_plane_knm"] < 0.85 * off["root_out_of_plane_knm"]


def test_the_monitors_see_through_individual_pitch(run):
    result = run(
        turbulent(16, yaw_deg=10),
        CYCLIC | {"imbalance": {"correct": True}},
        1300,
        fault=[{"blades": [3], "pitch_error_deg": 1.0}],
    )
    assert np.ptp(np.add(result.findings["imbalance"]["trim_deg"], [0, 0, 1])) < 0.15
    assert result.findings["ice"]["verdict"] == "clear"
    assert np.degrees(own_log_of(result).between(100)["inflow_yaw"].mean()) == pytest.approx(
        10, abs=2
    )


def test_a_dead_root_gauge_costs_load_feedback_and_not_control(run):
    result = run(turbulent(18), CYCLIC, 200, sensor=[{"signal": "root_out_of_plane_2", "gain": 0}])
    log = output_of(result, 30)
    assert sum("root moment" in message for message in result.messages) >= 1
    assert np.array_equal(log["pitch_1"], log["pitch_2"])
    assert np.abs(log["generator_speed"] / RATED_SPEED - 1).max() < 0.1


@pytest.mark.parametrize("mean_m_s", [9.4, 13.4, 25])
def test_the_operating_gust_gives_no_overspeed_beyond_15_percent(run, mean_m_s):
    size = operating_gust_m_s(Turbulence(mean_m_s, class_intensity("A", mean_m_s), 90), 126)
    log = output_of(run({"mean_m_s": mean_m_s, "gust_m_s": size, "gust_at_s": 60}, {}, 90), 55)
    assert np.ptp(log["wind_speed"]) > size * 0.9
    assert log["generator_speed"].max() < 1.15 * RATED_SPEED


@pytest.mark.parametrize(("mean_m_s", "least_w"), [(7, 0.5e6), (22, 4.9e6)])
def test_a_start_from_rest_and_feather(run, mean_m_s, least_w):
    result = run(turbulent(mean_m_s), start={"rotor_speed_rpm": 0, "pitch_deg": 90})
    log = output_of(result)
    assert log.between(300)["power"].mean() > least_w and log["power"].min() >= -1
    assert log["generator_speed"].max() < 1.1 * RATED_SPEED and not result.messages


def test_a_normal_stop_is_gentler_than_an_emergency_stop_and_ends(run):
    normal = run({"mean_m_s": 13}, {"operation": {"stop_at_s": 60, "start_at_s": 200}})
    emergency = run({"mean_m_s": 13}, {"operation": {"emergency_stop_at_s": 60}})
    logs = output_of(normal), output_of(emergency)
    assert all(log.between(150, 200)["generator_speed"].max() < 15 for log in logs)
    assert logs[0]["tower_base_moment"].min() > logs[1]["tower_base_moment"].min()
    assert [log.between(370)["power"].mean() for log in logs] == pytest.approx([5e6, 0], abs=5e4)
    assert "emergency stop was ordered" in " ".join(emergency.messages)


def test_a_storm_stops_the_turbine_until_it_is_over(run):
    winds = {"staircase_m_s": [24, 29, 25, 20], "stair_s": 250}
    result = run(winds, {"operation": {"storm_averaging_s": 30}}, 1000)
    power = [output_of(result).between(end - 30, end - 2)["power"] for end in (250, 500, 750, 1000)]
    assert np.mean(power, axis=1) == pytest.approx([5e6, 0, 0, 5e6], abs=5e4)
    assert " ".join(result.messages).count("Stopping for the storm") == 1


def test_derating_holds_the_speed(run):
    log = output_of(run(turbulent(15), {"torque": {"derate_ratio": 0.5}}, 200), 60)
    assert log["power"].mean() == pytest.approx(2.5e6, rel=0.01)
    assert log["generator_speed"].mean() == pytest.approx(RATED_SPEED, rel=0.01)


def test_the_plain_law_stays_available(tmp_path, decks):
    made = discon_json("init", tmp_path, "--from", decks / "NREL-5MW/NREL-5MW.fst", "--law", "nrel")
    config = read_setup(Path(made["config"])).config
    assert (config.torque.law, config.pitch.law, made["baseline"]) == ("curve", "halving", None)


def test_pitch_at_2p_takes_3p_off_the_hub(run):
    def passing(settings):
        log = output_of(run(turbulent(18), settings, 260), 60)
        hz, density = welch(log["hub_moment_y"], 1 / log.step_s, nperseg=2048)
        return density[(hz > 0.5) & (hz < 0.7)].sum()

    both = {"individual_pitch": {"enabled": True, "second_harmonic": True}}
    assert passing(both) < 0.5 * passing(CYCLIC)


def test_a_fine_pitch_in_stall_is_only_a_limit(tmp_path, run):
    made = discon_json("init", tmp_path / "low", "--fine-pitch-deg", -6)
    assert min(point["phase_margin_deg"] for point in made["baseline"]["pitch_loop"]) > 28
    low, usual = run(turbulent(8), config=made["config"]), run(turbulent(8))
    assert low.statistics["mean"]["power_kw"] > 0.995 * usual.statistics["mean"]["power_kw"]


def test_the_smooth_tuning_gives_steadier_power_and_less_pitching(tmp_path, run):
    made = discon_json("init", tmp_path / "smooth", "--smooth")
    smooth, usual = (
        run(turbulent(20), **config).statistics for config in ({"config": made["config"]}, {})
    )
    assert smooth["sd"]["power_kw"] < 0.7 * usual["sd"]["power_kw"]
    assert smooth["activity"]["pitch_travel_deg"] < usual["activity"]["pitch_travel_deg"]
    assert "--smooth" in discon("init", tmp_path / "no", "--smooth", "--law", "nrel").stderr
