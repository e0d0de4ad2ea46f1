"""Files as format version 1 wrote them. They are never regenerated: every release opens them."""

import json
import shutil

import msgspec
import numpy as np
import pytest
from helpers import FIXTURES, holds, read_case
from playing import restore

from pycore.config.schema import read_setup
from pycore.feature.journal import Findings, Journal
from pycore.files.documents import read_json
from pycore.logs.reader import read_log
from pycore.runtime import checkpoint, session
from pycore.runtime.features import learned_store
from pycore.sim.run import Result
from pycore.turbine.inflow_model import read_model

RELEASED = FIXTURES / "format_1"


def test_configuration_description_and_learned_state(bench, tmp_path):
    shutil.copytree(RELEASED, tmp_path, dirs_exist_ok=True)
    assert read_setup(tmp_path / "controller.toml").turbine.rotor.tip_radius_m == 63
    host = bench(None)
    host.step(120)
    host.close()
    in_use = json.loads((tmp_path / "bench.pydiscon.json").read_text())["results"]["drivetrain"]
    learned = json.loads((RELEASED / "learned.json").read_text())
    assert (in_use["source"], in_use["bands"]) == ("learned", learned["damper"]["bands"])
    store = learned_store(read_setup(RELEASED / "controller.toml"), Journal(None, Findings(), 0))
    whole = msgspec.json.encode(store.read().content)
    assert holds(json.loads(whole), learned) and learned["trim"] and learned["ice"]


def test_the_observer_s_model():
    stored = json.loads((RELEASED / "inflow.json").read_text())
    assert holds(json.loads(msgspec.json.encode(read_model(RELEASED / "inflow.json"))), stored)


def test_checkpoint_restores_every_value(tmp_path):
    saved = checkpoint.read_checkpoint(RELEASED / "state.chkp")
    running = session.restore(RELEASED / "state.chkp", str(tmp_path / "restored"), [])
    running.save(tmp_path / "again.chkp")
    again = checkpoint.read_checkpoint(tmp_path / "again.chkp")
    # The flags for each cause to stop have become the supervisor's state and cause.
    assert not any(saved.step[key] for key in saved.step.keys() - again.step.keys())
    assert all(again.step.get(key, value) == value for key, value in saved.step.items())
    assert again.window.items() >= saved.window.items()
    assert again.vibration.items() >= saved.vibration.items()
    for name, state in saved.features.items():
        assert holds(again.features[name], state)
    assert restore(RELEASED / "state.chkp", tmp_path)[46] == pytest.approx(43000, rel=0.02)


def test_log_findings_case_and_result():
    log = read_log(RELEASED / "run.pydiscon.out")
    assert log.step_s == pytest.approx(0.1) and len(log.signals) == 39
    assert np.allclose(log["generator_speed"], 123, atol=0.5)
    findings = read_json(RELEASED / "run.pydiscon.json", "findings", Findings)
    assert findings.results["drivetrain"]["source"] == "learned"
    assert read_case(RELEASED / "case.toml").fault[0].added_mass_kg == 50
    assert read_json(RELEASED / "result.json", "result", Result).simulator == "builtin"
