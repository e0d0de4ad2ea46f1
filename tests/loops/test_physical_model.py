"""The turbine's linear model needs little correction to give what the simulators do."""

from pathlib import Path

import numpy as np
import pytest
from helpers import discon_json, needs_openfast, own_log_of, simulate

from pycore.config.schema import read_setup
from pycore.loops.identification.model import Described
from pycore.loops.identification.physical import corrected_model, drive_of, factors_of
from pycore.loops.identification.record import closed_loop_responses, gathering_for


def corrected(folder, simulator, config, settings, **tables):
    test = {"loop_test": {"enabled": True, "duration_s": 200, "pitch_deg": 0.3}}
    tables["controller"] = {"config": config, "settings": test | settings}
    log = own_log_of(simulate(folder, simulator, duration_s=250, wind={"mean_m_s": 18}, **tables))
    setup = read_setup(Path(config))
    gathered = gathering_for("pitch").extended(b"", log)
    found = closed_loop_responses(gathered, "pitch", log.step_s, setup)
    physical = corrected_model(found, Described(setup))
    factors = factors_of(physical.parameters)
    assert physical.misfit < 1
    assert [factors.inertia, factors.air, factors.root] == pytest.approx([1, 1, 1], abs=0.12)
    return found, physical


@needs_openfast
def test_in_openfast_it_finds_the_lag_of_the_lift(tmp_path, tuned, decks):
    tables = {"step_s": 0.025, "openfast": {"changes": {"main": {"ModCoupling": 3}}}}
    _, physical = corrected(tmp_path, "openfast", tuned["config"], {}, **tables)
    assert factors_of(physical.parameters).lift_lag > 0.8
    assert abs(drive_of(physical.parameters).delay_s) < 0.06


def test_the_torque_law_is_measured_and_not_taken_from_the_configuration(tmp_path, tuned):
    settings = {"torque": {"above_rated": "torque"}, "damper": {"enabled": False}}
    held, _ = corrected(tmp_path, "builtin", tuned["config"], settings)
    usual, _ = corrected(tmp_path, "builtin", tuned["config"], {"damper": {"enabled": False}})
    slopes = [one.torque_law.response(np.array([0.04]))[0, 0, 0] for one in (held, usual)]
    assert slopes == pytest.approx([0, -43094 / 122.9], abs=50)


def test_a_deck_with_a_locked_tower_and_shaft_fits(tmp_path, decks):
    deck = str(decks / "NREL_2p8_127/NREL-2p8-127.fst")
    config = discon_json("init", tmp_path / "own", "--from", deck)["config"]
    found, _ = corrected(tmp_path, "builtin", config, {}, turbine={"deck": deck})
    assert "tower" not in found.names
