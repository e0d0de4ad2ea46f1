"""A host that plays prepared inputs to the library, in open loop."""

import json
import subprocess
import sys

import numpy as np
from helpers import ROOT
from weio.fast_output_file import FASTOutputFile

from pycore import library_path
from pycore.sim.library import Library, blank_records

STEP_S = 0.02


def play(folder, config, inputs, between=None, saves=(), first=0):
    """Returns demands and messages. `between` is called with the time, every 2 s."""
    folder.mkdir(exist_ok=True)
    (folder / "controller.toml").write_text(config)
    library = Library(library_path(), folder / "controller.toml", str(folder / "run"))
    records, demands, messages = blank_records(STEP_S), [], []

    def checkpoint(row, status):
        other = Library(library_path(), folder / f"{row}.chkp", "")
        messages.append(other.call(records, status))
        other.unload()

    try:
        if first:
            checkpoint(first, -9)
        for row in range(first, len(inputs)):
            if row in saves:
                checkpoint(row, -8)
            records[:130] = inputs[row]
            messages.append(library.call(records, 1 if row else 0))
            demands.append(records[41:48].copy())
            if between and row % 100 == 99:
                between(row * STEP_S)
    finally:
        messages.append(library.finish(records))
    return np.array(demands), " ".join(filter(None, messages)).replace("pydiscon: ", "")


def findings_in(folder, name="run"):
    return json.loads((folder / f"{name}.pydiscon.json").read_text())


def table_in(folder, name="run"):
    return FASTOutputFile(str(folder / f"{name}.pydiscon.out")).toDataFrame()


def steady(seconds):
    rows = np.tile(blank_records(STEP_S)[:130], (round(seconds / STEP_S), 1))
    rows[:, 1], rows[:, 19] = STEP_S * np.arange(len(rows)), 110
    return rows


def compiled(folder, name, *flags):
    source = ROOT / "tests" / "hosts" / f"{name}.c"
    subprocess.run(["cc", "-O1", source, "-o", folder / name, *flags], check=True)
    return folder / name


def wrapping(folder):
    return f'wrap.controller = ["{compiled(folder, "talker", "-shared", "-fPIC")}", "none"]\n'


def restore(path, folder):
    library, records = Library(library_path(), path, str(folder / "bench")), blank_records(0.0125)
    try:
        library.call(records, -9)
        records[[1, 19, 20]] = 100.0, 123.0, 123 / 97
        library.call(records, 1)
    finally:
        library.finish(records)
    return records


# Plays inputs[first:], saving before each row in `saves`, and stores the demands.
HOST = """
import ctypes, sys
import numpy as np
library, infile, first, *saves = sys.argv[1:]
discon, inputs, demands = ctypes.CDLL(library).DISCON, np.load("inputs.npy"), []
records, outcome = np.zeros(3300, np.float32), ctypes.c_int()
def call(status, name):
    records[[0, 48, 49, 50]] = status, 500, len(name), 4
    outname, message = (ctypes.create_string_buffer(x, 12601) for x in (b"host", b""))
    discon(records.ctypes, ctypes.byref(outcome), name.encode(), outname, message)
    assert outcome.value >= 0, message.value
if int(first):
    call(-9, infile)
for row in range(int(first), len(inputs)):
    if str(row) in saves:
        call(-8, f"{row}.chkp")
    records[:130] = inputs[row]
    call(1 if row else 0, infile)
    demands.append(records[41:47].copy())
call(-1, infile)
np.save("demands.npy", demands)
"""


def play_anew(folder, infile, first, *saves):
    command = [sys.executable, "-c", HOST, library_path(), infile, str(first), *map(str, saves)]
    subprocess.run(command, cwd=folder, check=True)
    return np.load(folder / "demands.npy")
