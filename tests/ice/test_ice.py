import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from helpers import FIXTURES, RATED_SPEED, Bench, discon_json, output_of, own_log_of, simulate

from pycore.config.schema import read_setup
from pycore.errors import PydisconError
from pycore.ice.detection.decision import Finding, Sight, Standing
from pycore.ice.detection.evidence import Examiner
from pycore.ice.detection.monitor import MonitorState
from pycore.ice.online import make_monitor
from pycore.logs.reader import read_log
from pycore.replay.monitors import Replay
from pycore.sim.open_loop import records_of

START_KG = 104.3
GUSTY = {"mean_m_s": 13, "turbulence_class": "B", "seed": 5}
ROOTS = [f"root_{plane}_plane_{n}" for plane in ("out_of", "in") for n in (1, 2, 3)]
TOWER = ["tower_acceleration_x", "tower_acceleration_y"]


@pytest.fixture(scope="module")
def replay():
    return Replay(read_setup(None))


@pytest.fixture(scope="module")
def healthy(tmp_path_factory):
    folder = tmp_path_factory.mktemp("healthy")
    return output_of(simulate(folder, duration_s=630, output_step_s=0.05, wind=GUSTY))


def changed(log, without=(), **factors):
    signals = {k: v * factors.get(k, 1) for k, v in log.signals.items() if k not in without}
    return replace(log, signals=signals)


def with_ice(**settings):
    return {"settings": {"ice": settings}}


@pytest.mark.parametrize(
    ("name", "true_kg"),
    [("pitch_15", [0, 0, 0]), ("mass_8", [0, 100, 0]), ("ice_start_15", [START_KG] * 3)],
)
def test_weighs_openfast_s_blades_from_the_description_alone(name, true_kg):
    ice = discon_json("replay", FIXTURES / f"{name}.outb")["ice"]
    assert ice["verdict"] == ("warning" if any(true_kg) else "clear")
    assert ice["mass_kg"] == pytest.approx(true_kg, abs=40) and ice["mass_sd_kg"] < 30


def test_frequency_and_gravity_each_weigh_it_and_the_anemometer_does_not_matter(replay):
    ice = replay.report(changed(read_log(FIXTURES / "ice_start_15.outb"), wind_speed=0.95))["ice"]
    assert ice["verdict"] == "warning" and ice["evidence"]["speed"]["value"] < 0.01
    for sign in ("frequency", "gravity"):
        assert ice["evidence"][sign]["value"] == pytest.approx(START_KG, abs=45)


def test_replay_says_what_the_running_controller_said(tmp_path, replay):
    fault = [{"ice": "light", "blades": [3]}]
    result = simulate(tmp_path, duration_s=605, output_step_s=0.05, wind=GUSTY, fault=fault)
    online, offline = result.findings["ice"], replay.report(output_of(result))["ice"]
    assert online["mass_kg"] == pytest.approx([0, 0, 313], abs=40)
    assert np.argmin(online["edge_frequency_hz"]) == 2
    assert offline["mass_kg"] == pytest.approx(online["mass_kg"], abs=5)
    assert [one["verdict"] for one in offline["history"]] == ["warning"] * 2
    assert [one["verdict"] for one in online["history"]] == ["warning"] * 2


def test_one_gauge_s_gain_is_not_ice(replay, healthy):
    ice = replay.report(changed(healthy, root_in_plane_1=1.03))["ice"]
    assert ice["verdict"] == "unknown" and max(ice["mass_kg"]) < 2 * ice["mass_sd_kg"]


def test_with_an_anemometer_alone_only_a_heavy_loss_shows(tmp_path, replay, healthy):
    blind = replay.report(changed(healthy, [*ROOTS, *TOWER, "thrust"]))["ice"]
    assert blind["verdict"] == "unknown" and "only ice that costs" in blind["reason"]
    result = simulate(tmp_path, duration_s=630, wind=GUSTY, fault=[{"ice": "extreme"}])
    ice = replay.report(changed(output_of(result), [*ROOTS, *TOWER]))["ice"]
    assert ice["verdict"] == "warning" and "less wind" in ice["reason"] and not ice["mass_kg"]


@pytest.mark.parametrize(
    ("spoil", "words"),
    [
        (lambda log: log.between(0, 150), "needs 200 s"),
        (lambda log: changed(log, [*ROOTS, *TOWER, "wind_speed"]), "no signal"),
    ],
)
def test_unknown_has_its_reason(replay, healthy, spoil, words):
    ice = replay.report(spoil(healthy))["ice"]
    assert ice["verdict"] == "unknown" and words in ice["reason"]


@pytest.mark.parametrize(
    ("factors", "words"),
    [
        ({"root_in_plane_2": 0}, "root_in_plane_2 gives no signal"),
        ({"root_in_plane_1": -1}, "root_in_plane_1 is far from"),
        ({"root_out_of_plane_3": -1}, "root_out_of_plane_3 is far from"),
        (dict.fromkeys(ROOTS, 0.001), "check those channels and their units"),
    ],
)
def test_a_faulty_gauge_is_named_and_gives_neither_clear_nor_ice(replay, healthy, factors, words):
    for log in (healthy, read_log(FIXTURES / "ice_start_15.outb")):
        ice = replay.report(changed(log, **factors))["ice"]
        assert ice["verdict"] == "unknown" and words in ice["reason"] and ice["mass_kg"] is None


@pytest.mark.parametrize(("name", "value"), [("pitch_1", 1.57), ("generator_speed", 1e6)])
def test_a_wild_sample_changes_nothing(replay, healthy, name, value):
    spoilt = changed(healthy)
    spoilt.signals[name][10_000:10_002] = value
    ice = replay.report(spoilt)["ice"]
    assert ice["verdict"] == "clear" and max(ice["mass_kg"]) < 50


def test_only_a_long_thaw_clears_ice_or_lets_it_be_learned(replay):
    played = replay.play(read_log(FIXTURES / "ice_start_15.outb"))
    for hours, verdict in ((1, "unknown"), (4, "clear")):
        monitor = make_monitor(read_setup(None), Examiner(replay.plant), MonitorState())
        monitor.add(played.turns, played.vibration, hours * 3600, 11.0)
        assert monitor.assess(630, 0.1).verdict == verdict
        assert bool(monitor.state.baseline) == (verdict == "clear")


def test_a_little_mass_in_warm_air_is_not_called_ice(replay):
    log = read_log(FIXTURES / "ice_start_15.outb")
    for temperature_c, verdict in ((15, "unknown"), (4, "warning"), (-5, "warning")):
        signals = dict(log.signals, temperature=np.full_like(log.time, temperature_c))
        assert replay.report(replace(log, signals=signals))["ice"]["verdict"] == verdict


def test_follows_ice_that_grows_and_sheds_through_stop_and_restart(tmp_path):
    fault = [{"ice": "moderate", "start_s": 300, "ramp_s": 600, "end_s": 2100}]
    result = simulate(
        tmp_path,
        duration_s=3900,
        output_step_s=0.5,
        wind=GUSTY,
        fault=fault,
        controller=with_ice(action="stop"),
    )
    history = {round(one["time_s"]): one for one in result.findings["ice"]["history"]}
    assert [history[t]["verdict"] for t in (300, 900, 2100, 3900)] == [
        "clear",
        "warning",
        "stop",
        "clear",
    ]
    assert history[2100]["mass_kg"] == pytest.approx([626] * 3, rel=0.1)  # weighed while parked
    log = output_of(result)
    assert log.between(1700, 2400)["power"].max() == 0 and log.between(3500)["power"].mean() > 4e6
    assert log["generator_speed"].max() < 1.2 * RATED_SPEED
    said = " ".join(result.messages)
    assert said.count("Stopping until") == said.count("Restarting") == 1 and "Feather" not in said


def test_derates_and_neither_trims_nor_tunes_nor_learns_under_heavy_ice(tmp_path):
    settings = {
        "ice": {"action": "derate", "derate_ratio": 0.5},
        "imbalance": {"correct": True},
        "experiment": {"enabled": True, "duration_s": 600},
    }
    fault = [{"ice": "moderate"}, {"blades": [1], "pitch_error_deg": 1}]
    wind = GUSTY | {"mean_m_s": 17}
    result = simulate(
        tmp_path, duration_s=700, wind=wind, fault=fault, controller={"settings": settings}
    )
    log = own_log_of(result)
    assert log.between(60, 290)["power"].mean() == pytest.approx(5e6, rel=0.02)
    assert log.between(330)["power"].mean() == pytest.approx(2.5e6, rel=0.02)
    assert result.findings["imbalance"]["verdict"] == "pitch" and not log["trim_1"].any()
    assert log.between(0, 290)["test_torque"].any() and not log.between(330)["test_torque"].any()
    learned = json.loads(Path(result.output).with_name("learned.json").read_text())
    kept = {key for key, part in learned.items() if part} - {"format_version", "turbine"}
    assert kept == {"ice_restraint"}


def test_the_torque_law_does_not_drag_an_iced_rotor_into_stall(tmp_path):
    def settled(ease):
        wind = {"mean_m_s": 11, "turbulence_class": "C"}
        controller = with_ice(ease_torque=ease, action="report")  # the old name of "run"
        tables = {"fault": [{"ice": "extreme"}], "controller": controller}
        result = simulate(tmp_path, duration_s=600, wind=wind, **tables)
        assert sum("`ice.ease_torque = false`" in text for text in result.messages) == ease
        log = output_of(result, 400)
        return log["rotor_speed"].mean() * 63 / 11, log["power"].mean()

    (dragged_ratio, dragged_w), (eased_ratio, eased_w) = settled(False), settled(True)
    assert dragged_ratio < 5.5 and eased_ratio > 6.3 and eased_w > dragged_w


def test_a_learned_baseline_is_kept_and_used_at_the_next_start(tmp_path):
    sensor = [{"signal": name, "gain": 1.03} for name in ROOTS[3:]]
    tables = {"duration_s": 605, "sensor": sensor}
    simulate(tmp_path, name="clean", wind=GUSTY, controller=with_ice(known_clean=True), **tables)
    learned = {"settings": {"analysis": {"state_file": "clean/learned.json"}}}
    wind, fault = GUSTY | {"seed": 6}, [{"ice": "start"}]
    ice = simulate(tmp_path, wind=wind, fault=fault, controller=learned, **tables).findings["ice"]
    assert ice["baseline_learned"] and ice["verdict"] == "warning"
    assert ice["evidence"]["gravity"]["value"] == pytest.approx(START_KG, abs=40)


def test_the_heater_s_record_follows_the_verdict_and_the_thermometer(tmp_path):
    rows = records_of(read_log(FIXTURES / "ice_start_15.outb").between(0, 320), 130)
    config = "[ice]\ntemperature_record = 120\nheater_record = 121\n"
    for temperature_c, heating in ((-4, 1), (20, 0)):
        (folder := tmp_path / str(temperature_c)).mkdir()
        bench, heater = Bench(folder, config), []
        for number, row in enumerate(rows):
            bench.records[:47], bench.records[52:61] = row[:47], row[52:61]
            bench.records[68:84], bench.records[119] = row[68:84], temperature_c
            bench.library.call(bench.records, min(number, 1))
            heater.append(bench.records[120])
        bench.close()
        assert heater[-1] == heating and not any(heater[: len(rows) // 2])


@pytest.mark.parametrize(
    ("line", "words"),
    [("heater_record = 109", "another meaning"), ("temperature_record = 9000", "shows only")],
)
def test_a_wrong_record_is_refused(tmp_path, line, words):
    with pytest.raises(PydisconError, match=words):
        Bench(tmp_path, f"[ice]\n{line}").step(100)


def test_persistence_and_hysteresis():
    standing, seen = Standing(), []
    steps = "clear stop clear stop stop unknown warning stop warning clear clear clear warning"
    for number, verdict in enumerate(steps.split()):
        standing.update(
            Finding(verdict, "", Sight.WEIGHT if number < 12 else Sight.LOSSES), persistence=2
        )
        seen.append(standing.verdict)
    expected = "clear warning warning warning stop stop stop stop stop clear clear clear clear"
    assert seen == expected.split()


def test_a_measurement_that_cannot_weigh_does_not_clear_weighed_ice():
    standing = Standing("stop", "heavy", sight=Sight.WEIGHT)
    for _ in range(3):
        standing.update(Finding("clear", "no gauges", Sight.UNEVENNESS), persistence=2)
    assert (standing.verdict, standing.reason) == ("stop", "heavy, when last seen; now no gauges")


def test_a_stop_in_steady_wind_is_not_taken_for_ice(tmp_path):
    control = {"settings": {"operation": {"stop_at_s": 100}}}
    result = simulate(tmp_path, duration_s=910, wind={"mean_m_s": 18}, controller=control)
    assert {one["verdict"] for one in result.findings["ice"]["history"]} == {"unknown"}
