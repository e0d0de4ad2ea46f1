"""The ice monitor on real sensors, and on a turbine that is not quite as described."""

from dataclasses import replace
from functools import cache

import msgspec
import numpy as np
import pytest
from helpers import FIXTURES, output_of, simulate

from pycore.config.schema import read_setup
from pycore.feature.learned import Learned
from pycore.feature.sensor_errors import EXACT, SensorErrors
from pycore.ice.detection.baseline import learn, residuals
from pycore.ice.detection.decision import Finding, Sight, Standing
from pycore.ice.detection.evidence import Evidence, Examiner, Indicator
from pycore.ice.detection.monitor import MonitorState
from pycore.ice.offline import Offline
from pycore.ice.online import make_monitor
from pycore.logs.reader import read_log
from pycore.replay.monitors import Replay
from pycore.turbine.description import Scaled

RAW = SensorErrors()
CALIBRATED = SensorErrors(False, 0.005, 0.003, 0.002, 0.01, 0.01, 0.003, 0.02, 0.02)
IN_PLANE, OUT_OF_PLANE = ([f"root_{p}_plane_{n}" for n in (1, 2, 3)] for p in ("in", "out_of"))
NO_GAUGES = dict.fromkeys([*IN_PLANE, *OUT_OF_PLANE, "thrust"], 0.0)
HIGH_GAUGES = dict.fromkeys(IN_PLANE, 1.03)
BLADE_KG = 17_537
QUICK = {"step_s": 0.05, "output_step_s": 0.05}


@pytest.fixture(scope="module")
def replay():
    return replay_for(0.0)


@pytest.fixture(scope="module")
def logs(tmp_path_factory):
    faults = {
        "baseline": [],
        "healthy": [],
        "light": [{"ice": "light"}],
        "moderate": [{"ice": "moderate"}],
        "one heavy": [{"blades": [2], "added_mass_kg": 400}],
    }
    found = {}
    for seed, (name, fault) in enumerate(faults.items(), 70):
        wind = {"mean_m_s": 10 + seed % 5, "turbulence_class": "B", "seed": seed, "grid_points": 7}
        case = QUICK | {"duration_s": 630, "wind": wind, "fault": fault}
        found[name] = output_of(simulate(tmp_path_factory.mktemp("log"), **case))
    return found | {"start": read_log(FIXTURES / "ice_start_15.outb")}


@cache
def replay_for(stiffer, **settings):
    """The true blades are `stiffer` than this describes them."""
    setup, swap = read_setup(None), msgspec.structs.replace
    blade, config = setup.turbine.blade_structure, setup.config
    edge = tuple(value / (1 + stiffer) for value in blade.edge_stiffness_nm2)
    turbine = swap(setup.turbine, blade_structure=swap(blade, edge_stiffness_nm2=edge))
    return Replay(
        swap(setup, turbine=turbine, config=swap(config, ice=swap(config.ice, **settings)))
    )


def judge(log, sensors, baselines=(), gains=(), since=(), stiffer=0.0, replay=None, **settings):
    """The ice monitor alone, told what the calibration has left. The signals have `gains`, and
    since the baselines those of `since`.
    """
    replay = replay or replay_for(stiffer, **settings)

    def recorded(log, gains):
        signals = {name: values * gains.get(name, 1) for name, values in log.signals.items()}
        return replace(replay.play(replace(log, signals=signals)), sensor_errors=sensors)

    part = Offline(replay.plant)
    healthy = [part.learn(recorded(one, dict(gains))) for one in baselines]
    return part.analyse(recorded(log, dict(gains) | dict(since)), healthy, Learned())


def in_air(log, temperature_c):
    return replace(log, signals={**log.signals, "temperature": log.time * 0 + temperature_c})


def covers(ice, true_kg):
    return np.abs(np.subtract(ice["mass_kg"], true_kg)).max() < 2.5 * ice["mass_sd_kg"]


def test_without_a_baseline_a_real_turbine_cannot_be_called_clear(logs):
    ice = judge(logs["healthy"], RAW, gains=HIGH_GAUGES, stiffer=-0.04)
    assert ice["verdict"] == "unknown" and "--baseline" in ice["reason"]
    assert min(ice["mass_kg"]) > 150 and covers(ice, 0) and ice["detectable_kg"] > 0.02 * BLADE_KG


def test_a_baseline_takes_out_the_gauges_gain_and_the_description_s_error(logs):
    turbine = {"baselines": [logs["baseline"]], "gains": HIGH_GAUGES, "stiffer": 0.04}
    healthy, iced = (judge(logs[name], RAW, **turbine) for name in ("healthy", "light"))
    assert healthy["verdict"] == "clear" and healthy["detectable_kg"] < 200
    assert f"under {healthy['detectable_kg']:.0f} kg" in healthy["reason"]
    assert iced["verdict"] == "warning" and iced["mass_kg"] == pytest.approx([313] * 3, abs=60)
    assert covers(iced, 313) and iced["detectable_kg"] is None


def test_calibrated_gauges_weigh_ice_that_stiff_blades_hide(logs):
    ice = judge(logs["light"], CALIBRATED, stiffer=0.04)
    assert ice["verdict"] == "warning" and ice["mass_kg"] == pytest.approx([313] * 3, rel=0.25)
    ice = judge(logs["start"], EXACT, stiffer=0.02)
    assert ice["verdict"] == "warning" and ice["mass_kg"] == pytest.approx([104] * 3, abs=40)


def test_a_gain_that_changes_is_not_ice(logs):
    assert judge(logs["healthy"], EXACT, gains=HIGH_GAUGES)["verdict"] == "unknown"
    ice = judge(logs["healthy"], RAW, [logs["baseline"]], since=HIGH_GAUGES)
    assert ice["verdict"] == "clear" and "check their gains" in ice["reason"]


def test_a_blade_that_has_softened_is_not_ice(logs):
    """The recording is slowed by 5 %, which lowers the frequency and adds no weight."""
    slow = replace(logs["healthy"], step_s=1.05 * logs["healthy"].step_s)
    ice = judge(slow, RAW, [logs["baseline"]], since={"time": 1.05, "generator_speed": 1 / 1.05})
    assert ice["verdict"] == "unknown" and "damage" in ice["reason"] and covers(ice, 0)


def test_exact_gauges_clear_a_soft_blade_unless_it_is_far_too_soft(logs):
    assert judge(logs["healthy"], EXACT, stiffer=-0.04)["verdict"] == "clear"
    assert "damage" in judge(logs["healthy"], EXACT, stiffer=-0.25)["reason"]


def test_a_stop_needs_a_mass_that_is_known_well_enough(logs):
    # An anemometer that reads low hides the loss of power, so the weight stands alone.
    low = {"wind_speed": 0.95}
    unsure = judge(logs["moderate"], RAW, stop_kg=500.0, gains=low)
    assert unsure["verdict"] == "unknown" and "too uncertain to warn" in unsure["reason"]
    unsure = judge(logs["moderate"], RAW, stop_kg=700.0, gains=low | HIGH_GAUGES, stiffer=-0.02)
    assert unsure["verdict"] == "warning" and "too large for a stop" in unsure["reason"]
    assert judge(logs["moderate"], RAW, [logs["baseline"]], stop_kg=500.0)["verdict"] == "stop"


def test_one_heavy_blade_is_ice_only_if_it_is_new_and_in_frost(logs):
    ice = judge(logs["one heavy"], RAW, [logs["baseline"]])
    assert ice["verdict"] == "unknown" and "mass imbalance" in ice["reason"]
    assert covers(ice, [0, 400, 0])
    frozen = judge(in_air(logs["one heavy"], -4), RAW, [logs["baseline"]])
    assert frozen["verdict"] in ("warning", "stop")


def test_a_pitch_error_is_not_ice():
    ice = judge(read_log(FIXTURES / "pitch_15.outb"), CALIBRATED)
    assert ice["verdict"] == "clear" and covers(ice, 0)


def test_cyclic_pitch_is_not_ice(tmp_path):
    actuators = {"cyclic_pitch_deg": [2.0, 2.0]}
    result = simulate(tmp_path, duration_s=330, wind={"mean_m_s": 16}, actuators=actuators, **QUICK)
    log = output_of(result, 30)
    assert np.ptp(log["pitch_1"] - log["pitch_2"]) > np.radians(8)
    ice = judge(log, EXACT)
    gravity = ice["evidence"]["gravity"]  # the pitch alone would pass for over 400 kg
    assert ice["verdict"] == "clear" and abs(gravity["value"]) < min(2 * gravity["sd"], 100)


def test_swapped_blades_are_named_as_the_user_does(logs):
    swapped = replace(CALIBRATED, swapped=True)
    ice = judge(logs["one heavy"], swapped)
    assert covers(ice, [0, 0, 400]) and np.argmin(ice["edge_frequency_hz"]) == 2
    dead = judge(logs["healthy"], swapped, gains={"root_in_plane_2": 0.0})
    assert "root_in_plane_3 gives no signal" in dead["reason"]


def test_weight_in_warm_air_is_not_ice(logs):
    ice = judge(in_air(logs["moderate"], 15), EXACT)
    assert {one["verdict"] for one in ice["history"]} == {"unknown"}
    assert "15 deg C is too warm" in ice["reason"] and ice["temperature_c"] == 15
    assert "may be thawing" in judge(in_air(logs["moderate"], 6), EXACT)["reason"]


def test_an_unsafe_wind_is_the_true_one_though_ice_hides_it(logs, replay):
    true_m_s = logs["moderate"]["wind_speed"].mean()
    assert replay.revolutions(logs["moderate"])["rotor_wind"].mean() < true_m_s - 0.5
    blind = {"gains": {"wind_speed": 0.0}, "stop_kg": 2000.0, "persistence": 1}
    for low_m_s, verdict in ((true_m_s - 0.3, "stop"), (true_m_s + 3, "warning")):
        ice = judge(logs["moderate"], EXACT, unsafe_wind_m_s=((low_m_s, 25.0),), **blind)
        assert ice["verdict"] == verdict


def test_the_tower_s_top_weighs_ice_without_gauges(logs):
    turbine = {"gains": NO_GAUGES | {"wind_speed": 0.95, "generator_torque": 1.02}, "stiffer": 0.04}
    assert judge(logs["moderate"], RAW, **turbine)["verdict"] != "clear"
    healthy, iced = (
        judge(logs[n], RAW, [logs["baseline"]], **turbine) for n in ("healthy", "moderate")
    )
    assert healthy["verdict"] == "clear"
    assert iced["verdict"] == "stop" and iced["mass_kg"] == pytest.approx([626] * 3, rel=0.25)


def test_the_tower_s_top_alone_finds_ice_on_one_blade():
    ice = judge(read_log(FIXTURES / "mass_8.outb"), EXACT, gains=NO_GAUGES)
    assert ice["verdict"] == "warning" and ice["mass_kg"] == pytest.approx([0, 100, 0], abs=40)


def test_the_running_controller_weighs_by_the_tower_s_top(tmp_path):
    sensor = [{"signal": name, "gain": 0.0} for name in IN_PLANE + OUT_OF_PLANE]
    wind = {"mean_m_s": 9, "turbulence_class": "B", "grid_points": 7}
    result = simulate(
        tmp_path, duration_s=605, wind=wind, sensor=sensor, fault=[{"ice": "moderate"}], **QUICK
    )
    assert result.findings["ice"]["mass_kg"] == pytest.approx([626] * 3, rel=0.25)


def test_a_scaled_rotor_s_lack_of_power_is_not_ice(logs):
    setup, swap = read_setup(None), msgspec.structs.replace
    guess = swap(setup, turbine=swap(setup.turbine, scaled=Scaled("a log")))
    lacking = NO_GAUGES | {"wind_speed": 1.35, "tower_acceleration_y": 0.0}
    assert judge(logs["healthy"], RAW, gains=lacking)["verdict"] == "warning"
    assert judge(logs["healthy"], RAW, gains=lacking, replay=Replay(guess))["verdict"] == "unknown"


def test_rotor_harmonics_in_a_steady_wind_are_no_blade_mode(tmp_path):
    ice = simulate(tmp_path, duration_s=1210, wind={"mean_m_s": 8}, **QUICK).findings["ice"]
    assert {one["verdict"] for one in ice["history"]} == {"clear"}
    assert ice["edge_frequency_hz"] is None


def watched(replay, evidences, temperature_c=None):
    """The monitor's state after ten minutes of each."""
    examiner, played = Examiner(replay.plant), replay.play(read_log(FIXTURES / "mass_8.outb"))
    monitor = make_monitor(replay.plant.setup, examiner, MonitorState())
    for number, evidence in enumerate(evidences, 1):
        examiner.examine = lambda *_, now=evidence: now
        monitor.add(played.turns, played.vibration, 600.0, temperature_c)
        monitor.assess(600.0 * number, 0.05)
    return monitor.state


def weighing(mass_kg):
    return Evidence(10.0, dict.fromkeys(("gravity", "frequency"), Indicator(mass_kg, 0.0, 15.0)))


def test_ice_that_grows_slowly_is_not_learned(replay):
    state = watched(replay, map(weighing, np.linspace(0, 100, 200).tolist()))
    assert state.standing.verdict == "warning"
    assert state.baseline["gravity"]["10 m/s"].real < 0.5 * 0.003 * BLADE_KG
    assert not watched(replay, [weighing(0.0)] * 4, temperature_c=-2.0).baseline


def test_weight_that_comes_after_an_all_clear_in_mild_air_is_not_ice(replay):
    evidences = [weighing(0.0), weighing(600.0), weighing(600.0)]
    assert watched(replay, evidences, temperature_c=5.0).standing.verdict == "unknown"
    assert watched(replay, evidences, temperature_c=1.0).standing.verdict == "stop"


def test_an_idling_baseline_leaves_a_running_rotor_alone():
    baseline, running = {}, weighing(100.0)
    learn(baseline, Evidence(None, {"frequency": Indicator(-900.0, 0.0, 20.0)}))
    assert residuals(baseline, running, BLADE_KG) == residuals({}, running, BLADE_KG)


def test_a_new_calibration_voids_what_was_learned_of_the_gauges():
    def gravity(mass_kg, sensors_kg):
        return Evidence(
            10.0, {"gravity": Indicator(mass_kg, 0.0, 15.0, sensors_kg)}, simulated=False
        )

    learn(baseline := {}, gravity(280.0, 240.0))
    same, calibrated = (
        residuals(baseline, now, BLADE_KG)["gravity"]
        for now in (gravity(384.0, 240.0), gravity(104.0, 30.0))
    )
    assert [same.value, calibrated.value] == pytest.approx([104, 104], abs=10)


@pytest.mark.parametrize(("sd_kg", "verdict"), [(150.0, "unknown"), (400.0, "stop")])
def test_ice_is_seen_to_go_only_by_a_measurement_about_as_good(sd_kg, verdict):
    standing = Standing("stop", "heavy", sight=Sight.WEIGHT, sd_kg=140.0)
    for _ in range(2):
        standing.update(Finding("unknown", "", Sight.WEIGHT, sd_kg, coarse=True), persistence=2)
    assert standing.verdict == verdict
