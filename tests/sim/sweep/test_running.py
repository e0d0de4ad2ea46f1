"""Sweeps as users run them: on cores and on Dask, through crashes and kills."""

import json
import subprocess
import sys
import time
from pathlib import Path

import psutil
import pytest
from helpers import ROOT, discon, discon_json, needs_openfast, simulate

from pycore import PydisconError
from pycore.batch.calls import Outcome
from pycore.batch.pools import DaskPool
from pycore.cli.batch import BatchProgress
from pycore.sim.sweep.plan import Site
from pycore.sim.sweep.record import Record, claimed, prune, read_record

SWEEP = """
simulator = "builtin"
duration_s = 4
wind = {turbulence_class = "B", grid_points = 3}
[sweep]
wind_m_s = [8, 16]
seeds = [1, 2]
"""
FAULTY = 'simulator = "builtin"\nduration_s = 1\nwind.mean_m_s = 8\n[sweep]\n'


def run(folder, *options, fails=False):
    done = discon("run", "s.toml", "--json", *options, cwd=folder)
    assert done.returncode == fails, done.stderr
    return json.loads(done.stdout)


def stamps(folder):
    return {path: path.stat().st_mtime_ns for path in folder.glob("out/s/cases/*/result.json")}


def wait_for(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def has_ended(pid):
    try:
        return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


@pytest.fixture(scope="module")
def library(tmp_path_factory):
    built = tmp_path_factory.mktemp("library") / "faulty.so"
    source = ROOT / "tests" / "faulty_library.c"
    subprocess.run(["cc", "-shared", "-fPIC", source, "-o", built], check=True)
    return built


def faulty(folder, library, *ways):
    """A controller for each way in which the library can end."""
    for way in ways:
        (folder / f"{way}.in").write_text(way)
    table = 'controller.{0} = {{library = "{1}", config = "{0}.in"}}\n'
    return "".join(table.format(way, library) for way in ways)


def stalled_process(folder):
    marker = folder / "stall.in.tried"
    wait_for(lambda: marker.exists() and marker.read_text())
    return int(marker.read_text())


def start(folder, *options):
    command = [Path(sys.executable).with_name("discon"), "run", "s.toml", "--json", *options]
    return subprocess.Popen(command, cwd=folder, stdout=subprocess.PIPE, text=True)


def test_results_are_alike_everywhere_and_only_changed_cases_run_again(tmp_path):
    (tmp_path / "s.toml").write_text(SWEEP)
    serial = run(tmp_path, "--workers", 1, "--out", "serial")
    parallel = run(tmp_path, "--workers", 2)
    assert (serial["cases"], serial["figures"]) == (parallel["cases"], parallel["figures"])
    wind = {"turbulence_class": "B", "grid_points": 3, "mean_m_s": 16, "seed": 2}
    alone = simulate(tmp_path, duration_s=4, wind=wind).statistics
    assert serial["cases"][-1]["statistics"]["del"] == pytest.approx(alone["del"], rel=1e-3)
    assert len({case["statistics"]["del"]["tower_base_knm"] for case in serial["cases"]}) == 4

    before = stamps(tmp_path)
    (cut := next(path for path in before if "-8mps-seed-1" in str(path))).write_text("")
    renamed = "controller.renamed = {}\nsite.mean_wind_m_s = 7\n"
    (tmp_path / "s.toml").write_text(SWEEP.replace("[1, 2]", "[1, 3]") + renamed)
    again = run(tmp_path, "--prune")
    assert again["counts"] == {"finished": 4, "failed": 0, "reused": 1}
    after = stamps(tmp_path)
    assert len(after) == 4 and cut in after and len(before.items() & after.items()) == 1

    paths = discon_json("report", "out/s", cwd=tmp_path)
    assert "MWh a year" in Path(paths["report"]).read_text()
    assert len(Path(paths["cases"]).read_text().splitlines()) == 5


def test_failures_are_listed_while_the_rest_go_on(tmp_path, library):
    ways = faulty(tmp_path, library, "crash", "exit", "killed", "worker", "drift", "fine")
    missing = 'controller.missing.config = "gone.toml"\n'
    (tmp_path / "s.toml").write_text(FAULTY + ways + missing)
    causes = {case["controller"]: case["cause"] for case in run(tmp_path, fails=True)["cases"]}
    assert "crashed (Segmentation fault)" in causes.pop("crash")
    assert "exit code 0. It last printed: no table for this turbine" in causes.pop("exit")
    assert "gone.toml does not exist" in causes.pop("missing")
    assert "drift.in changed while" in causes.pop("drift")
    assert causes == {"killed": "", "worker": "", "fine": ""}
    assert len(stamps(tmp_path)) == 3
    wait_for(lambda: has_ended(int((tmp_path / "worker.in.tried").read_text())))


def test_a_case_that_hangs_is_ended(tmp_path, library):
    limit = "time_limit_s = 0.5\n"
    (tmp_path / "s.toml").write_text(FAULTY + limit + faulty(tmp_path, library, "hang"))
    done = discon("run", "s.toml", cwd=tmp_path)
    assert done.returncode == 1 and "hang, 8 m/s, seed 1: it ran for longer" in done.stdout


def test_a_killed_sweep_leaves_no_process_and_resumes(tmp_path, library):
    (tmp_path / "s.toml").write_text(FAULTY + faulty(tmp_path, library, "fine", "stall", "last"))
    with start(tmp_path, "--workers", "1") as process:
        stalled = stalled_process(tmp_path)
        with pytest.raises(PydisconError, match="another run"), claimed(tmp_path / "out" / "s"):
            pass
        process.kill()
    began = time.monotonic()
    wait_for(lambda: has_ended(stalled))
    assert time.monotonic() - began < 50  # so it did not end by itself
    statuses = [entry.status for entry in read_record(tmp_path / "out" / "s").cases]
    assert statuses == ["finished", "waiting", "waiting"]
    before = stamps(tmp_path)
    assert run(tmp_path)["counts"] == {"finished": 3, "failed": 0, "reused": 1}
    assert before.items() < stamps(tmp_path).items()


def test_dask_gives_the_same_results_after_losing_a_worker(tmp_path, library):
    from distributed import LocalCluster

    ways = "controller.ours = {}\n" + faulty(tmp_path, library, "stall", "crash")
    (tmp_path / "s.toml").write_text(FAULTY + ways)
    cluster = LocalCluster(
        n_workers=1,
        threads_per_worker=2,
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
        local_directory=str(tmp_path / "dask"),
    )
    with cluster, start(tmp_path, "--scheduler", cluster.scheduler_address) as process:
        stalled_process(tmp_path)
        psutil.Process(cluster.workers[0].pid).kill()
        on_dask = json.loads(process.communicate(timeout=120)[0])
    assert [case["status"] for case in on_dask["cases"]] == ["finished", "finished", "failed"]
    assert on_dask["cases"] == run(tmp_path, "--out", "local", fails=True)["cases"]


@needs_openfast
def test_a_sweep_in_openfast(tmp_path):
    controllers = 'controller = {ours = {}, rosco = {library = "rosco"}}'
    (tmp_path / "s.toml").write_text(f"duration_s = 2\nwind.mean_m_s = 16\n[sweep]\n{controllers}")
    result = run(tmp_path)
    assert result["simulator"] == "openfast" and result["counts"]["finished"] == 2
    assert len(list(tmp_path.glob("out/s/cases/*/run.openfast.txt"))) == 2


def test_a_folder_that_is_not_a_sweeps_is_refused(tmp_path):
    (tmp_path / "cases.csv").write_text("mine")
    with pytest.raises(PydisconError, match="not an empty folder"), claimed(tmp_path):
        pass


def test_pruning_spares_inputs_and_what_is_no_run(tmp_path):
    for name in ("old/.pydiscon-run", "taught/.pydiscon-run", "mine/notes.txt"):
        (tmp_path / "cases" / name).parent.mkdir(parents=True)
        (tmp_path / "cases" / name).touch()
    record = Record(name="s", simulator="builtin", duration_s=1, site=Site(), cases=[])
    prune(tmp_path, record, [tmp_path / "cases" / "taught" / "learned.json"])
    assert {path.name for path in (tmp_path / "cases").iterdir()} == {"taught", "mine"}


def test_a_scheduler_address_without_a_port_is_named():
    with pytest.raises(PydisconError, match=r"no Dask scheduler answers at 127\.0\.0\.1 .*port"):
        DaskPool("127.0.0.1", print).run([], print)


def test_the_time_left_allows_for_the_workers():
    counts = BatchProgress(62)
    counts.add(Outcome(wall_s=100), at_once=4)
    counts.add(Outcome(cause="diverged", wall_s=20), at_once=4)
    assert counts.text(100) == "2 of 62 done, 1 failed, about 15 min left"
