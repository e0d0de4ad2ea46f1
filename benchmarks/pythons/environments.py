"""Fetches Pythons and OpenFASTs, builds the last commit, and installs it. All is kept for reuse."""

import os
import shutil
import sys
import tomllib
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Literal

from benchmarks.campaign import ROOT
from benchmarks.installs import CheckError, audited, environment, output

FOLDER = Path(os.environ.get("PYTHONS_FOLDER") or ROOT / ".cache" / "pythons").absolute()
DEBIAN_PYTHON = Path("/usr/bin/python3")
# What goes into a wheel.
_PRODUCT = "pycore", "discon", "build", "CMakeLists.txt", "pyproject.toml"
# A conda user has these from conda-forge, with its BLAS and its libstdc++. pip adds the rest.
_CONDA_PACKAGES = "numpy", "scipy", "pandas", "matplotlib-base", "cffi"


@dataclass(frozen=True)
class Row:
    kind: Literal["conda", "venv", "debian"]
    version: str
    form: Literal["wheel", "git", "sdist"]

    @property
    def name(self) -> str:
        return f"{self.kind}-{self.version}-{self.form}"


def _run(*command: str | Path) -> str:
    FOLDER.mkdir(parents=True, exist_ok=True)
    return output(*command, cwd=FOLDER, env=environment(PIP_COMPILE="0"))


def pip(prefix: Path, *arguments: str | Path) -> None:
    _run(prefix / "bin" / "python", "-m", "pip", *arguments)


def conda(name: str, *packages: str) -> Path:
    if not ((prefix := FOLDER / name) / "complete").exists():
        if not (micromamba := shutil.which("micromamba")):
            raise CheckError("micromamba is not on the path; install it, to fetch from conda-forge")
        shutil.rmtree(prefix, ignore_errors=True)
        channel = "--override-channels", "--channel", "conda-forge"
        _run(micromamba, "create", "--yes", "--no-pyc", "--prefix", prefix, *channel, *packages)
        (prefix / "complete").touch()
    return prefix


def conda_python(version: str) -> Path:
    """With no package but pip. A version that ends in `t` is free-threaded."""
    free = ["python-freethreading"] if version.endswith("t") else []
    prefix = conda(f"python-{version}", f"python={version.removesuffix('t')}", "pip", *free)
    return prefix / "bin" / "python"


def openfast(version: str) -> Path:
    """Beside a Python of Debian's version, whose library OpenFAST would find before Debian's."""
    python = f"python={debian_version() or '3.11'}"
    return conda(f"openfast-{version}", f"openfast={version}", python)


@cache
def debian_version() -> str:
    """Empty on any other system."""
    if not (Path("/etc/debian_version").exists() and DEBIAN_PYTHON.exists()):
        return ""
    return _run(DEBIAN_PYTHON, "-c", "import sysconfig; print(sysconfig.get_python_version())")


def parent_python(row: Row) -> tuple[Path, str]:
    """What a venv is made from, and who built that."""
    if row.kind == "debian":
        return DEBIAN_PYTHON, "Debian"
    pyenv = Path(os.environ.get("PYENV_ROOT", Path.home() / ".pyenv")) / "versions"
    for python in sorted(pyenv.glob(f"{row.version}.*[0-9]/bin/python")):
        return python, "pyenv"
    return conda_python(row.version), "conda-forge"


def _venv(python: Path, name: str) -> Path:
    if not ((prefix := FOLDER / name) / "bin" / "pip").exists():
        _run(python, "-m", "venv", prefix)
    return prefix


@cache
def source() -> Path:
    """A clone of the last commit. Files that have not changed keep their times, and their build."""
    if changed := _run("git", "-C", ROOT, "status", "--porcelain", *_PRODUCT):
        raise CheckError(f"the last commit is what gets installed, so commit first:\n{changed}")
    _run("git", "init", clone := FOLDER / "source")
    _run("git", "-C", clone, "fetch", ROOT, "HEAD")
    _run("git", "-C", clone, "checkout", "--force", "-B", "tested", "FETCH_HEAD")
    return clone


def _product_state() -> str:
    return _run("git", "-C", source(), "ls-tree", "HEAD", *_PRODUCT)


def _builder(version: str) -> Path:
    prefix = _venv(conda_python(version), f"builder-{version}")
    settings = tomllib.loads((source() / "pyproject.toml").read_text())
    pip(prefix, "install", "build", *settings["build-system"]["requires"])
    return prefix


@cache
def wheel(version: str) -> Path:
    """Built under conda-forge's Python, for every Python of that version."""
    builder = _builder(version)
    shutil.rmtree(dist := builder / "dist", ignore_errors=True)
    options = "--no-deps", "--no-build-isolation", f"--config-settings=build-dir={builder}/cmake"
    pip(builder, "wheel", *options, "--wheel-dir", dist, source())
    [built] = dist.glob("*.whl")
    return audited(built, dist / "audited", [FOLDER, ROOT, Path(sys.prefix)])


def _package(row: Row) -> str | Path:
    """What a user would give to pip."""
    if row.form == "wheel":
        return wheel(row.version)
    if row.form == "git":
        return f"git+{source().as_uri()}"
    builder = _builder(row.version)
    shutil.rmtree(dist := builder / "sdist", ignore_errors=True)
    _run(builder / "bin" / "pyproject-build", "--sdist", "--no-isolation", "-o", dist, source())
    [sdist] = dist.iterdir()
    return sdist


@cache
def installed(row: Row) -> Path:
    """The row's environment. pip builds a git URL or an sdist in isolation."""
    if row.kind == "conda":
        prefix = conda(row.name, f"python={row.version}", "pip", *_CONDA_PACKAGES)
    else:
        prefix = _venv(parent_python(row)[0], row.name)
    stamp = prefix / "installed"
    if not stamp.exists() or stamp.read_text() != _product_state():
        stamp.unlink(missing_ok=True)
        pip(prefix, "uninstall", "--yes", "pydiscon")
        # pip would keep the wheel of an sdist by its name, which does not change.
        fresh = ["--no-cache-dir"] if row.form == "sdist" else []
        pip(prefix, "install", *fresh, _package(row))
        stamp.write_text(_product_state())
    return prefix
