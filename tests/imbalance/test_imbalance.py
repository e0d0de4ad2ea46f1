import json
from dataclasses import replace

import numpy as np
import pytest
from helpers import FIXTURES, discon, discon_json, output_of, own_log_of, simulate

from pycore.config.schema import read_setup
from pycore.imbalance.correction import Reading, made_it_worse, next_offsets
from pycore.logs.log import Log
from pycore.logs.phasor import unevenness
from pycore.logs.reader import read_log
from pycore.replay.monitors import Replay

ROOTS = [f"root_{plane}_plane_{blade}" for plane in ("out_of", "in") for blade in (1, 2, 3)]
HUB = ["hub_moment_y", "hub_moment_z", "yaw_bearing_moment_z"]
ACCELEROMETERS = [
    *(f"tower_acceleration_{a}" for a in "xy"),
    "nod_acceleration",
    "yaw_acceleration",
]
WINDY = {"mean_m_s": 15, "turbulence_class": "B"}
SHORT = {"imbalance": {"correct": True, "measure_s": 240}}


@pytest.fixture(scope="module")
def replay():
    return Replay(read_setup(None))


def without(log, names):
    return replace(log, signals={k: v for k, v in log.signals.items() if k not in names})


def record(folder, wind=WINDY, **tables):
    return simulate(folder, duration_s=640, output_step_s=0.05, wind=wind, **tables)


def pitch_faults(*errors_deg):
    return [{"blades": [n], "pitch_error_deg": e} for n, e in enumerate(errors_deg, 1)]


def said(result, words):
    return " ".join(result.messages).count(words)


def test_demodulation_is_exact_at_a_varying_speed(replay):
    time = np.arange(0, 200, 0.02)
    speed = 1.1 + 0.15 * np.sin(0.2 * time)
    angle = 1.1 * time - 0.75 * np.cos(0.2 * time)
    wave = 7 + 2 * np.cos(angle) - 3 * np.sin(angle) + 5 * np.cos(3 * angle + 1)
    signals = {"time": time, "azimuth": angle % (2 * np.pi), "generator_speed": 97 * speed}
    signals |= {"generator_torque": 0 * time + 3e4, "pitch_1": 0 * time, "hub_moment_y": wave}
    turns = replay.revolutions(Log("made up", 0.02, signals))
    assert len(turns) > 25
    assert turns.harmonic("hub_moment_y") == pytest.approx(2 + 3j, abs=0.01)
    assert turns["hub_moment_y"] == pytest.approx(7, abs=0.01)


@pytest.mark.parametrize("wind_m_s", [8, 15])
def test_names_the_blade_and_tells_pitch_from_mass(tmp_path, wind_m_s):
    faults = [{"blades": [3], "pitch_error_deg": -0.4}, {"blades": [1], "added_mass_kg": 100}]
    found = record(tmp_path, WINDY | {"mean_m_s": wind_m_s}, fault=faults).findings["imbalance"]
    assert (found["verdict"], found["pitch_blade"], found["mass_blade"]) == ("both", 3, 1)
    assert found["pitch_error_deg"] == pytest.approx([0, 0, -0.4], abs=0.1)
    assert found["mass_kg"] == pytest.approx([100, 0, 0], abs=25)


@pytest.mark.parametrize("heading_deg", [0, 90, 180])
def test_works_from_accelerometers_at_any_heading(tmp_path, replay, heading_deg):
    result = record(tmp_path, fault=pitch_faults(0, 1), turbine={"heading_deg": heading_deg})
    found = replay.report(without(output_of(result), ROOTS + HUB))["imbalance"]
    assert found["verdict"] == "pitch" and "acceleration" in found["signals"][0]
    assert found["pitch_error_deg"] == pytest.approx([0, 1, 0], abs=0.2)


@pytest.mark.parametrize(("name", "verdict"), [("pitch_15", "pitch"), ("mass_8", "mass")])
@pytest.mark.parametrize("missing", [[], ROOTS + HUB])
def test_reads_openfast_s_faults(replay, name, verdict, missing):
    found = replay.report(without(read_log(FIXTURES / f"{name}.outb"), missing))["imbalance"]
    if verdict == "mass":
        assert found["verdict"] == "mass"
        assert found["mass_kg"] == pytest.approx([0, 100, 0], abs=25)
    else:
        assert found["pitch_error_deg"] == pytest.approx([0, 0, 0.3], abs=0.1)
        assert found["verdict"] == "pitch"


def test_mass_is_reported_and_not_hidden_with_pitch(tmp_path):
    fault = [{"blades": [2], "added_mass_kg": 300}]
    result = record(tmp_path, fault=fault, controller={"settings": SHORT})
    assert said(result, "kg heavier") == 1 and not own_log_of(result).has("trim_1")


@pytest.mark.parametrize("wind_m_s", [7, 15])
def test_corrects_within_bounds_and_keeps_the_result(tmp_path, wind_m_s):
    errors, wind = (-2, -0.5, 1.5), {"mean_m_s": wind_m_s, "turbulence_intensity": 0.05}
    tables = {"wind": wind, "fault": pitch_faults(*errors)}
    result = simulate(tmp_path, duration_s=1200, controller={"settings": SHORT}, **tables)
    trim_deg = result.findings["imbalance"]["trim_deg"]
    assert np.ptp(np.add(errors, trim_deg)) < 0.1 and said(result, "is trimmed") == 1
    log = own_log_of(result)
    trims = np.degrees([log[f"trim_{n}"] for n in (1, 2, 3)])
    assert np.abs(trims.sum(axis=0)).max() < 0.01 and np.abs(trims).max() <= 2.5
    assert np.abs(np.diff(trims)).max() < 1.1 * 0.2 * log.step_s

    learned = SHORT | {"analysis": {"state_file": "case/learned.json"}}
    again = simulate(tmp_path, name="again", controller={"settings": learned}, **tables)
    assert again.findings["imbalance"]["trim_deg"] == pytest.approx(trim_deg)
    assert again.messages == []


def test_says_that_collective_pitch_cannot_correct(tmp_path):
    tables = {"turbine": {"individual_pitch": False}, "controller": {"settings": SHORT}}
    result = record(tmp_path, fault=pitch_faults(1), **tables)
    assert said(result, "cannot be corrected") == said(result, "towards feather") == 1
    assert result.findings["imbalance"]["trim_deg"] == [0, 0, 0]


@pytest.mark.parametrize("missing", [[], HUB + ACCELEROMETERS])
@pytest.mark.parametrize("flaw", [{"unit": "kN-m", "bias": 400}, {"gain": 1.03}])
def test_a_bad_root_gauge_causes_no_trim(tmp_path, missing, flaw):
    sensors = [{"signal": name, "gain": 0} for name in missing]
    sensors += [{"signal": name} | flaw for name in ("root_out_of_plane_1", "root_in_plane_1")]
    result = record(tmp_path, sensor=sensors, controller={"settings": SHORT})
    assert result.findings["imbalance"]["verdict"] in ("balanced", "unknown")
    assert said(result, "offsets go to") == 0


def test_a_baseline_teaches_the_gauges_errors(tmp_path, replay):
    logs = []
    for seed, fault in enumerate([[], pitch_faults(0, 0.5)]):
        log = output_of(record(tmp_path, WINDY | {"seed": seed}, fault=fault))
        off = {"root_out_of_plane_1": log["root_out_of_plane_1"] + 6e5}
        logs.append(without(replace(log, signals=dict(log.signals) | off), HUB + ACCELEROMETERS))
    assert replay.report(logs[1])["imbalance"]["verdict"] == "unknown"
    found = replay.report(logs[1], logs[:1])["imbalance"]
    assert found["verdict"] == "pitch"
    assert found["pitch_error_deg"] == pytest.approx([0, 0.5, 0], abs=0.1)


def test_the_iteration_solves_the_source_s_example():
    def reading(offsets):
        value = (1 + 0.5j) * unevenness(np.subtract(offsets, (2, 0.5, -1.5)))
        return Reading(offsets, value.real, value.imag, 1e-3)

    readings = [reading((0, 0, 0))]
    for _ in range(3):
        readings.append(reading(next_offsets(readings, 2.5)))
    assert readings[-1].offsets == pytest.approx((1.6667, 0.1667, -1.8333), abs=0.01)
    assert max(map(abs, next_offsets(readings, 1.0))) == pytest.approx(1.0)
    assert made_it_worse([*readings, reading((1, -1, 0))]) and not made_it_worse(readings)


def test_a_step_that_makes_it_worse_is_undone(tmp_path):
    """Reversed hub gauges make the first step go the wrong way."""
    sensors = [{"signal": name, "gain": -1} for name in HUB[:2]]
    tables = {"fault": pitch_faults(0.8), "sensor": sensors, "controller": {"settings": SHORT}}
    result = simulate(tmp_path, duration_s=1700, wind=WINDY | {"turbulence_class": "C"}, **tables)
    assert said(result, "made it worse, and is undone") == 1
    assert np.ptp(np.add([0.8, 0, 0], result.findings["imbalance"]["trim_deg"])) < 0.2


def test_replay_command(tmp_path):
    log = FIXTURES / "pitch_15.outb"
    found = discon_json("replay", log, "--baseline", FIXTURES / "mass_8.outb")["imbalance"]
    assert found["pitch_blade"] == 3
    assert "towards feather" in discon("replay", log).stdout
    short = json.loads(discon("replay", log, "--end", 100, "--json").stdout)["imbalance"]
    assert short["verdict"] == "unknown" and "30 are needed" in short["reason"]


@pytest.mark.parametrize("value", [np.nan, 0.0])
def test_a_sensor_that_dies_is_left_out(replay, value):
    log = read_log(FIXTURES / "pitch_15.outb")
    dying = [*HUB, "tower_acceleration_y"]
    signals = {name: np.where(log.time > 220, value, log[name]) for name in dying if log.has(name)}
    found = replay.report(replace(log, signals=dict(log.signals) | signals))["imbalance"]
    assert found["signals"] == ("yaw_and_nod_acceleration", "root_in_plane")
    assert found["pitch_error_deg"] == pytest.approx([0, 0, 0.3], abs=0.1)


def test_a_baseline_in_another_wind_does_not_vouch_for_a_root_gauge(replay):
    def spoilt(name):
        log = without(read_log(FIXTURES / f"{name}.outb"), [*HUB, *ACCELEROMETERS])
        return replace(log, signals=log.signals | {ROOTS[0]: log[ROOTS[0]] + 4e5})

    found = replay.report(spoilt("ice_start_15"), [spoilt("mass_8")])["imbalance"]
    assert found["pitch_blade"] is None or "only the out-of-plane" in found["reason"]
    assert found["verdict"] not in ("pitch", "both")
