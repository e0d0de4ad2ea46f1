"""Shows that a change leaves every demand as it was, bit for bit, in closed loop.

usage: traces.py [--discon PROGRAM] [--store] [--samples FOLDER]

It uses only the command line and the library, so `--discon` may be that of any release. The stored
digests hold for one kind of processor and C library: elsewhere, `--store` them from the commit
before the change. `--samples` keeps the checkpoints with the steps that follow them.
"""

import argparse
import hashlib
import json
import lzma
import os
import shutil
import subprocess
import sys
import tempfile
import tomllib
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.campaign import CASES, ROOT
from pycore.config.text import toml_value
from pycore.sim.rosco import rosco_folder

STEP_S = 0.025
_INPUT_COUNT, _DEMAND_COUNT = 130, 7  # as in tap.c
_FOLLOWING_STEPS = 1440  # past the window's end, and the adjustment that follows it
_DIGESTS = CASES / "results" / "traces.json"


def _discon(program: str, folder: Path, *arguments: str, **environment: str) -> str:
    done = subprocess.run(
        [program, *arguments], cwd=folder, env=os.environ | environment, capture_output=True
    )
    if done.returncode:
        sys.exit(f"discon {' '.join(arguments)} failed: {done.stderr.decode()}")
    return done.stdout.decode()


def _furnish(program: str, folder: Path) -> None:
    """With the files that the cases name."""
    _discon(program, folder, "init", "tuned", "--rated-power-kw", "5000")
    (folder / "rosco").symlink_to(rosco_folder())
    for plugin in ("gust_relief.py", "tower_damper.py"):
        shutil.copy(ROOT / "examples" / plugin, folder)
    for source in (ROOT / "benchmarks" / "tap.c", ROOT / "tests" / "hosts" / "wrapped.c"):
        library = folder / f"{source.stem}.so"
        subprocess.run(["cc", "-shared", "-fPIC", source, "-o", library, "-ldl"], check=True)


def _trace(program: str, folder: Path, samples: Path | None, name: str, case: Any) -> str:
    def run(out: str, changes: dict[str, Any], **environment: str) -> None:
        lines = (f"{key} = {toml_value(value)}\n" for key, value in (case | changes).items())
        (folder / f"{name}.toml").write_text("".join(lines))
        arguments = "run", f"../{name}.toml", "--simulator", "builtin", "--out", out
        _discon(program, own, *arguments, **environment)

    (own := folder / name).mkdir()
    saves = [round(save_s / STEP_S) for save_s in case.pop("saves_s", ())]
    case["step_s"] = STEP_S
    run("setup", {"duration_s": 0.1})  # for its working copy of the configuration
    run(
        "run",
        {"controller": {"library": "tap.so", "config": f"{name}/setup/controller.toml"}},
        TAP_LIBRARY=_discon(program, folder, "lib").strip(),
        TAP_FILE="steps",
        TAP_SAVES=" ".join(map(str, saves)),
    )
    steps = np.fromfile(own / "steps", np.float32).reshape(-1, _INPUT_COUNT + _DEMAND_COUNT)
    for save in saves if samples else ():
        assert samples is not None
        following = np.asfortranarray(steps[save : save + _FOLLOWING_STEPS])
        inputs, demands = np.hsplit(following, [_INPUT_COUNT])
        np.savez_compressed(samples / f"{name}_{save}.npz", inputs=inputs, demands=demands)
        for file in own.glob(f"{save}.chkp*"):
            (samples / f"{name}_{file.name}.xz").write_bytes(lzma.compress(file.read_bytes()))
    return hashlib.sha256(steps[:, _INPUT_COUNT:].tobytes()).hexdigest()[:16]


def main() -> None:
    parser = argparse.ArgumentParser(usage=__doc__)
    parser.add_argument("--discon", default=str(Path(sys.executable).with_name("discon")))
    parser.add_argument("--store", action="store_true")
    parser.add_argument("--samples", type=Path)
    options = parser.parse_args()
    cases = tomllib.loads((CASES / "traces.toml").read_text())
    with tempfile.TemporaryDirectory(prefix="sample") as scratch:
        _furnish(options.discon, Path(scratch))
        trace = partial(_trace, options.discon, Path(scratch), options.samples)
        with ThreadPoolExecutor(os.cpu_count()) as pool:
            digests = dict(zip(cases, pool.map(trace, cases, cases.values()), strict=True))
    if options.store:
        _DIGESTS.write_text(json.dumps(digests, indent=1) + "\n")
    stored = json.loads(_DIGESTS.read_text())
    if changed := [name for name, digest in digests.items() if digest != stored.get(name)]:
        sys.exit(f"The demands differ in: {', '.join(changed)}.")
    print(f"The demands of all {len(digests)} traces are the stored ones, bit for bit.")


if __name__ == "__main__":
    main()
