"""OpenFAST's recordings, read through sensors with known errors.

`pitch_15` has 0.3 deg on blade 3 and no yaw, and `mass_8` 100 kg on blade 2. `idle` is feathered
halfway through.
"""

import json
from dataclasses import replace
from math import pi, radians

import numpy as np
import pytest
from helpers import FIXTURES, Bench, output_of, own_log_of, simulate
from msgspec import structs

from benchmarks.field_sensors import FieldSensors, misdescribed
from pycore.calibration.encoder import follow
from pycore.config.schema import read_setup
from pycore.logs.reader import read_log
from pycore.replay.monitors import Replay, as_learned
from pycore.sim.open_loop import records_of

GRAVITY_NM = 3.53e6
NACELLE = "tower_acceleration_x", "tower_acceleration_y"


@pytest.fixture(scope="module")
def replay():
    return Replay(read_setup(None))


@pytest.fixture(scope="module")
def logs():
    names = "idle", "pitch_15", "mass_8", "ice_start_15"
    return {name: read_log(FIXTURES / f"{name}.outb").between(20) for name in names}


def changed(log, *dropped, **signals):
    kept = {name: values for name, values in log.signals.items() if name not in dropped}
    return replace(log, signals=kept | signals)


def off_by(found_deg, true_deg):
    return abs((found_deg - true_deg + 180) % 360 - 180)


def test_a_rough_encoder_is_followed_to_a_twentieth_of_a_degree():
    draw, time = np.random.default_rng(0), np.arange(6000) * 0.05
    speed = 1.2 + 0.1 * np.sin(0.07 * time)
    true = 1.2 * time - 0.1 / 0.07 * np.cos(0.07 * time)
    reading = -true % (2 * pi)
    reading += radians(3.7) * (reading / (2 * pi) - 0.5)
    reading[[500, 501, 4000]] = draw.uniform(0, 6, 3)
    found = follow(reading, 1.04 * speed, 0.05)
    assert (found.direction, found.speed_ratio) == (-1, pytest.approx(1 / 1.04, rel=1e-3))
    assert np.degrees(np.std(np.angle(np.exp(1j * (found.angle - true))))) < 0.05
    assert np.degrees(found.roughness_rad) == pytest.approx(3.7 / 12**0.5, rel=0.05)
    assert follow(draw.uniform(0, 6, 6000), speed, 0.05) is None


def test_idling_gives_each_gauge_s_gain_cross_talk_and_offset(replay, logs):
    def read(log):
        pitch, along, out = (
            log[f"{name}_2"] for name in ("pitch", "root_in_plane", "root_out_of_plane")
        )
        true = (along + 1j * out) * np.exp(1j * pitch)
        edge, flap = 1.03 * true.real + 0.02 * true.imag + 2e5, 0.96 * true.imag - 9e5
        moment = (edge + 1j * flap) * np.exp(-1j * pitch)
        azimuth = (log["azimuth"] + radians(47)) % (2 * pi)
        return changed(
            log, root_in_plane_2=moment.real, root_out_of_plane_2=moment.imag, azimuth=azimuth
        )

    found = replay.report(read(logs["pitch_15"]), [read(logs["idle"])])["calibration"]
    assert found["verdict"] == "calibrated" and found["azimuth_up_deg"] == pytest.approx(
        47, abs=0.15
    )
    assert found["edge_gain"] == pytest.approx([1, 1.03, 1], abs=0.004)
    assert found["flap_gain"] == pytest.approx([1, 0.96, 1], abs=0.004)
    assert found["edge_cross_talk"] == pytest.approx([0, 0.02, 0], abs=0.004)
    assert np.diff(found["flap_offset_nm"]) == pytest.approx([-9e5, 9e5], abs=2e4)


@pytest.mark.parametrize(
    ("azimuth", "up_deg", "direction"),
    [
        (lambda true: true + pi, 180, 1),
        (lambda true: true + radians(47), 47, 1),
        (lambda true: 1 - true, 57.3, -1),
    ],
)
def test_any_zero_and_direction_leave_the_fault_on_its_blade(
    replay, logs, azimuth, up_deg, direction
):
    log = logs["pitch_15"]
    found = replay.report(changed(log, azimuth=azimuth(log["azimuth"]) % (2 * pi)))
    sensors, balance = found["calibration"], found["imbalance"]
    assert off_by(sensors["azimuth_up_deg"], up_deg) < 2 * sensors["azimuth_up_sd_deg"] < 4
    assert sensors["azimuth_direction"] == direction
    assert balance["pitch_blade"] == 3 and balance["pitch_error_deg"][2] == pytest.approx(
        0.3, abs=0.07
    )


def test_an_edge_gauge_of_the_other_sign_is_not_taken_for_a_zero_at_the_bottom(replay, logs):
    log, flipped = logs["pitch_15"], {}
    for blade in (1, 2, 3):
        turn = np.exp(1j * log[f"pitch_{blade}"])
        true = (log[f"root_in_plane_{blade}"] + 1j * log[f"root_out_of_plane_{blade}"]) * turn
        moment = -true.conj() / turn
        flipped |= {
            f"root_in_plane_{blade}": moment.real,
            f"root_out_of_plane_{blade}": moment.imag,
        }
    found = replay.report(changed(log, **flipped))
    assert off_by(found["calibration"]["azimuth_up_deg"], 0) < 3
    assert found["imbalance"]["pitch_error_deg"][2] == pytest.approx(0.3, abs=0.07)


@pytest.mark.parametrize("shift_deg", [-1, 1])
def test_an_azimuth_one_degree_off_is_not_read_as_yaw(replay, logs, shift_deg):
    log = logs["pitch_15"]
    assert replay.report(log)["calibration"]["verdict"] == "exact"
    inflow = replay.report(changed(log, azimuth=log["azimuth"] + radians(shift_deg)))["inflow"]
    assert not inflow["in_range"] and "calibrate" in inflow["reason"]
    assert abs(inflow["yaw_deg"]) < 2 * inflow["yaw_sd_deg"]


@pytest.mark.parametrize("seed", range(4))
def test_field_sensors_give_the_truth_once_calibrated_and_no_claim_before(logs, seed):
    sensors = FieldSensors(seed, GRAVITY_NM, rough=seed % 2 == 1, swapped=seed == 3)
    setup = read_setup(None)
    replay = Replay(structs.replace(setup, turbine=misdescribed(setup.turbine, seed)))
    log = changed(sensors.read(logs["pitch_15"], 1), *NACELLE)
    raw = replay.report(log)
    assert raw["imbalance"]["verdict"] == "unknown" and not raw["inflow"]["in_range"]
    found = replay.report(log, [sensors.read(logs["idle"], 2)])
    truth = [0, 0.3, 0] if sensors.swapped else [0, 0, 0.3]
    balance, inflow = found["imbalance"], found["inflow"]
    assert found["calibration"]["blade_order"] == ([1, 3, 2] if sensors.swapped else [1, 2, 3])
    assert balance["pitch_error_deg"] == pytest.approx(truth, abs=0.15)
    assert 0.03 < balance["pitch_error_sd_deg"] < 0.08 and balance["revolutions"] > 110
    assert inflow["in_range"] and inflow["yaw_deg"] == pytest.approx(0, abs=2)


def test_without_gauges_a_rough_encoder_names_no_blade(replay, logs):
    log = logs["pitch_15"]
    gauges = [name for name in log.signals if name.startswith("root_")]
    balance = replay.report(changed(log, *gauges, azimuth=(1.01 * log["azimuth"] + 2) % (2 * pi)))[
        "imbalance"
    ]
    assert (balance["verdict"], balance["pitch_blade"]) == ("unknown", None)
    assert "about 0.2 deg" in balance["reason"] or "about 0.3 deg" in balance["reason"]


def test_held_and_wild_azimuth_samples_cost_no_revolution(replay, logs):
    log = logs["pitch_15"]
    azimuth = log["azimuth"].copy()
    azimuth[50::70] = azimuth[49:-1:70]
    azimuth[33::410] += 0.8
    turns, clean = replay.revolutions(changed(log, azimuth=azimuth)), replay.revolutions(log)
    assert len(turns) == len(clean)
    assert turns["root_in_plane_1_sin"] == pytest.approx(clean["root_in_plane_1_sin"], rel=0.004)


def test_a_softer_tower_is_within_the_stated_error(tmp_path):
    fault = [{"blades": [2], "pitch_error_deg": 1}]
    wind = {"mean_m_s": 15, "turbulence_class": "C"}
    log = output_of(simulate(tmp_path, duration_s=400, wind=wind, fault=fault))
    log = changed(
        log, *(name for name in log.signals if name.startswith(("root", "hub", "yaw_", "nod")))
    )
    setup = read_setup(None)
    tower = setup.turbine.tower
    stiffer = {
        key: [1.25 * one for one in getattr(tower, key)]
        for key in ("fore_aft_stiffness_nm2", "side_side_stiffness_nm2")
    }
    turbine = structs.replace(setup.turbine, tower=structs.replace(tower, **stiffer))
    found = Replay(structs.replace(setup, turbine=turbine)).report(log)["imbalance"]
    assert found["pitch_blade"] == 2
    assert 0.2 < abs(found["pitch_error_deg"][1] - 1) < 2 * found["pitch_error_sd_deg"]


def run_on(folder, config, log):
    host = Bench(folder, config, log.step_s)
    for count, row in enumerate(records_of(log, 170)):
        host.records[:170] = row
        host.library.call(host.records, min(count, 1))
    host.close()
    return json.loads((folder / "bench.pydiscon.json").read_text())["results"]


def test_the_running_turbine_calibrates_itself_while_idling_and_remembers(tmp_path, logs):
    sensors = FieldSensors(5, GRAVITY_NM, rough=True)
    config = "imbalance.measure_s = 480\n"
    idle = run_on(tmp_path, config + "ice.known_clean = true", sensors.read(logs["idle"], 1))
    assert idle["calibration"]["verdict"] == "calibrated"
    log = changed(sensors.read(logs["pitch_15"], 2), *NACELLE)
    online = run_on(tmp_path, config, log)["imbalance"]
    assert online["pitch_error_deg"] == pytest.approx([0, 0, 0.3], abs=0.15)
    setup = read_setup(tmp_path / "controller.toml")
    offline = Replay(setup).against(log, as_learned(setup)[0])
    assert offline["imbalance"]["pitch_error_deg"] == pytest.approx(
        online["pitch_error_deg"], abs=0.06
    )
    assert offline["inflow"]["in_range"] and abs(offline["inflow"]["yaw_deg"]) < 2


def test_ice_on_an_idling_rotor_is_not_learned_as_gain(tmp_path, logs):
    sensors, idle = FieldSensors(6, GRAVITY_NM), logs["idle"]
    clean = run_on(tmp_path, "ice.known_clean = true", sensors.read(idle, 1))["calibration"]
    heavier = {name: 1.05 * values for name, values in idle.signals.items() if "root" in name}
    for day in range(2, 5):
        iced = run_on(tmp_path, "", sensors.read(changed(idle, **heavier), day))["calibration"]
    assert iced["edge_gain"] == pytest.approx(clean["edge_gain"], abs=0.004)


def test_a_drifted_offset_is_followed(tmp_path, logs):
    log = FieldSensors(7, GRAVITY_NM).read(logs["idle"], 1)
    before = run_on(tmp_path, "", log)["calibration"]["edge_offset_nm"]
    drift = 3e5 * np.exp(-1j * log["pitch_1"])
    drifted = {
        "root_in_plane_1": log["root_in_plane_1"] + drift.real,
        "root_out_of_plane_1": log["root_out_of_plane_1"] + drift.imag,
    }
    after = run_on(tmp_path, "", changed(log, **drifted))["calibration"]["edge_offset_nm"]
    moved = np.subtract(after, before)
    assert moved[0] - moved[1:].mean() == pytest.approx(3e5, rel=0.2)


def test_the_vane_is_not_corrected_by_an_azimuth_that_is_off(tmp_path):
    result = simulate(
        tmp_path,
        duration_s=900,
        wind={"mean_m_s": 14, "turbulence_class": "C"},
        turbine={"yaw_drive": True},
        sensor=[{"signal": "azimuth", "unit": "deg", "bias": 1}],
        controller={
            "settings": {"yaw": {"enabled": True, "correct_vane": True, "learning_s": 100}}
        },
    )
    assert result.findings["yaw"]["vane_correction_deg"] == 0
    assert not result.findings["inflow"]["in_range"]


def test_gauges_that_do_not_turn_with_the_blade_are_found_to_be_so(replay, logs):
    def read(log):
        return changed(log, root_out_of_plane_2=log["root_out_of_plane_2"] + 8e5)

    found = replay.report(read(logs["pitch_15"]), [read(logs["idle"])])
    assert found["calibration"]["gauges_on"] == "hub"
    assert np.diff(found["calibration"]["flap_offset_nm"]) == pytest.approx([8e5, -8e5], abs=2e4)
    assert found["imbalance"]["pitch_error_deg"] == pytest.approx([0, 0, 0.3], abs=0.07)


@pytest.mark.parametrize("wind_m_s", [8, 16])
def test_exact_sensors_find_a_tenth_of_a_degree(tmp_path, replay, wind_m_s):
    wind = {"mean_m_s": wind_m_s, "turbulence_class": "B", "seed": 3}
    fault = [{"blades": [2], "pitch_error_deg": 0.1}]
    found = simulate(tmp_path, wind=wind, fault=fault).findings["imbalance"]
    assert (found["verdict"], found["pitch_blade"]) == ("pitch", 2)
    assert found["pitch_error_deg"][1] == pytest.approx(0.1, abs=0.03)


def test_a_case_s_flap_gauge_turns_with_the_blade(tmp_path):
    sensor = [{"signal": "root_flap_2", "unit": "kN-m", "bias": 500}]
    result = simulate(tmp_path, duration_s=40, settle_s=0, wind={"mean_m_s": 20}, sensor=sensor)
    true, read = output_of(result, 10).between(10, 39), own_log_of(result).between(10, 39)
    for name, part in (("root_out_of_plane_2", np.cos), ("root_in_plane_2", np.sin)):
        added = read[name] - np.interp(read.time, true.time, true[name])
        assert added == pytest.approx(5e5 * part(read["pitch_2"]), abs=2e3)


def test_strong_shear_in_a_gale_does_not_pass_for_a_slipped_encoder(tmp_path, replay, logs):
    wind = {"mean_m_s": 22, "turbulence_class": "C", "shear_exponent": 0.4}
    sensors = FieldSensors(8, GRAVITY_NM)
    gale = sensors.read(output_of(simulate(tmp_path, duration_s=120, wind=wind)), 1)
    assert (
        replay.report(gale, [sensors.read(logs["idle"], 2)])["calibration"]["verdict"]
        == "calibrated"
    )


def test_the_nacelle_names_no_blade_on_a_foundation_that_the_model_lacks(tmp_path):
    fault, wind = [{"blades": [2], "pitch_error_deg": 2}], {"mean_m_s": 15, "turbulence_class": "C"}
    log = output_of(simulate(tmp_path, duration_s=300, wind=wind, fault=fault))
    setup = read_setup(None)
    monopile = structs.replace(setup, turbine=structs.replace(setup.turbine, support="flexible"))
    log = FieldSensors(9, GRAVITY_NM).read(log, 1)
    assert Replay(setup).report(log)["imbalance"]["pitch_blade"] == 2
    found = Replay(monopile).report(log)["imbalance"]
    assert (found["verdict"], found["pitch_blade"]) == ("unknown", None)
    assert "a blade is about" in found["reason"]


def test_a_heavy_description_error_is_not_called_ice_without_a_baseline(logs):
    setup = read_setup(None)
    blade = setup.turbine.blade_structure
    lighter = structs.replace(blade, mass_kg_m=[0.92 * one for one in blade.mass_kg_m])
    setup = structs.replace(setup, turbine=structs.replace(setup.turbine, blade_structure=lighter))
    found = Replay(setup).report(FieldSensors(10, GRAVITY_NM).read(logs["pitch_15"], 1))["ice"]
    assert np.mean(found["mass_kg"]) > 3 * found["mass_sd_kg"] and found["verdict"] == "unknown"


def test_a_blade_that_is_named_by_an_unchecked_zero_comes_with_that_warning(replay, logs):
    log = logs["pitch_15"]
    bare = changed(log, *(name for name in log.signals if name.startswith("root_")))
    balance = replay.report(bare)["imbalance"]
    assert balance["pitch_blade"] == 3 and "right only if blade 1 is up" in balance["reason"]
    assert "right only if" not in replay.report(log)["imbalance"]["reason"]


def test_commissioning_leaves_the_ice_monitor_time_to_measure(tmp_path):
    result = simulate(
        tmp_path,
        duration_s=1300,
        step_s=0.05,
        wind={"mean_m_s": 14, "turbulence_class": "B"},
        sensor=[{"signal": "root_flap_2", "unit": "kN-m", "bias": 600, "gain": 1.03}],
        controller={"settings": {"calibration": {"known_healthy": True}}},
    )
    assert result.findings["calibration"]["verdict"] == "calibrated"
    weighed = [one["mass_kg"] for one in result.findings["ice"]["history"] if one["mass_kg"]]
    assert len(weighed) >= 3 and np.max(weighed) < 100  # of four assessments


def test_many_healthy_logs_do_not_shrink_the_gains(replay, logs):
    healthy = [FieldSensors(11, GRAVITY_NM).read(logs["ice_start_15"], day) for day in range(8)]
    one, many = (replay.report(healthy[0], some)["calibration"] for some in (healthy[:1], healthy))
    for key in ("edge_gain", "flap_gain"):
        assert np.mean(many[key]) == pytest.approx(np.mean(one[key]), abs=many[f"{key}_sd"])
