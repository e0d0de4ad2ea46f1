"""Self-tuning of the pitch loop and of individual pitch's lead, on the built-in turbine."""

import json
import shutil
from dataclasses import replace
from math import degrees
from pathlib import Path

import msgspec
import numpy as np
import pytest
from config.keys.loops import TABLE
from floating_host import STEP_S, FloatingHost
from helpers import RATED_SPEED, discon, discon_json, output_of, own_log_of, simulate
from playing import play_anew

from pycore import PydisconError, library_path
from pycore.config.schema import read_setup
from pycore.config.text import as_toml
from pycore.loops import retune
from pycore.sim.open_loop import records_of

GUSTY = {"mean_m_s": 18, "turbulence_class": "B", "seed": 5}
SHORT = {"self_tuning": {"enabled": True, "trial_s": 120}, "loop_test": {"duration_s": 200}}


@pytest.fixture
def config(tuned, tmp_path):
    return shutil.copytree(Path(tuned["config"]).parent, tmp_path / "own") / "controller.toml"


def run(config, name, duration_s, settings, delay_s=0.5, wind=GUSTY):
    tables = {"controller": {"config": str(config), "settings": settings}, "wind": wind}
    delay = {"pitch_delay_s": delay_s}
    return simulate(config.parent, name=name, duration_s=duration_s, actuators=delay, **tables)


def test_an_unknown_delay_is_found_tuned_for_stored_and_written_out(config):
    found = run(config, "first", 1800, {"self_tuning": {"enabled": True}}, 0.8).findings["loops"]
    assert found["margins"]["modulus_margin"]["value"] < 0.47 and found["outcome"] == "kept"
    assert found["trial"]["margins"]["modulus_margin"]["value"] > 0.5
    assert found["tuning"]["lag_s"] == pytest.approx(0.8, abs=0.1)
    assert found["tuning"]["support_hz"] == pytest.approx(0.33, rel=0.03)

    log = config.parent / "first/run.pydiscon.out"
    [replayed] = discon_json("margins", log, "--config", config)["loops"]
    assert "gains changed" in replayed["warnings"][0]
    assert replayed["margins"]["modulus_margin"]["value"] < 0.47

    learned = config.parent / "first/learned.json"
    assert "holds no tuning" in discon("tuned", config).stderr
    written = Path(discon_json("tuned", config, "--learned", learned)["config"])
    assert "exists already" in discon("tuned", config, "--learned", learned).stderr
    remembering = {"self_tuning": {"enabled": True}, "analysis": {"state_file": str(learned)}}
    again, plain, old = (
        run(one, "again", 150, settings).statistics["activity"]["pitch_travel_deg"]
        for one, settings in ((config, remembering), (written, {}), (config, {}))
    )
    assert again == pytest.approx(plain, rel=0.02) and again != pytest.approx(old, rel=0.1)
    assert "tuned afresh" in " ".join(run(written, "edited", 5, remembering).messages)


@pytest.mark.parametrize(("factor", "words"), [(12, "passed a bound"), (2.0, "misses a margin")])
def test_a_tuning_that_is_worse_is_withdrawn(config, monkeypatch, factor, words):
    def too_bold(*arguments):
        found, old = honest(*arguments), arguments[3]
        rows = tuple((row[0], *(factor * np.array(row[1:])).tolist()) for row in old.rows)
        bold = msgspec.structs.replace(old, rows=rows)
        return replace(
            found, gains=bold, old=replace(found.old, meets_aims=False), old_is_near=False
        )

    honest = retune.retuned
    monkeypatch.setattr(retune, "retuned", too_bold)
    settings = {
        "self_tuning": {"enabled": True, "trial_s": 200},
        "loop_test": {"duration_s": 200, "pitch_deg": 0.5},
    }
    result = run(config, "bold", 600, settings, 0.15, {"mean_m_s": 18})
    assert words in result.findings["loops"]["outcome_reason"]
    assert result.findings["loops"]["outcome"] == "dropped"
    log = output_of(result)
    assert log["generator_speed"].max() < 1.1 * RATED_SPEED
    assert degrees(np.ptp(log.between(580)["pitch_1"])) < 0.2
    assert not (config.parent / "bold/learned.json").exists()


def test_modes_above_the_fitted_band_do_not_condemn_a_good_tuning(config):
    settings = SHORT | {"loop_test": {"duration_s": 420}, "damper": {"enabled": False}}
    found = run(config, "good", 500, settings, 0.0).findings["loops"]
    assert found["tuning"]["old"]["modulus_margin"] > 0.6 and found["tuning"]["old_is_near"]


def test_a_trial_that_the_wind_does_not_let_finish_is_given_up(config):
    wind = {"staircase_m_s": [18, 8, 8], "stair_s": 290}
    found = run(config, "calm", 700, SHORT, wind=wind).findings["loops"]
    assert found["outcome"] == "dropped" and "in time" in found["outcome_reason"]


def test_the_lead_of_individual_pitch_is_tuned(config):
    settings = {
        "self_tuning": {"enabled": True},
        "individual_pitch": {"enabled": True},
        "loop_test": {"loop": "tilt", "duration_s": 480},
    }
    found = run(config, "lead", 1100, settings, 0.4).findings["loops"]
    assert found["outcome"] == "kept" and found["trial"]["pairs"] == 8
    learned = json.loads((config.parent / "lead/learned.json").read_text())["loops"]
    assert learned["gains"]["lead_deg"] == pytest.approx(20 + degrees(0.4 * 1.267), abs=8)


def test_a_new_process_continues_bit_for_bit_in_the_test_and_the_trial(config, tmp_path):
    settings = SHORT | {"log": {"interval_s": 0.0125}, "imbalance": {"enabled": False}}
    result = run(config, "case", 330, settings, wind={"mean_m_s": 18})
    np.save(tmp_path / "inputs.npy", records_of(own_log_of(result), 130))
    for name in ("controller.toml", "turbine.json"):
        shutil.copy(config.parent / "case" / name, tmp_path)
    saves = [8000, 22100, 25000]  # in the test, in the fade to the new gains, and under them
    whole = play_anew(tmp_path, "controller.toml", 0, *saves)
    assert "goes on trial" in (tmp_path / "host.pydiscon.json").read_text()
    for save in saves:
        assert np.array_equal(play_anew(tmp_path, f"{save}.chkp", save), whole[save:])


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", "pitch.law"),
        ('wrap.controller = ["a.so", "a.in"]', "wrapped controller's gains"),
        ('loop_test.loop = "torque"', "tunes the damper"),
        ('pitch = {law = "table", gains = [[0, 0, 1, 0, 0]]}', "5 rows"),
        (f'loop_test.loop = "yaw"\n{TABLE}', "individual"),
    ],
)
def test_what_cannot_be_tuned_is_refused(tmp_path, text, words):
    (path := tmp_path / "controller.toml").write_text(f"self_tuning.enabled = true\n{text}")
    with pytest.raises(PydisconError, match=words):
        read_setup(path)


def test_the_floating_feedback_is_tuned_to_the_platform_that_is_there(tmp_path, decks):
    deck = decks / "IEA-15-240-RWT/IEA-15-240-RWT-UMaineSemi/IEA-15-240-RWT-UMaineSemi.fst"
    path = Path(discon_json("init", tmp_path, "--from", deck)["config"])
    setup = read_setup(path)
    tuning = msgspec.structs.replace(setup.config.self_tuning, enabled=True, trial_s=800.0)
    path.write_text(as_toml(msgspec.structs.replace(setup.config, self_tuning=tuning)))
    winds = np.full(round(2100 / STEP_S), 17.0)
    FloatingHost(setup.turbine, 0.05).run(library_path(), path, winds, 0.79, np.radians(14))
    found = json.loads((tmp_path / "afloat.pydiscon.json").read_text())["results"]["loops"]
    [platform] = found["modes"]
    assert platform["open_frequency_hz"] == pytest.approx(0.05, rel=0.1)
    assert found["tuning"]["support_hz"] == pytest.approx(0.05, rel=0.1)
    assert found["outcome"] == "kept" and found["trial"]["margins"]["modulus_margin"]["value"] > 0.5
