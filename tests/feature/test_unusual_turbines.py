"""Each monitor, online and in a replay, on turbines that are rigid, afloat or two-bladed."""

from dataclasses import replace

import numpy as np
import pytest
from helpers import FIXTURES, output_of, simulate
from msgspec.structs import replace as changed

from pycore.config.schema import read_setup
from pycore.files.documents import write_json
from pycore.logs.reader import read_log
from pycore.replay.monitors import Replay
from pycore.replay.summary import summary_lines
from pycore.sim.openfast.editing import DeckCopy
from pycore.turbine.description import built_in_turbine
from pycore.turbine.importers.openfast import FREEDOM_FLAGS, import_deck

GUSTY = {"mean_m_s": 14, "turbulence_class": "C", "grid_points": 7}
FAULTS = [{"blades": [2], "pitch_error_deg": 1.0}, {"blades": [3], "added_mass_kg": 300}]


def deck_with(decks, folder, **entries):
    deck = DeckCopy(decks / "NREL-5MW" / "NREL-5MW.fst")
    deck.child(deck.main, "EDFile").set_if_present(**entries)
    return deck.write(folder / "deck")


def configured(folder, turbine, text=""):
    write_json(folder / "turbine.json", turbine)
    (folder / "controller.toml").write_text(f'turbine = "turbine.json"\n{text}')
    return read_setup(folder / "controller.toml")


def run(folder, deck, duration_s=330, wind=GUSTY, **tables):
    control = {"config": "controller.toml", "settings": {"imbalance": {"measure_s": 240}}}
    tables |= {"controller": control, "turbine": {"deck": str(deck)}, "output_step_s": 0.05}
    return simulate(folder, duration_s=duration_s, wind=wind, **tables)


@pytest.mark.parametrize("locked", [["edge_1"], ["flap_1"], list(FREEDOM_FLAGS)])
def test_faults_are_found_with_motions_locked(decks, tmp_path, locked):
    deck = deck_with(decks, tmp_path, **{FREEDOM_FLAGS[name]: False for name in locked})
    setup = configured(tmp_path, import_deck(deck))
    result = run(tmp_path, deck, fault=FAULTS)
    replayed = Replay(setup).report(output_of(result))
    assert not [text for text in result.messages if "analysis is off" in text]
    for found in (result.findings, replayed):
        ice, balance = found["ice"], found["imbalance"]
        assert ice["verdict"] == "warning" and ice["mass_kg"] == pytest.approx([0, 0, 300], abs=70)
        assert (ice["edge_frequency_hz"] is None) == ("edge_1" in locked)
        assert balance["pitch_error_deg"] == pytest.approx([0, 1, 0], abs=0.2)
        assert balance["mass_blade"] == 3
    # The shipped model would read a stiff blade as degrees of yaw or upflow.
    assert "discon train" in replayed["inflow"]["reason"]


def assert_level_wind_and_no_ice(found):
    wind, ice = found["inflow"], found["ice"]
    assert abs(wind["upflow_deg"]) < 2 * wind["upflow_sd_deg"]
    assert abs(wind["yaw_deg"]) < 2 * wind["yaw_sd_deg"]
    gravity = ice["evidence"]["gravity"]
    assert abs(gravity["value"]) < 2 * gravity["sd"] and max(ice["mass_kg"]) < ice["mass_sd_kg"]
    assert ice["verdict"] == "clear" or "could go unseen" in ice["reason"]


def test_a_leaning_platform_is_neither_upflow_nor_a_light_blade(decks, tmp_path):
    """A shaft that is tilted 5° further stands in for the platform's mean pitch."""
    afloat = configured(tmp_path, changed(built_in_turbine(), support="floating"))
    log = output_of(run(tmp_path, deck_with(decks, tmp_path, ShftTilt=-10)))
    assert_level_wind_and_no_ice(Replay(afloat).report(log))
    assert Replay(afloat).report(log, [log])["ice"]["verdict"] == "clear"

    ashore = Replay(read_setup(None))
    misled = ashore.report(log)["inflow"]
    assert misled["upflow_deg"] > 2 * misled["upflow_sd_deg"]
    tilt = {"platform_pitch": np.full_like(log.time, np.radians(5))}
    told = ashore.report(replace(log, signals={**log.signals, **tilt}))
    assert_level_wind_and_no_ice(told)
    assert abs(told["inflow"]["upflow_deg"]) < 2 < 8 < misled["upflow_deg"]


def test_a_blade_that_is_described_as_heavier_is_not_read_as_upflow(decks, tmp_path):
    deck = deck_with(decks, tmp_path, **{f"TipMass({n})": 150 for n in (1, 2, 3)})
    setup = configured(tmp_path, import_deck(deck))
    found = Replay(setup).report(output_of(run(tmp_path, deck)))
    assert abs(found["inflow"]["upflow_deg"]) > 5
    assert_level_wind_and_no_ice(found)


def two_bladed():
    return changed(stock := built_in_turbine(), rotor=changed(stock.rotor, blades=2))


def test_a_replay_of_two_blades_says_what_needs_three(tmp_path):
    log = read_log(FIXTURES / "pitch_15.outb")
    two = {name: values for name, values in log.signals.items() if not name.endswith("_3")}
    found = Replay(configured(tmp_path, two_bladed())).report(replace(log, signals=two))
    for name in ("imbalance", "inflow", "calibration", "ice"):
        assert "needs three blades" in found[name]["reason"], name
        assert found[name].get("verdict", "unknown") == "unknown"
    assert "speed" in found["ice"]["evidence"] and found["ice"]["mass_kg"] is None
    assert "\n".join(summary_lines(found)).count("three blades") == 4
