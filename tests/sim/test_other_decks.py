"""Cases on decks with BeamDyn, two blades, several polar tables, or another version's layout."""

import subprocess

import numpy as np
import pytest
from helpers import needs_openfast, output_of, own_log_of, simulate

from pycore import PydisconError
from pycore.commissioning.wire import wire_deck
from pycore.files.documents import validate
from pycore.sim.case import Case
from pycore.sim.openfast.case_deck import write_case_deck
from pycore.sim.openfast.editing import DeckCopy
from pycore.sim.openfast.runner import find_openfast
from pycore.sim.preparation import prepare
from pycore.turbine.importers.openfast import import_deck
from pycore.turbine.modes import blade_beam
from pycore.turbine.performance import drivetrain_inertia_kg_m2
from pycore.turbine.rotor import OperatingPoint, SteadyRotor

SHORT = {"duration_s": 0.5, "wind": {"mean_m_s": 14}}
BY_ROSCO = {"controller": {"library": "rosco"}, "start": {"rotor_speed_rpm": 7, "pitch_deg": 10}}


@pytest.fixture
def changed(decks, tmp_path):
    """Gives a case's `turbine`: the NREL 5 MW with other values in ElastoDyn and the main file."""

    def write(main=None, dropped=(), **structure):
        deck = DeckCopy(decks / "NREL-5MW/NREL-5MW.fst")
        deck.child(deck.main, "EDFile").set_if_present(**structure)
        deck.main.set_if_present(**main or {})
        for at in sorted(map(deck.main.line_of, dropped), reverse=True):
            del deck.main.lines[at]
        return {"deck": str(deck.write(tmp_path / "changed"))}

    return write


def test_faults_reach_beamdyns_mass_and_the_table_of_a_flap_at_rest(decks, tmp_path):
    stock = import_deck(deck := decks / "BAR_10/BAR_10.fst")
    (tmp_path / "none.IN").touch()
    tables = BY_ROSCO | {"controller": {"library": "rosco", "config": "none.IN"}}
    fault = {"blades": [1], "added_mass_kg": 900, "lift_factor": 0.5}
    case = SHORT | tables | {"turbine": {"deck": str(deck)}, "fault": [fault]}
    faulty = import_deck(write_case_deck(prepare(validate(case, Case, "case"), tmp_path, tmp_path)))
    added = blade_beam(faulty).mass_kg - blade_beam(stock).mass_kg
    assert added.sum() == pytest.approx(900, rel=0.01)
    lifts = [
        [
            np.interp(5, (foil := shape.airfoils[at]).angle_deg, foil.lift)
            for at in shape.airfoil[8:]
        ]
        for shape in (faulty.blade_shape, stock.blade_shape)
    ]
    assert lifts[0] == pytest.approx(0.5 * np.array(lifts[1]))
    assert "differ in structure and `ADBlFile`" in " ".join(faulty.omissions)


@pytest.mark.parametrize(
    ("structure", "tables", "words"),
    [
        ({"DrTrDOF": False}, {"turbine": {"shaft_damping_factor": 0.5}}, "shaft is rigid"),
        ({"NumBl": 2}, {"fault": [{"blades": [3], "added_mass_kg": 9}]}, "the rotor has two"),
        ({"NumBl": 2}, {}, "built-in turbine has three blades"),
    ],
)
def test_what_a_deck_cannot_take_is_refused(tmp_path, changed, structure, tables, words):
    turbine = changed(**structure) | tables.get("turbine", {})
    with pytest.raises(PydisconError, match=words):
        simulate(tmp_path, **SHORT | BY_ROSCO | tables | {"turbine": turbine})


@needs_openfast
def test_beamdyns_root_moments_are_those_that_the_controller_gets(tmp_path, changed):
    turbine = changed({"CompElast": 2, "ModCoupling": 3, "MaxConvIter": 20})
    result = simulate(tmp_path, "openfast", turbine=turbine, step_s=0.005, **SHORT)
    theirs, ours = output_of(result, 0.2), own_log_of(result).between(0.2)
    for name in ("root_out_of_plane_1", "root_in_plane_2"):
        assert theirs[name].mean() == pytest.approx(ours[name].mean(), rel=0.05), name


@needs_openfast
def test_two_blades_give_the_torque_that_openfast_finds(tmp_path, changed):
    turbine = changed(NumBl=2, FlapDOF1=False, FlapDOF2=False, EdgeDOF=False, TwFADOF1=False)
    wind = {"mean_m_s": 8, "shear_exponent": 0}
    case = {"duration_s": 6, "wind": wind, "openfast": {"quasi_steady": True}}
    start = {"start": {"rotor_speed_rpm": 10, "pitch_deg": 0}}
    log = output_of(simulate(tmp_path, "openfast", turbine=turbine, **BY_ROSCO | case | start))
    rotor = SteadyRotor(described := import_deck(tmp_path / "changed/NREL-5MW.fst"))
    speed = log["generator_speed"]
    gain = drivetrain_inertia_kg_m2(described) * np.polyfit(log["time"], speed, 1)[0]
    ours = rotor.torque_nm(OperatingPoint(8, speed.mean(), 0))
    assert ours == pytest.approx(log["generator_torque"].mean() + gain, rel=0.04)


@needs_openfast
@pytest.mark.parametrize(
    ("name", "words"),
    [("5MW_Land_Simulink/5MW_Land_Simulink.fst", "CompSeaSt 0"), ("BAR_10/BAR_10.fst", "modal")],
)
def test_a_deck_for_a_preview_of_version_5_runs_and_says_what_changed(tmp_path, name, words):
    tables = {"turbine": {"deck": f"rosco:{name}"}, "start": BY_ROSCO["start"]}
    result = simulate(tmp_path, "openfast", **SHORT | tables | {"duration_s": 0.2})
    assert words in result.messages[0]


@needs_openfast
def test_wiring_completes_such_a_deck_too(tmp_path, decks):
    (config := tmp_path / "controller.toml").touch()
    wired = wire_deck(decks / "5MW_Land_Simulink/5MW_Land_Simulink.fst", [config], tmp_path / "a")
    assert "CompSeaSt 0" in wired.notes[0]
    (copy := DeckCopy(wired.deck)).main.set("TMax", 0.1)
    main = copy.write(tmp_path / "b")
    subprocess.run([find_openfast(), main.name], cwd=main.parent, check=True)


@needs_openfast
def test_a_deck_of_another_version_is_named_as_such(tmp_path, changed):
    new = "ModCoupling RhoInf ConvTol MaxConvIter NRotors CompSoil MirrorRotor SoilFile"
    with pytest.raises(PydisconError, match=r"written for OpenFAST 4, but .* is version 5\.0"):
        simulate(tmp_path, "openfast", turbine=changed(dropped=new.split()), **SHORT)
