"""What `discon init` takes from the ROSCO input file that a deck names."""

import re
from math import radians

import pytest
from helpers import discon

from pycore import PydisconError
from pycore.commissioning.init import commission
from pycore.sim.openfast.editing import DeckCopy
from pycore.sim.rosco import rosco_library
from pycore.turbine.description import built_in_turbine


@pytest.fixture
def deck_with(tmp_path, decks):
    """The NREL 5 MW's, with entries of its DISCON.IN changed, or removed by None."""

    def write(infile=tmp_path / "DISCON.IN", **entries):
        text = (decks / "NREL-5MW/DISCON.IN").read_text()
        for name, value in entries.items():
            line = "" if value is None else f"{value} ! {name}"
            text, found = re.subn(rf"^[^!\n]+! *{name}\b.*", line, text, flags=re.MULTILINE)
            assert found == 1
        (tmp_path / "DISCON.IN").write_text(text)
        deck = DeckCopy(decks / "NREL-5MW/NREL-5MW.fst")
        deck.child(deck.main, "ServoFile").set("DLL_InFile", str(infile))
        return deck.write(tmp_path / f"deck_{len(list(tmp_path.iterdir()))}")

    return write


def plainly(deck, **given):
    return commission(built_in_turbine(), deck, given, plain_law=True)


def test_a_rotor_like_the_nrel_5_mw_s_keeps_its_own_ratings_and_limits(deck_with):
    made = plainly(deck_with(VS_RtPwr=3.5e6, PC_RefSpd=110, VS_MaxTq=35000, VS_MaxRat=9000))
    assert made.config.torque.rated_power_w == pytest.approx(3.5e6 / 0.944, rel=1e-3)
    assert made.config.pitch.set_point_rad_s == 110
    assert (made.config.limits.max_torque_nm, made.config.torque.max_rate_nm_s) == (35000, 9000)


def test_assumed_ratings_are_owned_up_to(deck_with):
    assert "stand in" in plainly(deck_with(VS_RtPwr=None)).notes[0]
    assert not plainly(deck_with()).notes


@pytest.mark.parametrize(("mode", "held"), [(0, "torque"), (1, "power"), (2, "torque")])
def test_older_files_choose_constant_power_by_their_control_mode(deck_with, mode, held):
    deck = deck_with(VS_ConstPower=None, VS_ControlMode=mode, VS_RtPwr=4e6)
    assert plainly(deck).config.torque.above_rated == held


@pytest.mark.parametrize("value", ["0,035", "2deg"])
def test_a_malformed_number_is_named_unless_a_flag_replaces_it(deck_with, value):
    deck = deck_with(PC_FinePit=value)
    with pytest.raises(PydisconError, match=rf"DISCON\.IN: `PC_FinePit` is '{value}'"):
        plainly(deck)
    assert plainly(deck, fine_pitch_rad=0.0).config.limits.min_pitch_deg == 0


def test_a_zone_that_reaches_rated_speed_is_left_out_with_a_note(deck_with):
    deck = deck_with(TRA_Mode=1, TRA_ExclSpeed=1.2, TRA_ExclBand=0.1, VS_RtPwr=4e6)
    assert any("TRA_ExclSpeed" in note for note in plainly(deck).notes)


def test_init_wraps_only_a_library_that_loads_with_an_input_file_of_its_own(tmp_path, deck_with):
    def error(deck, library):
        return discon("init", tmp_path / "new", "--from", deck, "--wrap", library).stderr

    assert "did not load" in error(deck_with(), __file__)
    assert "missing or ours" in error(deck_with(tmp_path / "lost.IN"), rosco_library())
    assert not (tmp_path / "new").exists()


@pytest.mark.parametrize(("scheduled_deg", "held_deg"), [(-1.5, -1.5), (-6, 0)])
def test_a_designer_s_pitch_in_region_2_stands_unless_it_is_in_stall(
    deck_with, scheduled_deg, held_deg
):
    floor = " ".join([str(radians(scheduled_deg))] * 2)
    deck = deck_with(PC_FinePit=radians(-8), PS_WindSpeeds="3 25", PS_BldPitchMin=floor)
    config = plainly(deck, pitch_rate_rad_s=0.15).config
    assert config.limits.min_pitch_deg == pytest.approx(held_deg, abs=0.3)
