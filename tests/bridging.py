"""What the bridge's tests share: a Bladed-like host for each system, and servers."""

import json
import os
import shutil
import signal
import subprocess
import sys
import time
from contextlib import contextmanager, suppress
from pathlib import Path

import numpy as np
from helpers import FIXTURES, ROOT

from pycore.installation import settings_path
from pycore.logs.reader import read_log
from pycore.sim.open_loop import records_of

# `make wine` adds win32 and win64.
SYSTEMS = os.environ.get("BRIDGE_SYSTEMS", "linux").split()
COMPILERS = {"linux": "cc", "win32": "i686-w64-mingw32-gcc", "win64": "x86_64-w64-mingw32-gcc"}
SECRET = "a-secret-for-these-tests"
# Only so that a hang fails the test.
PATIENCE_S = 120


def recorded_inputs(seconds):
    log = read_log(FIXTURES / "pitch_15.outb")
    return records_of(log.between(60, 60 + seconds), 130)


class Bladed:
    """tests/hosts/bladed.c, which runs a renamed copy of `library` in a folder of its own."""

    def __init__(self, system, folder):
        self.system = system
        program = folder / ("bladed" if system == "linux" else "bladed.exe")
        libraries = ["-ldl", "-lm"] if system == "linux" else []
        source = ROOT / "tests" / "hosts" / "bladed.c"
        subprocess.run([COMPILERS[system], "-O1", source, "-o", program, *libraries], check=True)
        self.command = [program] if system == "linux" else ["wine", program]

    def start(self, library, folder, parameters, inputs, *pause, copy=True, **variables):
        folder.mkdir(exist_ok=True)
        (folder / "DISCON.IN").write_bytes(parameters.replace("\n", "\r\n").encode())
        inputs.tofile(folder / "inputs.bin")
        if copy:
            library = "./" + Path(shutil.copy(library, folder / "discon.dll")).name
        return subprocess.Popen(
            [*self.command, library, *map(str, pause)],
            cwd=folder,
            env=variables if self.system == "linux" else os.environ | variables,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            encoding="utf-8" if self.system == "linux" else "cp1252",
        )

    def run(self, library, folder, parameters, inputs, **options):
        return finish(self.start(library, folder, parameters, inputs, **options), folder)


def finish(host, folder):
    """The host's exit status, what it printed, and its array after each call."""
    try:
        printed, _ = host.communicate("\n", timeout=PATIENCE_S)
    finally:
        host.kill()
    outputs = np.fromfile(folder / "outputs.bin", np.float32).reshape(-1, 184)
    return host.returncode, printed, outputs


def wait_for_pause(host):
    assert "paused\n" in iter(host.stdout.readline, "")


def assert_feathered(result, *words):
    status, printed, outputs = result
    assert status == 1 and "aviFAIL -1: pydiscon: " in printed, printed
    assert all(word in printed for word in words), printed
    assert list(outputs[-1, 41:45]) == 4 * [np.float32(1.5707963)] and outputs[-1, 46] == 0


def set_options(library, **options):
    with settings_path(library).open("a") as file:
        file.writelines(f"{key} = {value}\n" for key, value in options.items())


@contextmanager
def serving(folder, *options):
    """`discon serve` on a free port of loopback. Gives the process, with its `address`."""
    (folder / "secret").write_text(SECRET)
    command = [Path(sys.executable).with_name("discon"), "serve", "--json", *options]
    command += ["--listen", "127.0.0.1:0", "--secret-file", folder / "secret"]
    with subprocess.Popen(command, cwd=folder, stdout=subprocess.PIPE, text=True) as server:
        try:
            server.address = json.loads(server.stdout.readline())["address"]
            yield server
        finally:
            server.terminate()


def servers_in(folder):
    """The ids of the living Python processes that work in this test's own `folder`."""
    found = []
    for process in Path("/proc").glob("[0-9]*"):
        with suppress(OSError):
            is_here = (process / "cwd").readlink().is_relative_to(folder)
            if is_here and (process / "exe").readlink() == Path(sys.executable).resolve():
                found.append(int(process.name))
    return found


def wait_until(condition):
    deadline_s = time.monotonic() + PATIENCE_S
    while not condition():
        assert time.monotonic() < deadline_s
        time.sleep(0.05)


@contextmanager
def frozen(pid):
    os.kill(pid, signal.SIGSTOP)
    try:
        yield
    finally:
        with suppress(ProcessLookupError):
            os.kill(pid, signal.SIGCONT)
