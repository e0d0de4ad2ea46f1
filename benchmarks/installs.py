"""Audits a wheel, installs it outside the checkout, and runs the demo and OpenFAST there.

usage: python -m benchmarks.installs FILE.whl

This is the check for one Python, which CI runs. `benchmarks.pythons` tries them all.
"""

import json
import os
import subprocess
import sys
import tempfile
import zipfile
from collections.abc import Iterable, Mapping
from pathlib import Path

from benchmarks.campaign import ROOT
from docs.tools.follow import follow_quickly
from pycore.sim.openfast.runner import HOW_TO_GET, find_openfast

_CASE = "duration_s = 20\nsettle_s = 10\nstep_s = 0.0125\nwind.mean_m_s = 16\n"
_RATED_KW = 5000.0
_STORY = "is now tuned", "fatigue is down", "towards feather, and is trimmed", "Ice on the blades"


class CheckError(Exception):
    """The text says what failed."""


def environment(**changes: str | Path) -> dict[str, str]:
    """Ours, with nothing that leads back to this Python."""
    kept = {k: v for k, v in os.environ.items() if k not in ("PYTHONPATH", "PYTHONHOME")}
    return kept | {name: str(value) for name, value in changes.items()}


def output(
    *command: str | Path,
    cwd: Path,
    env: Mapping[str, str] | None = None,
    patience_s: float | None = None,
) -> str:
    name = f"`{Path(command[0]).name} {command[1]}`"
    try:
        done = subprocess.run(
            command,
            cwd=cwd,
            env=environment() if env is None else env,
            stdin=subprocess.DEVNULL,
            capture_output=True,
            text=True,
            errors="replace",
            timeout=patience_s,
        )
    except subprocess.TimeoutExpired:
        raise CheckError(f"{name} did not end in {patience_s} s") from None
    if done.returncode:
        said = f"{done.stdout[-3000:]}\n{done.stderr[-3000:]}"
        raise CheckError(f"{name} ended with {done.returncode}:\n{said}")
    return done.stdout.strip()


def audited(wheel: Path, folder: Path, build_paths: Iterable[Path]) -> Path:
    """The wheel with the manylinux tag that auditwheel grants it, in the new `folder`."""
    tools = Path(sys.executable).parent
    env = environment(PATH=f"{tools}{os.pathsep}{os.environ['PATH']}")  # for patchelf
    output(tools / "auditwheel", "repair", "--wheel-dir", folder, wheel, cwd=wheel.parent, env=env)
    [repaired] = folder.glob("*manylinux*.whl")
    with zipfile.ZipFile(repaired) as archive:
        contents = {name: archive.read(name) for name in archive.namelist()}
    # A copy of the DISCON library could not find them.
    if bundled := [name for name, content in contents.items() if ".libs/" in name and content]:
        raise CheckError(f"the wheel needs libraries that not every system has: {bundled}")
    for path in build_paths:
        if holders := [name for name, content in contents.items() if bytes(path) + b"/" in content]:
            raise CheckError(f"{holders} hold the build machine's path {path}")
    return repaired


def check_demo(discon: Path, folder: Path) -> None:
    headlines = json.loads(output(discon, "demo", "--json", cwd=folder))["headlines"]
    if missing := [words for words in _STORY if words not in " ".join(headlines)]:
        raise CheckError(f"the demo does not say {missing}")


def main(wheel: Path, folder: Path) -> None:
    if not find_openfast():
        raise CheckError(f"OpenFAST was not found; {HOW_TO_GET}.")
    wheel = audited(wheel, folder / "audited", [ROOT, Path(sys.prefix)])
    output(sys.executable, "-m", "venv", home := folder / "new environment", cwd=folder)
    discon = home / "bin" / "discon"
    output(home / "bin" / "pip", "install", wheel, cwd=folder)
    if not Path(output(discon, "lib", cwd=folder)).is_relative_to(home.resolve()):
        raise CheckError("the library is not the installed one")
    output(discon, "doctor", cwd=folder)
    check_demo(discon, folder)

    (folder / "case.toml").write_text(_CASE)
    run = output(discon, "run", "case.toml", "--simulator", "openfast", "--json", cwd=folder)
    power_kw = json.loads(run)["statistics"]["mean"]["power_kw"]
    if abs(power_kw / _RATED_KW - 1) > 0.03:
        raise CheckError(f"OpenFAST made {power_kw:.0f} kW")
    print(f"{wheel.name} runs the demo, and makes {power_kw:.0f} kW in OpenFAST.")
    follow_quickly(home, folder / "manual")


if __name__ == "__main__":
    if len(sys.argv) != 2 or not sys.argv[1].endswith(".whl"):
        sys.exit(__doc__)
    with tempfile.TemporaryDirectory() as scratch:
        try:
            main(Path(sys.argv[1]).absolute(), Path(scratch))
        except CheckError as error:
            sys.exit(str(error))
