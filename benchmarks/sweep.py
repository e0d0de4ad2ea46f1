"""A sweep of 60 cases: serially, on two processes, on a local Dask cluster, and through kills."""

import hashlib
import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

import psutil
from distributed import LocalCluster

from benchmarks.campaign import publish
from pycore.logs.reader import read_output

CASE_FILE = Path(__file__).with_suffix(".toml")


def start(out: Path, *options: str) -> subprocess.Popen[bytes]:
    program = Path(sys.executable).with_name("discon")
    command = [program, "run", CASE_FILE, "--out", out, "--json", *options]
    return subprocess.Popen(list(map(str, command)), stdout=subprocess.PIPE)


def finish(process: subprocess.Popen[bytes]) -> dict[str, Any]:
    """What it printed, and a digest of every signal of every run."""
    result: dict[str, Any] = json.loads(process.communicate()[0])
    result["ended_s"], digest = time.perf_counter(), hashlib.sha256()
    for case in result["cases"]:
        for values in read_output(
            Path(result["output"], case["folder"], "run.outb")
        ).signals.values():
            digest.update(values.tobytes())
    return result | {"signals": digest.hexdigest()}


def results_in(out: Path) -> dict[Path, int]:
    return {path: path.stat().st_mtime_ns for path in out.glob("cases/*/result.json")}


def wait_for(count: int, out: Path, process: subprocess.Popen[bytes]) -> None:
    while len(results_in(out)) < count:
        if process.poll() is not None:
            raise SystemExit("the sweep ended before it could be disturbed")
        time.sleep(0.1)


def timed(out: Path, workers: int) -> dict[str, Any]:
    began_s = time.perf_counter()
    result = finish(start(out, "--workers", str(workers)))
    return result | {"wall_s": result["ended_s"] - began_s}


def on_dask_losing_a_worker(out: Path) -> dict[str, Any]:
    with LocalCluster(
        n_workers=2,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
    ) as cluster:
        process = start(out, "--scheduler", cluster.scheduler_address)
        wait_for(20, out, process)
        psutil.Process(cluster.workers[0].pid).kill()
        return finish(process)


def killed_and_resumed_losing_a_worker(out: Path) -> dict[str, Any]:
    process = start(out, "--workers", "2")
    wait_for(20, out, process)
    started = psutil.Process(process.pid).children(recursive=True)
    process.kill()
    process.wait()
    time.sleep(1)
    left = sum(one.is_running() and one.status() != psutil.STATUS_ZOMBIE for one in started)
    before = results_in(out)
    process = start(out, "--workers", "2")
    wait_for(40, out, process)
    psutil.Process(process.pid).children()[0].kill()
    result = finish(process)
    run_again = len(before.items() - results_in(out).items())
    return result | {
        "kill": {"finished": len(before), "run_again": run_again, "processes_left": left}
    }


def main() -> None:
    load = os.getloadavg()[0]
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        serial, parallel = timed(folder / "serial", 1), timed(folder / "parallel", 2)
        others = {
            "two processes": parallel,
            "Dask, a worker killed": on_dask_losing_a_worker(folder / "dask"),
            "killed, resumed, a worker killed": (
                resumed := killed_and_resumed_losing_a_worker(folder / "resumed")
            ),
        }
    identical = {
        way: all(result[key] == serial[key] for key in ("cases", "figures", "signals"))
        for way, result in others.items()
    }
    figures = {
        "cases": serial["counts"]["finished"],
        "load_average_before": load,
        "serial_s": serial["wall_s"],
        "two_processes_s": parallel["wall_s"],
        "speed_up": serial["wall_s"] / parallel["wall_s"],
        "identical_to_serial": identical,
        "at_the_kill": resumed["kill"],
    }
    publish("sweep", figures)


if __name__ == "__main__":
    main()
