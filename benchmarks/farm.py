"""Turbines on threads of one C host, each with its own copy of the library."""

import json
import subprocess
from collections.abc import Sequence
from pathlib import Path

from pycore.arrays import Floats
from pycore.errors import PydisconError

INPUT_WIDTH = 130


def build_host(folder: Path) -> Path:
    host, source = folder / "farm_host", Path(__file__).with_name("farm_host.c")
    subprocess.run(["cc", "-O2", "-pthread", source, "-o", host, "-ldl"], check=True)
    return host


def run_farm(
    host: Path,
    folder: Path,
    libraries: Sequence[Path],
    inputs: Sequence[Floats],
    config: str = "",
    first_number: int = 1,
    pace_s: float = 0.0,
    spinning: bool = False,
) -> tuple[dict[str, float], list[bytes]]:
    """The host's figures, and each turbine's demands as stored. `inputs` has each one's rows."""
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "controller.toml").write_text(config)
    names = [f"farm.T{first_number + at}" for at in range(len(libraries))]
    for name, rows in zip(names, inputs, strict=True):
        rows.tofile(folder / f"{name}.inputs")
    pace_s *= -1 if spinning else 1
    command = [host, "controller.toml", "farm", first_number, len(inputs[0]), pace_s, *libraries]
    done = subprocess.run(
        list(map(str, command)), cwd=folder, env={}, capture_output=True, text=True, timeout=7200
    )
    if done.returncode:
        raise PydisconError(f"the farm ended with status {done.returncode}: {done.stdout}")
    return json.loads(done.stdout.splitlines()[-1]), [
        (folder / f"{name}.demands").read_bytes() for name in names
    ]
