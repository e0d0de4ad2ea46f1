"""Checks that need cross compilers, for `make wine`. None runs Python on Windows or macOS."""

import os
import shutil
import subprocess
import sys

import pytest
from bridging import COMPILERS, SYSTEMS, Bladed, assert_feathered, recorded_inputs

from pycore import library_path
from pycore.bridge.libraries import write_bridge

SOURCE = library_path().with_name("source")
FLAGS = ["-O2", "-Wall", "-Wextra", "-Wshadow", "-Wconversion", "-Werror", "-I", SOURCE]
FLAGS += [f"-DPYTHON_MINOR={sys.version_info.minor}"]
ZIG = [sys.executable, "-m", "ziglang", "cc", "-target"]


def build_shim(compiler, family, target):
    files = [SOURCE / f"{name}.c" for name in ("entry", "sharing", "text", "embedded")]
    files += [SOURCE / "loader.c", SOURCE / "locate.c", *SOURCE.glob(f"*_{family}.c")]
    subprocess.run([*compiler, *FLAGS, "-shared", *files, "-o", target], check=True)
    return target


@pytest.mark.parametrize("system", SYSTEMS)
def test_the_bridge_compiles_without_warnings(system):
    files = [path for path in SOURCE.glob("bridge/*.c") if "posix" not in path.name]
    subprocess.run([COMPILERS[system], *FLAGS, "-fsyntax-only", *files], check=True)


@pytest.mark.parametrize("system", SYSTEMS)
def test_zigs_dll_gives_the_same_demands(system, tmp_path, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(shutil, "which", lambda _: None)
        library = write_bridge(system, tmp_path)
    arguments = tmp_path / "run", "# the defaults", recorded_inputs(40)
    bridged = Bladed(system, tmp_path).run(library, *arguments)
    direct = Bladed("linux", tmp_path).run(library_path(), *arguments, copy=False)
    assert bridged[:2] == direct[:2] and bridged[0] == 0
    assert bridged[2].tobytes() == direct[2].tobytes()


@pytest.mark.parametrize("processor", ["aarch64", "x86_64"])
def test_the_shim_links_for_macos(processor, tmp_path):
    library = build_shim([*ZIG, f"{processor}-macos"], "posix", tmp_path / "libdiscon.so")
    assert library.read_bytes().startswith(b"\xcf\xfa\xed\xfe")


def test_the_windows_shim_finds_its_environment_and_names_what_is_missing(tmp_path):
    lib = tmp_path / "énv" / "Lib" / "site-packages" / "pycore" / "lib"
    lib.mkdir(parents=True)
    library = build_shim([COMPILERS["win64"]], "windows", lib / "libdiscon.dll")
    (lib / "libdiscon_python.dll").touch()
    (tmp_path / "énv" / "pyvenv.cfg").write_text(f"home = Z:{tmp_path}\\base\r\n")
    bladed = Bladed("win64", tmp_path)

    def run():
        relative = os.path.relpath(library, tmp_path / "run")
        return bladed.run(relative, tmp_path / "run", "#", recorded_inputs(1), copy=False)

    assert_feathered(run(), "was not found for the packages in", "énv/Lib/site-packages")
    (tmp_path / "énv" / "Scripts").mkdir()
    (tmp_path / "énv" / "Scripts" / "python.exe").touch()
    assert_feathered(run(), "énv/Scripts/python.exe did not load", "was not found")
