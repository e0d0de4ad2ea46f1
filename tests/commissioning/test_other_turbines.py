from pathlib import Path

import numpy as np
import pytest
from helpers import discon, discon_json, output_of, simulate

from pycore import PydisconError
from pycore.config.schema import Config, read_setup
from pycore.sim.openfast.editing import DeckCopy
from pycore.turbine.importers.rosco_input import controller_input

SMALL = "NREL_2p8_127/NREL-2p8-127.fst"
DIRECT = "IEA-15-240-RWT/IEA-15-240-RWT-Monopile/IEA-15-240-RWT-Monopile.fst"


@pytest.mark.parametrize(("deck", "rated_w", "ice_kg"), [(SMALL, 2.8e6, 90), (DIRECT, 15e6, 500)])
def test_init_tunes_a_law_that_holds_rated_power_and_monitors_that_work(
    tmp_path, decks, deck, rated_w, ice_kg
):
    made = discon_json("init", tmp_path, "--from", decks / deck)
    assert made["tuning"]["phase_margin_deg"] > 25
    result = simulate(
        tmp_path,
        duration_s=660,
        output_step_s=0.1,
        wind={"mean_m_s": 17, "turbulence_class": "B"},
        turbine={"deck": str(decks / deck)},
        controller={"config": made["config"]},
        fault=[{"added_mass_kg": ice_kg}, {"blades": [3], "pitch_error_deg": 0.5}],
    )
    log, set_point = (
        output_of(result, 60),
        read_setup(Path(made["config"])).config.pitch.set_point_rad_s,
    )
    assert log["power"].mean() == pytest.approx(rated_w, rel=0.01)
    assert np.abs(log["generator_speed"] / set_point - 1).max() < 0.18
    assert result.findings["imbalance"]["pitch_error_deg"] == pytest.approx([0, 0, 0.5], abs=0.1)
    assert result.findings["ice"]["verdict"] == "warning"
    assert result.findings["ice"]["mass_kg"] == pytest.approx([ice_kg] * 3, rel=0.35)


def test_the_tuning_of_the_nrel_5_mw_is_near_the_published_one(tmp_path):
    made = discon_json("init", tmp_path, "--rated-power-kw", 5000, "--rated-rpm", 12.1)
    tuned, published = read_setup(Path(made["config"])).config, Config()
    assert tuned.torque.region_2_gain_nm_s2 == pytest.approx(2.332, rel=0.12)
    assert tuned.ratings.torque_nm == pytest.approx(published.ratings.torque_nm, rel=1e-3)
    assert tuned.pitch.proportional_gain_s == pytest.approx(0.0188, rel=0.12)


def test_rosco_runs_a_deck_that_now_names_our_configuration(tmp_path, decks):
    deck = DeckCopy(decks / SMALL)
    (ours := tmp_path / "controller.toml").touch()
    deck.child(deck.main, "ServoFile").set("DLL_InFile", str(ours))
    turbine = {"deck": str(deck.write(tmp_path / "deck"))}
    case = {"duration_s": 80, "wind": {"mean_m_s": 16}, "turbine": turbine}
    with pytest.raises(PydisconError, match="name its own input file"):
        simulate(tmp_path, controller={"library": "rosco"}, **case)
    control = {"library": "rosco", "config": str(controller_input(decks / SMALL))}
    result = simulate(tmp_path, controller=control, **case)
    assert result.statistics["mean"]["power_kw"] == pytest.approx(2800, rel=0.01)


def test_init_asks_for_exactly_the_ratings_that_it_lacks(tmp_path, decks):
    deck = DeckCopy(decks / SMALL)
    deck.child(deck.main, "ServoFile").set("DLL_InFile", "unused")
    command = "init", tmp_path / "new", "--from", deck.write(tmp_path / "deck")
    done = discon(*command, "--rated-rpm", 12.1)
    assert done.returncode == 1 and done.stderr.endswith("give --rated-power-kw.\n")
    assert "tips at" in discon(*command, "--rated-rpm", 1173, "--rated-power-kw", 2800).stderr
    assert "does not reach" in discon(*command, "--rated-rpm", 12, "--rated-power-kw", 2.8e6).stderr
    assert not (tmp_path / "new").exists()
    assert discon(*command, "--rated-rpm", 12.1, "--rated-power-kw", 2800).returncode == 0
