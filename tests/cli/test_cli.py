import json
import re
import shutil
import tomllib
from pathlib import Path

import numpy as np
import pytest
from helpers import FIXTURES, discon, discon_json, output_of, simulate

from pycore import library_path
from pycore.cli.runs import report
from pycore.config.schema import Config, read_setup
from pycore.files.documents import validate
from pycore.sim.openfast.editing import DeckCopy


def test_lib(tmp_path):
    assert discon("lib").stdout == f"{library_path()}\n"
    assert discon_json("lib", "--copy", "a.so", cwd=tmp_path) == {"library": f"{tmp_path}/a.so"}


def test_init_writes_the_defaults_and_overwrites_nothing(tmp_path):
    config = Path(discon_json("init", tmp_path / "new")["config"])
    assert read_setup(config).config == Config(turbine="turbine.json")
    again = discon("init", tmp_path / "new", "--json")
    assert again.returncode == 1 and "exists already" in json.loads(again.stdout)["error"]


def test_doctor_says_what_to_change_until_the_deck_is_right(tmp_path, decks):
    assert discon_json("doctor")["ok"]
    deck = DeckCopy(decks / "NREL-5MW" / "NREL-5MW.fst")
    servo = deck.child(deck.main, "ServoFile")
    servo.set("PCMode", 0)
    done = discon("doctor", deck.write(tmp_path / "wrong"))
    assert done.returncode == 1
    assert all(words in done.stdout for words in ("PCMode to 5", "DLL_FileName to", "ROSCO input"))

    made = discon_json("init", tmp_path / "controller")
    servo.set_if_present(PCMode=5, DLL_FileName=made["library"], DLL_InFile=made["config"])
    assert discon_json("doctor", deck.write(tmp_path / "right"))["ok"]

    Path(made["config"]).write_text("yaw.enabled = true\nindividual_pitch.enabled = true")
    (tmp_path / "DISCON.IN").write_text(f"READ {made['config']}")
    servo.set("DLL_InFile", str(tmp_path / "DISCON.IN"))
    said = discon("doctor", deck.write(tmp_path / "yawing")).stdout
    assert "set YCMode to 5" in said and "Individual pitch is off" not in said


def test_run_and_report(tmp_path):
    (tmp_path / "a <b>.toml").write_text("duration_s = 100\nwind.mean_m_s = 16")
    result = discon_json("run", "a <b>.toml", "--simulator", "builtin", cwd=tmp_path)
    assert result["statistics"]["mean"]["power_kw"] == pytest.approx(5000, rel=0.001)
    page = Path(discon_json("report", tmp_path / "out" / "a <b>")["report"]).read_text()
    assert "a &lt;b&gt;" in page and "<b>" not in page and "made 5.00 MW" in page


def test_a_bad_case_gives_one_line_and_no_traceback(tmp_path):
    (tmp_path / "case.toml").write_text("wind.mean = 16")
    done = discon("run", "case.toml", cwd=tmp_path)
    assert done.returncode == 1 and done.stderr.count("\n") == 1
    assert "the nearest valid key is `wind.mean_m_s`" in done.stderr


def test_demo(tmp_path):
    result = discon_json("demo", cwd=tmp_path)
    text = " ".join(result["findings"])
    assert "made 5.00 MW" in text and "first mode is at 1.7" in text and "fatigue by -" in text
    assert "lade 2" in text and "yaw" in text and "ends at “warning”" in text
    page = Path(result["report"]).read_text()
    assert page.count("data:image/png") >= 6
    assert re.findall("<strong>(.*?)</strong>", page) == result["headlines"]
    damper, fatigue, balance, ice, inflow, _ = result["headlines"]
    assert "now tuned" in damper and "is down" in fatigue and "Ice on the blades" in ice
    assert re.fullmatch(r"Blade 2 was (0\.9|1\.0)° towards feather, and is trimmed", balance)
    assert re.fullmatch("Before the ice, the nacelle was [789]° out of the wind", inflow)


def test_a_runs_page_leads_with_plain_words(tmp_path):
    fault = {"blades": [2], "pitch_error_deg": 1.0}
    simulate(tmp_path, duration_s=660, wind={"mean_m_s": 15}, fault=[fault])
    report(tmp_path / "case")
    lead = (tmp_path / "case" / "report.html").read_text().partition("<h2")[0]
    headlines = re.findall("<strong>(.*?)</strong>", lead)
    assert {"Blade 2 is 1.0° towards feather", "No ice"} <= set(headlines)


@pytest.fixture(scope="module")
def experiment(tmp_path_factory):
    return simulate(
        tmp_path_factory.mktemp("experiment"),
        duration_s=280,
        wind={"mean_m_s": 7, "turbulence_class": "A"},
        turbine={"shaft_stiffness_factor": 0.6},
        controller={"settings": {"experiment": {"enabled": True}}},
    )


def assert_is_the_softer_drivetrain(result):
    """As OpenFAST rings down."""
    assert result["modes"][0]["frequency_hz"] == pytest.approx(1.4685, rel=0.01)
    assert result["modes"][0]["damping_ratio"] == pytest.approx(0.0395, abs=0.006)


def test_identify_prints_settings_to_paste(experiment, tmp_path):
    log = Path(experiment.output).with_name("run.pydiscon.out")
    result = discon_json("identify", log, "--report", tmp_path / "page.html")
    assert_is_the_softer_drivetrain(result)
    assert (tmp_path / "page.html").read_text().count("data:image/png") == 2
    pasted = discon("identify", log).stdout.partition("controller.toml:")[2]
    bands = validate({"damper": tomllib.loads(pasted)}, Config, "").damper.bands
    assert [band.gain_nm_s for band in bands] == [b["gain_nm_s"] for b in result["damper"]["bands"]]


def test_identify_from_a_csv_of_total_torque_and_speed(experiment, tmp_path):
    log = output_of(experiment)
    table = np.column_stack([log.time, log["generator_speed"], log["generator_torque"]])
    np.savetxt(tmp_path / "log.csv", table, delimiter=",", header="t,w,q", comments="")
    (tmp_path / "map.toml").write_text(
        'generator_speed = {column = "w", unit = "rad/s"}\n'
        'generator_torque = {column = "q", unit = "Nm"}'
    )
    result = discon_json("identify", "log.csv", "--channels", "map.toml", cwd=tmp_path)
    assert_is_the_softer_drivetrain(result)

    assert result["turbine"]["name"] == "NREL 5 MW" and result["turbine"]["matches"]
    (tmp_path / "small.toml").write_text(
        "[torque]\nrated_power_w = 1e5\nregion_2_gain_nm_s2 = 0.02"
    )
    other = discon(
        "identify", "log.csv", "--channels=map.toml", "--config=small.toml", cwd=tmp_path
    )
    assert "do not use the damper" in other.stdout and "its top power is" in other.stdout

    np.savetxt(tmp_path / "log.csv", table[::10], delimiter=",", header="t,w,q", comments="")
    slow = discon("identify", "log.csv", "--channels", "map.toml", cwd=tmp_path)
    assert slow.returncode == 1 and "sample rate of 4 Hz" in slow.stderr


def test_identify_rejects_a_log_without_a_test_signal(tmp_path):
    done = discon("identify", shutil.copy(FIXTURES / "turbulent_18.outb", tmp_path))
    assert done.returncode == 1 and "no coherent response" in done.stderr
