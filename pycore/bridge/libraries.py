"""Makes a bridge library for a system, with its settings beside it."""

import importlib.util
import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Literal

from pycore.bridge.listener import parse_address
from pycore.bridge.secret import write_privately
from pycore.errors import PydisconError
from pycore.files.atomic import write_atomically
from pycore.files.text import read_bytes
from pycore.installation import library_path, place_for_copy, settings_path

System = Literal["linux", "win32", "win64"]

# As in discon/bridge/options.c.
_STAMP_MARK = b"pydiscon bridge settings at:"
_STAMP_BYTES = 1024
# What mingw-w64 and Zig call each processor.
_PROCESSORS = {"win32": ("i686", "x86"), "win64": ("x86_64", "x86_64")}
_SHARED_SOURCES = ("entry.c", "sharing.c", "text.c", "system_windows.c")


def write_bridge(system: System, target: Path, server: str = "", secret: str = "") -> Path:
    """Without a `server`, the library starts one with this installation's Python."""
    if server:
        parse_address(server)
    default_name = "libdiscon_bridge.so" if system == "linux" else f"discon_bridge_{system}.dll"
    target = place_for_copy(target, default_name)
    content = _built_for_linux() if system == "linux" else compile_for_windows(system)
    lines = ["# Leads the bridge library beside this file to its server.", "format_version = 1"]
    if server:
        lines += [f"server = {server}", f"secret = {secret}"]
    else:
        lines += [f"python = {sys.executable}"]
    lines += ["# The longest wait for a step, and for any other call, in seconds."]
    lines += ["timeout_s = 60", "start_timeout_s = 60", ""]
    write_privately(settings_path(target), os.fsencode("\n".join(lines)), replace=True)
    write_atomically(target, _stamped(content, settings_path(target)))
    target.chmod(0o755)
    return target


def is_bridge(library: Path) -> bool:
    return _STAMP_MARK in read_bytes(library, "library")


def _stamped(library: bytes, settings: Path) -> bytes:
    """With the settings' path written in, for a host that runs a copy from another folder."""
    stamp = _STAMP_MARK + os.fsencode(settings)
    if len(stamp) >= _STAMP_BYTES:
        return library
    return library.replace(_STAMP_MARK.ljust(_STAMP_BYTES, b"\0"), stamp.ljust(_STAMP_BYTES, b"\0"))


def _built_for_linux() -> bytes:
    if not (library := library_path().with_name("libdiscon_bridge.so")).is_file():
        raise PydisconError("only a Linux installation has the Linux bridge; run this on one.")
    return library.read_bytes()


def _compiler(system: str) -> list[str]:
    mingw, zig = _PROCESSORS[system]
    if program := shutil.which(f"{mingw}-w64-mingw32-gcc"):
        return [program, "-static-libgcc"]
    if importlib.util.find_spec("ziglang"):
        return [sys.executable, "-m", "ziglang", "cc", "-target", f"{zig}-windows-gnu"]
    raise PydisconError(
        f"the {system} bridge is compiled when you ask for it, and there is no compiler for that; "
        "run `pip install ziglang`, or install mingw-w64."
    )


def compile_for_windows(system: str) -> bytes:
    source = library_path().with_name("source")
    files = [source / name for name in _SHARED_SOURCES]
    files += sorted(set(source.glob("bridge/*.c")) - set(source.glob("bridge/*_posix.c")))
    with tempfile.TemporaryDirectory() as scratch:
        output = Path(scratch, "bridge.dll")
        command = [*_compiler(system), "-O2", "-s", "-shared", f"-I{source}", "-o", str(output)]
        command += [*map(str, files), "-lws2_32", "-lbcrypt"]
        done = subprocess.run(
            command, capture_output=True, text=True, errors="replace", check=False
        )
        if done.returncode:
            raise PydisconError(
                f"{command[0]} could not compile the {system} bridge "
                f"({done.stderr.strip()[-600:]}); repair or remove that compiler."
            )
        return output.read_bytes()
