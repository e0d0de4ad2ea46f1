import shutil

import numpy as np
import pytest
from helpers import FIXTURES, RATED_SPEED, own_log_of, simulate
from playing import play_anew, restore

from pycore import PydisconError, library_path
from pycore.logs.reader import read_log
from pycore.runtime import session
from pycore.sim.library import Library
from pycore.sim.open_loop import records_of
from pycore.step.host.records import Record


def test_a_new_process_continues_bit_for_bit_at_every_stage_of_tuning(tmp_path):
    experiment = {"enabled": True, "duration_s": 100, "trial_pairs": 3}
    result = simulate(
        tmp_path,
        duration_s=370,
        wind={"mean_m_s": 10.5, "turbulence_class": "C"},
        controller={"settings": {"experiment": experiment, "log": {"interval_s": 0.0125}}},
    )
    np.save(tmp_path / "inputs.npy", records_of(own_log_of(result), 130))
    for name in ("controller.toml", "turbine.json"):
        shutil.copy(tmp_path / "case" / name, tmp_path)
    # In the first window; in the experiment; with a switch pending; during its fade; late on.
    saves = [37, 7001, 12100, 12450, 20003]
    whole = play_anew(tmp_path, "controller.toml", 0, *saves)
    kept = {
        name: (tmp_path / name).read_bytes()
        for name in ("host.pydiscon.out", "host.pydiscon.json", "learned.json")
    }
    assert b"tuned damper is" in kept["host.pydiscon.json"]

    for name in ("controller.toml", "turbine.json"):
        (tmp_path / name).unlink()
    for save in saves:
        (tmp_path / "learned.json").unlink()
        assert np.array_equal(play_anew(tmp_path, f"{save}.chkp", save), whole[save:])
        assert {name: (tmp_path / name).read_bytes() for name in kept} == kept


@pytest.mark.parametrize(
    ("damage", "words"),
    [
        (lambda text: text[:-500], "not valid JSON"),
        (lambda text: text.replace("122.9096", "122.9097"), "damaged"),
        (lambda text: text.replace('"format_version":1', '"format_version":7'), "newer"),
    ],
)
def test_a_bad_checkpoint_is_refused(tmp_path, damage, words):
    (path := tmp_path / "bad.chkp").write_text(
        damage((FIXTURES / "format_1/state.chkp").read_text())
    )
    with pytest.raises(PydisconError, match=words):
        restore(path, tmp_path)


def run_with_checkpoint(bench, folder, name="state.chkp", seconds=2):
    """Saves after one second. Every such run writes the same rows."""
    host = bench(pitch=0.2)
    host.hold(RATED_SPEED, 1)
    saver = Library(library_path(), folder / name, "")  # the same loaded library
    saver.call(host.records, -8)
    host.hold(RATED_SPEED, seconds - 1)
    host.close()
    saver.finish(host.records)
    return folder / name


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.glob("bench.pydiscon.*")}


def test_a_restart_does_not_overwrite_another_runs_log(bench, tmp_path):
    saved = run_with_checkpoint(bench, tmp_path)
    (other := tmp_path / "bench.pydiscon.out").write_text("another run")
    restore(saved, tmp_path)
    assert other.read_text() == "another run"
    assert len(read_log(tmp_path / "bench.pydiscon.restarted.out").time) > 1


def test_a_restart_continues_its_own_files(bench, tmp_path):
    restore(run_with_checkpoint(bench, tmp_path), tmp_path)
    assert contents(tmp_path).keys() == {"bench.pydiscon.out", "bench.pydiscon.json"}
    assert read_log(tmp_path / "bench.pydiscon.out").time[[0, -1]] == pytest.approx([0, 1])


def test_restarts_spare_a_later_run_that_began_alike_and_each_other(bench, tmp_path):
    saved = run_with_checkpoint(bench, tmp_path)
    run_with_checkpoint(bench, tmp_path, "later.chkp", seconds=3)
    for label in ("restarted", "restarted-2"):
        before = contents(tmp_path)
        restore(saved, tmp_path)
        after = contents(tmp_path)
        assert after.items() >= before.items()
        assert after.keys() - before.keys() == {
            f"bench.pydiscon.{label}.{x}" for x in ("out", "json")
        }


def test_a_restarted_runs_checkpoint_continues_the_restarted_files(bench, tmp_path):
    saved = run_with_checkpoint(bench, tmp_path)
    run_with_checkpoint(bench, tmp_path, "later.chkp")
    running = session.restore(saved, str(tmp_path / "bench"), [])
    running.news()
    running.save(tmp_path / "again.chkp")
    running.stop([])
    before = contents(tmp_path)
    restore(tmp_path / "again.chkp", tmp_path)
    after = contents(tmp_path)
    assert after.keys() == before.keys()
    grown = [name for name in after if len(after[name]) > len(before[name])]
    assert grown == ["bench.pydiscon.restarted.out"]


def test_a_checkpoint_taken_while_a_gauge_gives_nan(tmp_path):
    inputs = records_of(read_log(FIXTURES / "turbulent_18.outb").between(60, 70), 130)
    inputs[90:, Record.ROOT_IN_PLANE_1.at] = np.nan
    np.save(tmp_path / "inputs.npy", inputs)
    (tmp_path / "controller.toml").touch()
    whole = play_anew(tmp_path, "controller.toml", 0, 101)
    assert np.array_equal(play_anew(tmp_path, "101.chkp", 101), whole[101:])
