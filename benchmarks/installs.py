"""Installs a wheel, an sdist and a git URL on each Python, and runs the demo and OpenFAST there.

usage: python -m benchmarks.installs [PYTHON ... | FILE.whl]

Without arguments it looks for 3.11, 3.12 and 3.13, on the path and among pyenv's. It installs the
last commit, each time into a new environment outside the checkout, and one at a time.
Given a wheel, it tries only that, on this Python, and stores no result.
"""

import json
import os
import resource
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

from benchmarks.campaign import ROOT, publish
from pycore.sim.openfast.runner import HOW_TO_GET, find_openfast

VERSIONS = "3.11", "3.12", "3.13"
FORMS = "wheel", "sdist", "git"
_CASE = "duration_s = 20\nsettle_s = 10\nstep_s = 0.0125\nwind.mean_m_s = 16\n"
_RATED_KW = 5000.0
_STORY = "is now tuned", "fatigue is down", "towards feather, and is trimmed", "Ice on the blades"


class CheckError(Exception):
    """The text says what failed."""


def _output(*command: str | Path, cwd: Path) -> str:
    """Nothing in its environment leads back to this Python."""
    environment = {k: v for k, v in os.environ.items() if k not in ("PYTHONPATH", "PYTHONHOME")}
    done = subprocess.run(command, cwd=cwd, env=environment, capture_output=True, text=True)
    if done.returncode:
        print(done.stdout[-3000:], done.stderr[-3000:], file=sys.stderr)
        raise CheckError(f"`{Path(command[0]).name} {command[1]}` ended with {done.returncode}")
    return done.stdout.strip()


def _children_cpu_s() -> float:
    return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])


def find_python(version: str) -> str | None:
    pyenv = Path(os.environ.get("PYENV_ROOT", Path.home() / ".pyenv")) / "versions"
    named = shutil.which(f"python{version}")
    for candidate in [*map(str, sorted(pyenv.glob(f"{version}.*/bin/python"))), named]:
        if candidate and not subprocess.run([candidate, "-V"], capture_output=True).returncode:
            return candidate
    return None


def _package(form: str, python: Path, clone: Path, folder: Path) -> str:
    """What a user would give to pip."""
    if form == "git":
        return f"git+{clone.as_uri()}"
    _output(python, "-m", "venv", builder := folder / "builder", cwd=folder)
    _output(builder / "bin" / "pip", "install", "build", cwd=folder)
    _output(builder / "bin" / "pyproject-build", f"--{form}", "-o", folder / "dist", cwd=clone)
    [package] = (folder / "dist").iterdir()
    return str(package)


def check(package: str, python: str, folder: Path) -> dict[str, Any]:
    _output(python, "-m", "venv", home := folder / "new environment", cwd=folder)
    discon = home / "bin" / "discon"
    _output(home / "bin" / "pip", "install", package, cwd=folder)
    if not Path(_output(discon, "lib", cwd=folder)).is_relative_to(home.resolve()):
        raise CheckError("the library is not the installed one")
    _output(discon, "doctor", cwd=folder)

    began_s = _children_cpu_s()
    headlines = json.loads(_output(discon, "demo", "--json", cwd=folder))["headlines"]
    demo_cpu_s = _children_cpu_s() - began_s
    if missing := [words for words in _STORY if words not in " ".join(headlines)]:
        raise CheckError(f"the demo does not say {missing}")

    (folder / "case.toml").write_text(_CASE)
    run = _output(discon, "run", "case.toml", "--simulator", "openfast", "--json", cwd=folder)
    power_kw = json.loads(run)["statistics"]["mean"]["power_kw"]
    if abs(power_kw / _RATED_KW - 1) > 0.03:
        raise CheckError(f"OpenFAST made {power_kw:.0f} kW")
    return {"passed": True, "demo_cpu_s": demo_cpu_s, "openfast_power_kw": power_kw}


def main(pythons: list[str], scratch: Path) -> int:
    if not find_openfast():
        sys.exit(f"OpenFAST was not found; {HOW_TO_GET}.")
    if len(pythons) == 1 and pythons[0].endswith(".whl"):
        print(check(str(Path(pythons[0]).absolute()), sys.executable, scratch))
        return 0
    found = {} if pythons else {version: find_python(version) for version in VERSIONS}
    results: dict[str, Any] = {version: "not found" for version, at in found.items() if not at}
    _output("git", "clone", ROOT, clone := scratch / "clone", cwd=scratch)
    passed = not results
    for python in pythons or filter(None, found.values()):
        python = os.path.abspath(shutil.which(python) or python)  # noqa: PTH100 (links stay)
        version = _output(python, "-V", cwd=scratch).removeprefix("Python ")
        for form in FORMS:
            with tempfile.TemporaryDirectory(dir=scratch) as folder:
                try:
                    package = _package(form, Path(python), clone, Path(folder))
                    outcome = check(package, python, Path(folder))
                except CheckError as error:
                    outcome, passed = {"passed": False, "cause": str(error)}, False
            results.setdefault(version, {})[form] = outcome
            print(version, form, outcome, file=sys.stderr, flush=True)
    publish("installs", results)
    return 0 if passed else 1


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch_folder:
        sys.exit(main(sys.argv[1:], Path(scratch_folder)))
