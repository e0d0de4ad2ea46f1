"""Thirty days at 80 Hz from a C host whose time is float32: memory, and drift.

The host plays one recorded hour 720 times, in open loop. Ice comes and goes in it, so that the
controller has warnings to give and a baseline to learn. Like hours must give like demands.
"""

import json
import subprocess
import tempfile
import time
from pathlib import Path

import numpy as np
import psutil

from benchmarks.campaign import CASES, ROOT, job, publish
from pycore.installation import library_path
from pycore.logs.reader import read_log, read_output
from pycore.sim.open_loop import records_of
from pycore.sim.run import run_case

DAYS = 30
STEP_S, LOG_INTERVAL_S = 0.0125, 10.0
_HOUR_STEPS, _HOUR_ROWS = round(3600 / STEP_S), round(3600 / LOG_INTERVAL_S)
_WIDTH = 130
_CONFIG = f"imbalance.correct = true\nlog.interval_s = {LOG_INTERVAL_S}\n"


def _record_an_hour(scratch: Path) -> Path:
    ice = [{"ice": "start", "start_s": 300, "end_s": 900}]
    case = job("turbulent_12", "builtin", duration_s=3631, output_step_s=STEP_S, fault=ice).case
    log = read_log(Path(run_case(case, "hour", CASES, scratch / "hour", "builtin").output))
    records_of(log.between(30), _WIDTH)[:_HOUR_STEPS].tofile(path := scratch / "inputs.bin")
    return path


def _play(scratch: Path, inputs: Path) -> tuple[float, list[tuple[int, float]]]:
    """The peak memory in MB, and samples of the log's size and the resident memory."""
    host, source = scratch / "step_host", ROOT / "benchmarks" / "step_host.c"
    subprocess.run(["cc", "-O2", source, "-o", host, "-ldl"], check=True)
    (config := scratch / "controller.toml").write_text(_CONFIG)
    laps, log = DAYS * 24 - 1, scratch / "month.pydiscon.out"  # the host adds one
    command = [host, library_path(), config, scratch / "month", inputs, laps, 1024]
    samples = []
    with subprocess.Popen(list(map(str, command)), stdout=subprocess.PIPE, env={}) as running:
        process = psutil.Process(running.pid)
        while running.poll() is None:
            if log.exists() and (resident := process.memory_info().rss):
                samples.append((log.stat().st_size, resident / 2**20))
            time.sleep(0.1)
        printed = running.communicate()[0]
    if running.returncode:
        raise SystemExit(f"the host ended with {running.returncode}")
    return json.loads(printed)["peak_mb"], samples


def main(scratch: Path) -> None:
    peak_mb, samples = _play(scratch, _record_an_hour(scratch))
    sizes, resident_mb = np.transpose(samples)
    day = np.minimum(sizes / sizes[-1] * DAYS, DAYS - 1).astype(int) + 1
    log = read_output(scratch / "month.pydiscon.out")
    findings = json.loads((scratch / "month.pydiscon.json").read_text())

    def last_hour_less_second(name: str) -> float:
        hours = log.signals[name][: DAYS * 24 * _HOUR_ROWS].reshape(-1, _HOUR_ROWS)
        return float(np.abs(hours[-1] - hours[1]).max())

    figures = {
        "steps": DAYS * 24 * _HOUR_STEPS,
        "resident_mb_by_day": {
            str(one): float(np.median(resident_mb[day == one])) for one in (1, 2, 10, 20, DAYS)
        },
        "peak_mb": peak_mb,
        "float32_time_spacing_at_the_end_s": float(np.spacing(np.float32(DAYS * 86400))),
        "error_of_the_last_logged_time_s": float(log.time[-1] - DAYS * 86400),
        # The wind changes at every step, so a row that slipped by one would show.
        "last_hour_less_second": {
            "wind_m_s": last_hour_less_second("wind_speed"),
            "torque_demand_nm": last_hour_less_second("torque_demand"),
            "pitch_demand_rad": last_hour_less_second("pitch_demand"),
        },
        "torque_demand_sd_in_the_last_hour_nm": float(log["torque_demand"][-_HOUR_ROWS:].std()),
        "ice_warnings_in_the_last_day": sum(
            message["text"].startswith("Ice (warning)") and message["time_s"] > (DAYS - 1) * 86400
            for message in findings["messages"]
        ),
        "analyses_that_failed": [topic for topic in findings["topics"] if topic.endswith("failed")],
        "findings_kb": (scratch / "month.pydiscon.json").stat().st_size / 1e3,
    }
    publish("month", figures)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        main(Path(folder))
