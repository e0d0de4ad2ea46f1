"""What the commands of format version 1 read and wrote. Today they must give the same results."""

import csv
import json
import shutil
import tomllib
from pathlib import Path

import msgspec
import numpy as np
import pytest
from helpers import FIXTURES, discon_json, holds, read_case

from pycore.config.schema import read_setup
from pycore.logs.reader import read_log

STORED = FIXTURES / "format_1" / "commands"


@pytest.fixture(autouse=True)
def in_a_copy(tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(STORED, tmp_path / "copy"))


def stored(name):
    return (tomllib if name.endswith(".toml") else json).loads((STORED / name).read_text())


def whole(document):
    return json.loads(msgspec.json.encode(document))


def assert_same_logs(folder, stored_folder):
    """Our own has the demands. Another processor may round a last digit differently."""
    for name in ("run.outb", "run.pydiscon.out"):
        now, then = (read_log(Path(at, name)) for at in (folder, STORED / stored_folder))
        for signal, values in then.signals.items():
            assert now[signal] == pytest.approx(values, abs=1e-4 * np.abs(values).max()), signal


def rows_of(path):
    def cell(text):
        try:
            return float(text)
        except ValueError:
            return text

    with path.open(encoding="utf-8-sig") as file:
        return [{key: cell(text) for key, text in row.items()} for row in csv.DictReader(file)]


@pytest.mark.parametrize(
    "path",
    sorted(STORED.rglob("controller.toml")),
    ids=lambda path: path.parent.name[:6],
)
def test_a_configuration_and_its_turbine_open_whole(path):
    setup = read_setup(path)
    assert holds(whole(setup.config), tomllib.loads(path.read_text()))
    assert holds(whole(setup.turbine), json.loads(path.with_name("turbine.json").read_text()))


def test_the_case_opens_whole():
    assert holds(whole(read_case(Path("case.toml"))), stored("case.toml"))


@pytest.mark.parametrize("config", ["tuned/controller.toml", "run/controller.toml"])
def test_the_case_gives_the_stored_run(config):
    """With the tuned configuration, and with the working copy that the run kept of it."""
    case = Path("case.toml")
    case.write_text(case.read_text().replace("tuned/controller.toml", config))
    result, then = discon_json("run", case, "--out", "again"), stored("run/result.json")
    del then["wall_s"], then["output"]
    assert holds(result, then, rel=1e-4)
    assert_same_logs("again", "run")


def test_the_run_s_folder_is_reported_and_can_be_run_into():
    page = Path(discon_json("report", "run")["report"]).read_text()
    figures = stored("run/result.json")["statistics"]
    assert f"{figures['mean']['power_kw']:.1f}" in page
    assert all(f"{load:.0f}" in page for load in figures["del"].values())
    discon_json("run", "case.toml", "--out", "run")
    assert not Path("run/report.html").exists()
    assert_same_logs("run", "run")


def test_the_sweep_s_folder_gives_the_stored_tables():
    for table in Path("sweep").glob("*.csv"):
        table.unlink()
    paths = discon_json("report", "sweep")
    for table in ("cases", "figures"):
        then = rows_of(STORED / "sweep" / f"{table}.csv")
        assert holds(rows_of(Path(paths[table])), then, rel=1e-9)


def test_the_sweep_gives_the_stored_runs_in_its_stored_folder():
    result, then = discon_json("run", "sweep.toml", "--out", "sweep"), stored("sweep/sweep.json")
    # A run's folder is named after the code too, so each is run anew.
    assert result["counts"] == {"finished": 2, "failed": 0, "reused": 0}
    for now, earlier in zip(result["cases"], then["cases"], strict=True):
        assert_same_logs(Path("sweep", now["folder"]), Path("sweep", earlier.pop("folder")))
    assert holds(result, then, rel=1e-4)


def test_a_replay_keeps_the_stored_result():
    logs = [shutil.copy(FIXTURES / f"{name}.outb", ".") for name in ("pitch_15", "mass_8")]
    discon_json("replay", *logs, "--out", "kept", "--workers", 1)
    [kept] = Path("kept").glob("pitch_15*.json")
    then = stored("replayed.json")
    del then["log"]
    now, earlier = json.loads(kept.read_text())["result"], then["result"]
    assert holds(now["inflow"], earlier["inflow"], rel=1e-4)
    # The other two have been made sharper, and must agree within the errors that were stated.
    for name, key, sd in (
        ("imbalance", "pitch_error_deg", "pitch_error_sd_deg"),
        ("ice", "mass_kg", "mass_sd_kg"),
    ):
        assert now[name].keys() >= earlier[name].keys()
        assert now[name]["verdict"] == earlier[name]["verdict"]
        assert now[name][key] == pytest.approx(earlier[name][key], abs=2 * earlier[name][sd])
    # In the place of today's, the stored one is taken as it is.
    then["result"]["ice"]["reason"] = "as stored"
    kept.write_text(json.dumps(stored("replayed.json") | then))
    assert "as stored" in json.dumps(discon_json("replay", *logs, "--out", "kept", "--workers", 1))


def test_the_labels_and_their_channel_map_calibrate_the_observer():
    """The labelled log is too short to learn from, so a longer one takes its name."""
    log = shutil.copy(FIXTURES / "pitch_15.outb", "run/run.outb")
    discon_json("train", "model.json", "--calibrate", "--logs", "labels.toml")
    Path("mine.toml").write_text('inflow.model = "model.json"\nhost.air_density_kg_m3 = 1.2')
    found = discon_json("replay", log, "--config", "mine.toml", "--channels", "channels.toml")
    # What that release found in this way. The labels say 4, 2, 0.1 and 0.01.
    then = {
        "yaw_deg": 3.9789,
        "upflow_deg": 2.5607,
        "vertical_shear": 0.10303,
        "horizontal_shear": 0.014386,
    }
    assert holds(found["inflow"], then, rel=1e-3)
