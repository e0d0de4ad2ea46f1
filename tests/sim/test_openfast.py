import subprocess

import numpy as np
import pytest
from helpers import needs_openfast, output_of, own_log_of, simulate

from pycore import PydisconError
from pycore.files.documents import validate
from pycore.logs.reader import read_log
from pycore.sim.case import Case
from pycore.sim.openfast.case_deck import write_case_deck
from pycore.sim.openfast.runner import find_openfast
from pycore.sim.preparation import prepare
from pycore.turbine.description import built_in_turbine
from pycore.turbine.importers.deck import DeckFile
from pycore.turbine.importers.openfast import import_deck
from pycore.turbine.modes import blade_beam

SHORT = {"step_s": 0.0125, "wind": {"mean_m_s": 18, "turbulence_class": "B"}}
# The most that the two simulators' signals differ by, as a share of their standard deviation.
DIFFERENCE = {"root_out_of_plane": 0.13, "root_in_plane": 0.025, "hub": 0.045, "tower": 0.1}


def deck_of(folder, **tables):
    return write_case_deck(prepare(validate(SHORT | tables, Case, "case"), folder, folder))


def test_the_copied_deck_has_the_cases_changes(tmp_path):
    main = deck_of(
        tmp_path,
        duration_s=5,
        turbine={"shaft_damping_factor": 0.2},
        fault=[{"blades": [1], "added_mass_kg": 200, "lift_factor": 0.5}],
        openfast={"changes": {"ElastoDyn": {"YawDOF": False, "HubMass": 50000}}},
    )
    turbine = import_deck(main)
    assert (turbine.rotor.hub_mass_kg, turbine.locked) == (50000, ("yaw",))
    assert turbine.drivetrain.shaft_damping_nm_s_rad == pytest.approx(0.2 * 6.215e6)
    added = blade_beam(turbine).mass_kg - blade_beam(built_in_turbine()).mass_kg
    assert added.sum() == pytest.approx(200, abs=1)
    tip = turbine.blade_shape.airfoils[turbine.blade_shape.airfoil[-1]]
    assert np.interp(5, tip.angle_deg, tip.lift) == pytest.approx(0.5 * 1.011, rel=0.01)
    assert "blade 1 stands for all" in turbine.omissions[0]
    assert DeckFile(main).child("ServoFile").word("DLL_FileName").endswith("lib/libdiscon.so")


@pytest.mark.parametrize(
    ("tables", "words"),
    [
        ({"openfast": {"changes": {"main": {"TMaks": 1}}}}, "`TMaks`; the nearest is `TMax`"),
        ({"openfast": {"changes": {"ElastoDin": {"x": 1}}}}, "choose from.*'ElastoDyn'"),
        ({"fault": [{"added_mass_kg": 5, "start_s": 1}]}, "during a run"),
        ({"turbine": {"deck": "rosco:NREL_2p8_127/NREL-2p8-127.fst"}}, "discon init"),
    ],
)
def test_what_openfast_cannot_do_is_refused(tmp_path, tables, words):
    with pytest.raises(PydisconError, match=words):
        deck_of(tmp_path, duration_s=5, **tables)


@needs_openfast
def test_holds_rated_power_in_turbulence(tmp_path):
    result = simulate(tmp_path, "openfast", duration_s=40, **SHORT)
    assert result.statistics["mean"]["power_kw"] == pytest.approx(5000, rel=0.005)
    assert own_log_of(result)["damper_torque"].std() > 100


@needs_openfast
@pytest.mark.parametrize("heading_deg", [0, 60])
def test_faults_and_signs_match_the_built_in_turbine(tmp_path, heading_deg):
    case = {
        "duration_s": 30,
        "step_s": 0.0125,
        "wind": {"mean_m_s": 15, "yaw_deg": 12, "upflow_deg": 4},
        "turbine": {"heading_deg": heading_deg},
        "actuators": {"torque_delay_s": 0.02},
        "openfast": {"quasi_steady": True},
        "fault": [
            {"blades": [2], "pitch_error_deg": 1.5, "start_s": 3},
            {"blades": [3], "added_mass_kg": 300, "lift_factor": 0.9, "drag_increment": 0.01},
        ],
    }
    theirs, ours = (
        own_log_of(simulate(tmp_path, name, name, **case)).between(10)
        for name in ("openfast", "builtin")
    )
    for name in ("yaw_error", "nacelle_heading", "pitch_2"):
        assert ours[name].mean() == pytest.approx(theirs[name].mean(), abs=0.003), name
    # Away from zero heading, single-precision OpenFAST's yaw acceleration is noisy.
    shaken = ["nod_acceleration"] if heading_deg else ["nod_acceleration", "yaw_acceleration"]
    for name in ours.signals:
        if name.startswith(tuple(DIFFERENCE)):
            share = next(share for start, share in DIFFERENCE.items() if name.startswith(start))
            assert np.std(ours[name] - theirs[name]) < share * np.std(theirs[name]), name
        elif name in shaken:  # their fast ringing drifts apart
            own, true = (np.mean(x[name] * np.exp(1j * x["azimuth"])) for x in (ours, theirs))
            assert own == pytest.approx(true, rel=0.1), name


@needs_openfast
def test_openfast_restarts_from_its_checkpoint(tmp_path):
    changes = {"changes": {"main": {"ChkptTime": 5}}}
    result = simulate(tmp_path, "openfast", duration_s=9, openfast=changes, **SHORT)
    deck = tmp_path / "case" / "deck"
    subprocess.run([find_openfast(), "-restart", "run.400"], cwd=deck, check=True)
    again = read_log(deck / "run.outb")
    assert np.array_equal(again["generator_torque"], output_of(result)["generator_torque"])


@needs_openfast
def test_openfasts_own_failure_is_reported(tmp_path):
    changes = {"changes": {"ServoDyn": {"DLL_InFile": "gone.toml"}}}
    with pytest.raises(PydisconError, match=r"OpenFAST failed.*gone\.toml does not exist"):
        simulate(tmp_path, "openfast", duration_s=1, openfast=changes, **SHORT)


def test_a_missing_openfast_comes_with_how_to_get_it(tmp_path, monkeypatch):
    monkeypatch.delenv("OPENFAST", raising=False)
    monkeypatch.setenv("PATH", str(tmp_path))
    with pytest.raises(PydisconError, match=r"not found.*make openfast.*conda-forge openfast=5"):
        simulate(tmp_path, "openfast", duration_s=1, **SHORT)


@needs_openfast
def test_the_summary_has_the_winds_speed_at_any_heading(tmp_path):
    turned = {"wind": {"mean_m_s": 14}, "turbine": {"heading_deg": 120}}
    result = simulate(tmp_path, "openfast", duration_s=1, **SHORT | turned)
    assert result.statistics["mean"]["wind_m_s"] == pytest.approx(14, rel=0.01)
