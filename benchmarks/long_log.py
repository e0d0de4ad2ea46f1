"""Time and memory of `discon replay` on logs of up to a day, and its refusal of longer ones.

The logs repeat ten minutes of the built-in turbine with one blade 1° off. They need 2 GB of disk.
"""

import json
import os
import struct
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.campaign import publish
from pycore.arrays import Floats
from pycore.files.documents import validate
from pycore.logs.channels import CHANNELS
from pycore.logs.reader import read_output
from pycore.logs.size import MOST_ROWS, MOST_VALUES
from pycore.sim.case import Case
from pycore.sim.run import run_case

RATE_HZ = 100
CASE = {
    "step_s": 1 / RATE_HZ,
    "output_step_s": 1 / RATE_HZ,
    "wind": {"mean_m_s": 15, "turbulence_class": "B"},
    "fault": [{"blades": [2], "pitch_error_deg": 1}],
}

Table = dict[str, Floats]


def stretch(folder: Path, **changes: Any) -> Table:
    """Whole revolutions, so that repeats join up. In the files' units, and without time."""
    result = run_case(
        validate(CASE | changes, Case, "case"), "case", folder, folder / "run", "builtin"
    )
    log = read_output(Path(result.output)).between(60)
    first, *_, last = np.flatnonzero(np.diff(log["azimuth"]) < -np.pi) + 1
    signals = dict(log.signals) | {"temperature": np.full(len(log.time), 5.0)}
    del signals["time"]
    return {name: values[first:last] / CHANNELS[name].to_si for name, values in signals.items()}


def write_text(path: Path, table: Table, rate_hz: int, rows: int, german: bool = False) -> None:
    """`german`: UTF-16, semicolons, decimal commas, timestamps, a title and a last row cut off.

    Every ten minutes, a row is missing and an azimuth is wild.
    """
    channels = [CHANNELS[name] for name in ("time", *table)]
    values = np.column_stack(list(table.values()))[:: RATE_HZ // rate_hz]
    values[1000, list(table).index("azimuth")] += 150
    tails = ["".join(f",{value:.5g}" for value in row) + "\n" for row in values]
    with path.open("w", encoding="utf-16" if german else "utf-8") as file:

        def write(text: str) -> None:
            file.write(text.replace(",", ";").replace(".", ",") if german else text)

        write("Anlage 7\n\n" * german + ",".join(one.column for one in channels) + "\n")
        write(",".join(one.unit for one in channels) + "\n")
        for first in range(0, rows, len(tails)):
            seconds = np.arange(first, min(first + len(tails), rows)) / rate_hz
            stamps = np.datetime64("2026-01-31T12:00") + np.round(1e3 * seconds).astype("m8[ms]")
            times = (stamps if german else seconds).astype(str).tolist()
            lines = list(map(str.__add__, times, tails))
            write("".join(lines[:2000] + lines[2001:]))
        write("2026-02-0" * german)


def write_german(path: Path, table: Table, rate_hz: int, rows: int) -> None:
    write_text(path, table, rate_hz, rows, german=True)


def write_binary(path: Path, table: Table, rate_hz: int, rows: int) -> None:
    channels = [CHANNELS[name] for name in ("time", *table)]
    values = np.column_stack(list(table.values()))[:: RATE_HZ // rate_hz]
    scales = (32_000 / np.maximum(np.abs(values).max(axis=0), 1e-6)).astype("<f4")
    words = [one.column for one in channels] + [f"({one.unit})" for one in channels]
    with path.open("wb") as file:
        file.write(struct.pack("<2h2i2d", 4, 12, len(table), rows, 0, 1 / rate_hz))
        file.write(scales.tobytes() + bytes(4 * len(table) + 4))
        file.write("".join(word.ljust(12) for word in words).encode())
        for first in range(0, rows, len(values)):
            file.write(np.round(values[: rows - first] * scales).astype("<i2").tobytes())


def replay(path: Path) -> dict[str, Any]:
    began_s, program = time.perf_counter(), Path(sys.executable).with_name("discon")
    with tempfile.TemporaryFile() as printed:
        process = subprocess.Popen(
            [program, "replay", path, "--json"], stdout=printed, stderr=subprocess.DEVNULL
        )
        usage = os.wait4(process.pid, 0)[2]
        printed.seek(0)
        result = json.load(printed)
    figures = {
        "file_mb": path.stat().st_size / 1e6,
        "wall_s": time.perf_counter() - began_s,
        "processor_s": usage.ru_utime + usage.ru_stime,
    }
    if "error" in result:
        return figures | {"error": result["error"].replace(str(path), "LOG")}
    return figures | {
        "peak_mb": usage.ru_maxrss * 1024 / 1e6,
        "blade_2_deg": result["imbalance"]["pitch_error_deg"][1],
        "ice": result["ice"]["verdict"],
    }


def main() -> None:
    figures: dict[str, Any] = {"load_average_before": os.getloadavg()[0]}
    with tempfile.TemporaryDirectory() as folder:
        with ProcessPoolExecutor(1) as pool:  # a child's peak memory starts from its parent's
            table = pool.submit(stretch, Path(folder)).result()
        figures["signals"] = len(table) + 1
        most_rows = min(MOST_ROWS, MOST_VALUES // (len(table) + 1))
        logs: list[tuple[str, Callable[[Path, Table, int, int], None], int, int]] = [
            *((f"CSV, {hours} h at 20 Hz", write_text, 20, hours * 72_000) for hours in (1, 6, 24)),
            ("German CSV, 24 h at 10 Hz", write_german, 10, 24 * 36_000),
            ("CSV, at the limit", write_text, 50, most_rows),
            ("binary, 24 h at 20 Hz", write_binary, 20, 24 * 72_000),
            ("binary, a row past the limit", write_binary, 50, most_rows + 1),
            ("CSV, 5 % past the limit", write_text, 50, round(1.05 * most_rows)),
        ]
        for name, write, rate_hz, rows in logs:
            path = Path(folder, "log.outb" if write is write_binary else "log.csv")
            write(path, table, rate_hz, rows)
            figures[name] = {"hours": rows / rate_hz / 3600} | replay(path)
            path.unlink()
    publish("long_log", figures)


if __name__ == "__main__":
    main()
