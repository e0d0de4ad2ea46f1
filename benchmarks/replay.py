"""Speed and memory of `discon replay` on 50 Hz logs, up to a month of them, with every monitor.

Each log repeats ten minutes of the built-in turbine. The many files of a run are links to a few,
and their names give their times; the command reads and analyses every one. It needs 2 GB of disk,
and about a quarter of an hour of one core. The month's page is left in out/replay.html.

usage: python -m benchmarks.replay [long_logs] [short_logs] [hourly_logs]
"""

import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Sequence
from concurrent.futures import ProcessPoolExecutor
from contextlib import suppress
from datetime import datetime, timedelta
from pathlib import Path
from typing import Any

import numpy as np
import psutil

from benchmarks.campaign import CASES, ROOT, publish
from benchmarks.long_log import RATE_HZ as SIMULATED_HZ
from benchmarks.long_log import Table, stretch, write_binary, write_text
from pycore.logs.channels import CHANNELS

RATE_HZ = 50
START, NAMES = datetime(2026, 1, 1), "%Y%m%d_%H%M"
FAULTS = {
    "healthy": [],
    "iced": [{"ice": "moderate"}],
    "misaligned": [{"blades": [2], "pitch_error_deg": 1}],
}
# The month, in hours from its start.
ICED, MISSING, CORRUPT, MISALIGNED_FROM = range(180, 228), range(330, 342), 400, 480
# No monitor reads these. Without them, a day is within the limit on one log's size.
_UNUSED = ("thrust", "tower_base", "tip_deflection", "shaft_torque", "yaw_error")


def write_parquet(path: Path, table: Table, rate_hz: int, rows: int) -> None:
    import pandas as pd

    columns = {"Time [s]": np.arange(rows) / rate_hz}
    for name, values in table.items():
        some = values[:: SIMULATED_HZ // rate_hz].astype(np.float32)
        columns[f"{CHANNELS[name].column} [{CHANNELS[name].unit}]"] = np.resize(some, rows)
    # A dictionary would gain from the repeats, which no true log has.
    pd.DataFrame(columns).to_parquet(path, use_dictionary=False)


WRITERS: dict[str, Callable[[Path, Table, int, int], None]] = {
    "csv": write_text,
    "outb": write_binary,
    "parquet": write_parquet,
}


def simulate(folder: Path, state: str) -> Table:
    table = stretch(folder, fault=FAULTS[state])
    table["temperature"][:] = -5.0 if state == "iced" else 1.0
    return {name: values for name, values in table.items() if not name.startswith(_UNUSED)}


def write(path: Path, table: Table, hours: float) -> Path:
    with ProcessPoolExecutor(1) as pool:  # a child's peak memory starts from its parent's
        rows = round(hours * 3600 * RATE_HZ)
        pool.submit(WRITERS[path.suffix[1:]], path, table, RATE_HZ, rows).result()
    return path


def linked(folder: Path, logs: Sequence[Path | None], hours_each: float) -> list[str | Path]:
    """The arguments for these logs, one after another. None is a file that is missing."""
    folder.mkdir()
    for number, log in enumerate(logs):
        if log:
            name = f"{START + timedelta(hours=number * hours_each):{NAMES}}{log.suffix}"
            (folder / name).symlink_to(log)
    return [*sorted(folder.iterdir()), "--time-from-name", NAMES]


def replay(hours: float, *arguments: str | Path) -> tuple[dict[str, float], dict[str, Any]]:
    """Figures of the command and all its workers, from start to end; and what it printed."""
    program, began_s, own_mb = Path(sys.executable).with_name("discon"), time.monotonic(), 0.0
    with tempfile.TemporaryFile() as printed, tempfile.TemporaryDirectory() as kept:
        command = [
            program,
            "replay",
            *arguments,
            "--trend",
            "--workers",
            "1",
            "--out",
            kept,
            "--json",
        ]
        pid = subprocess.Popen(command, stdout=printed, stderr=subprocess.DEVNULL).pid
        while not (ended := os.wait4(pid, os.WNOHANG))[0]:
            with suppress(psutil.Error):
                own_mb = max(own_mb, psutil.Process(pid).memory_info().rss / 1e6)
            time.sleep(0.05)
        printed.seek(0)
        result = json.load(printed)
    processor_s = ended[2].ru_utime + ended[2].ru_stime
    figures = {
        "hours": hours,
        "processor_s": processor_s,
        "times_real_time": 3600 * hours / processor_s,
        "wall_s": time.monotonic() - began_s,
        "largest_process_mb": ended[2].ru_maxrss * 1024 / 1e6,
        "command_mb": own_mb,
        "load_average": os.getloadavg()[0],
    }
    return figures, result


def hours_by_verdict(result: dict[str, Any]) -> dict[str, list[dict[str, Any]]]:
    return {
        name: [
            {"verdict": one["verdict"]}
            | {f"{key}_h": one[f"{key}_s"] / 3600 for key in ("duration", "first", "last")}
            | ({"reason": one["reason"][:50]} if one["verdict"] == "unknown" else {})
            for one in monitor["totals"]
        ]
        for name, monitor in result["trend"]["monitors"].items()
    }


def long_logs(folder: Path, tables: dict[str, Table]) -> dict[str, Any]:
    figures = {}
    for kind in WRITERS:
        for hours in (2.4, 24):
            path = write(folder / f"long.{kind}", tables["misaligned"], hours)
            figures[f"one {kind} of {hours} h"] = replay(hours, path)[0]
            path.unlink()
    return figures


def short_logs(folder: Path, tables: dict[str, Table]) -> dict[str, Any]:
    figures = {}
    for kind in WRITERS:
        logs = [write(folder / f"short.{kind}", tables["misaligned"], 1 / 6)] * 144
        figures[f"144 {kind} of 10 min"] = replay(24, *linked(folder / kind, logs, 1 / 6))[0]
    return figures


def hourly_logs(folder: Path, tables: dict[str, Table]) -> dict[str, Any]:
    figures: dict[str, Any] = {}
    hourly = {state: write(folder / f"{state}.csv", tables[state], 1) for state in FAULTS}
    (corrupt := folder / "corrupt.csv").write_bytes(np.random.default_rng(1).bytes(100_000))
    month: list[Path | None] = [hourly["healthy"]] * MISALIGNED_FROM
    month += [hourly["misaligned"]] * (720 - MISALIGNED_FROM)
    month[ICED.start : ICED.stop] = [hourly["iced"]] * len(ICED)
    month[MISSING.start : MISSING.stop], month[CORRUPT] = [None] * len(MISSING), corrupt
    arguments = linked(folder / "days", month[:72], 1)
    figures["72 csv of 1 h"] = replay(72, *arguments)[0]
    arguments = [*linked(folder / "month", month, 1), "--report", ROOT / "out" / "replay.html"]
    measured, result = replay(720 - len(MISSING) - 1, *arguments)
    figures["a month of csv of 1 h"] = measured | {
        "logs": len(result["logs"]),
        "failed": [Path(one["log"]).name for one in result["failed"]],
        "trend": hours_by_verdict(result),
    }
    return figures


def main(folder: Path, chosen: Sequence[str]) -> None:
    """The parts that are not `chosen` keep their stored figures."""
    with ProcessPoolExecutor(1) as pool:
        tables = {state: pool.submit(simulate, folder, state).result() for state in FAULTS}
    figures = json.loads((CASES / "results" / "replay.json").read_text()) if chosen else {}
    figures["signals"] = len(tables["healthy"]) + 1
    parts = {part.__name__: part for part in (long_logs, short_logs, hourly_logs)}
    for name in chosen or parts:
        figures |= parts[name](folder, tables)
    publish("replay", figures)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch), sys.argv[1:])
