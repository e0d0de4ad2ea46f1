"""A run's folder: nothing of the user's is lost, however a run ends."""

import json
import shutil
from pathlib import Path

import pytest
from helpers import discon, simulate

from pycore import PydisconError
from pycore.cli.runs import report
from pycore.commissioning.doctor import check_all
from pycore.sim import run
from pycore.sim.openfast.editing import DeckCopy

SHORT = {"duration_s": 2, "wind": {"mean_m_s": 16}}


def contents(folder):
    files = (path for path in folder.iterdir() if path.is_file())
    return {path.name: path.read_bytes() for path in files}


@pytest.fixture
def out(tmp_path):
    """Holds a finished run, and a file of the user's."""
    simulate(tmp_path, **SHORT)
    (tmp_path / "case" / "notes.txt").write_text("mine")
    return tmp_path / "case"


def fail_with(monkeypatch, error):
    def simulator(prepared):
        prepared.output.write_text("half")
        raise error

    monkeypatch.setattr(run, "run_builtin", simulator)


def test_a_new_run_replaces_only_what_a_run_writes(out):
    (out / "report.html").write_text("of the earlier run")
    simulate(out.parent, **SHORT | {"duration_s": 3})
    assert json.loads((out / "result.json").read_text())["duration_s"] == 3
    assert (out / "notes.txt").read_text() == "mine" and not (out / "report.html").exists()
    assert not any(path.is_dir() for path in out.iterdir())


def test_a_mistake_in_the_case_keeps_the_earlier_result(out):
    before = contents(out)
    with pytest.raises(PydisconError, match=r"gone\.bts"):
        simulate(out.parent, duration_s=2, wind={"file": "gone.bts"})
    assert contents(out) == before


def test_a_failed_run_is_kept_apart_until_one_succeeds(out, monkeypatch):
    before = contents(out)
    with monkeypatch.context() as patch, pytest.raises(PydisconError) as failure:
        fail_with(patch, PydisconError(f"see {out / 'run.outb'}"))
        simulate(out.parent, **SHORT)
    assert contents(out) == before
    assert Path(str(failure.value).removeprefix("see ")).read_text() == "half"
    simulate(out.parent, **SHORT)
    assert not (out / "run.failed").exists()


def test_an_interrupted_run_keeps_the_earlier_result(out, monkeypatch):
    before = contents(out)
    fail_with(monkeypatch, KeyboardInterrupt())
    with pytest.raises(KeyboardInterrupt):
        simulate(out.parent, **SHORT)
    assert contents(out) == before


def test_a_killed_run_keeps_the_earlier_result(out, monkeypatch, capsys):
    before = contents(out)
    killed = out.with_name("killed")

    def simulator(prepared):
        prepared.output.write_text("half")
        shutil.copytree(out, killed)  # as a kill at this moment leaves it
        raise PydisconError("ended")

    monkeypatch.setattr(run, "run_builtin", simulator)
    with pytest.raises(PydisconError, match="ended"):
        simulate(out.parent, **SHORT)
    report(killed)
    page = Path(capsys.readouterr().out.strip())
    assert "MW" in page.read_text()
    page.unlink()
    with pytest.raises(PydisconError, match=r"gone\.bts"):
        simulate(out.parent, name="killed", duration_s=2, wind={"file": "gone.bts"})
    assert contents(killed) == before


def test_two_runs_cannot_share_a_folder(out, monkeypatch):
    simulator = run.run_builtin

    def with_intruder(prepared):
        with pytest.raises(PydisconError, match="another run is using"):
            simulate(out.parent, duration_s=2, wind={"file": "gone.bts"})
        return simulator(prepared)

    monkeypatch.setattr(run, "run_builtin", with_intruder)
    assert Path(simulate(out.parent, **SHORT).output).is_file()


@pytest.mark.parametrize(
    ("tables", "key"),
    [
        ({"controller": {"config": "case/controller.toml"}}, "controller.config"),
        ({"controller": {"config": "link.toml"}}, "controller.config"),
        ({"controller": {"settings": {"turbine": "case/turbine.json"}}}, "turbine"),
        ({"controller": {"config": "learner.toml"}}, "analysis.state_file"),
        ({"wind": {"file": "case/run.bts"}}, "wind.file"),
        ({"turbine": {"deck": "case/deck/run.fst"}}, "turbine.deck"),
    ],
)
def test_a_run_does_not_replace_its_inputs(out, tables, key):
    out.with_name("link.toml").symlink_to(out / "controller.toml")
    out.with_name("learner.toml").write_text('analysis.state_file = "case/learned.json"')
    before = contents(out)
    with pytest.raises(PydisconError, match=f"would replace .* the input `{key}`"):
        simulate(out.parent, **SHORT | tables)
    assert contents(out) == before


def test_a_folder_that_is_not_a_runs_is_refused(tmp_path):
    (tmp_path / "case").mkdir()
    (tmp_path / "case" / "controller.toml").write_text("# mine")
    with pytest.raises(PydisconError, match="not an empty folder or an earlier run's"):
        simulate(tmp_path, **SHORT)
    assert contents(tmp_path / "case") == {"controller.toml": b"# mine"}


def test_rosco_prints_to_stderr_and_writes_into_the_runs_folder(tmp_path):
    case = 'duration_s = 2\nwind.mean_m_s = 16\ncontroller.library = "rosco"'
    (tmp_path / "v1.2.toml").write_text(case)
    done = discon("run", "v1.2.toml", "--simulator", "builtin", "--json", cwd=tmp_path)
    assert json.loads(done.stdout)["controller"] == "rosco" and "ROSCO" in done.stderr
    written = [path.relative_to(tmp_path) for path in tmp_path.rglob("*.dbg")]
    assert written == [Path("out/v1.2/run.RO.dbg")]


def test_doctor_notices_another_azimuth_convention(tmp_path, decks):
    deck = DeckCopy(decks / "NREL-5MW" / "NREL-5MW.fst")
    deck.child(deck.main, "EDFile").set("AzimB1Up", 90)
    deck.child(deck.main, "ServoFile").set("DLL_InFile", str(config := tmp_path / "ours.toml"))
    main = deck.write(tmp_path / "deck")
    for text, noticed in (("", True), ("host.azimuth_up_deg = 90", False)):
        config.write_text(text)
        said = " ".join(check.text for check in check_all(main, None))
        assert ("`host.azimuth_up_deg` to 90" in said) == noticed
