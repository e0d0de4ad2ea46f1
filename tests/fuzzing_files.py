"""Damages good files at random, and gives them to our readers.

A reader must return, or raise a `PydisconError`. The tests make a short run. As a program this
makes a long one, with limits on time and memory too: `python tests/fuzzing_files.py SECONDS`.
"""

import gzip
import json
import lzma
import re
import shutil
import struct
import sys
import tempfile
import warnings
import zlib
from collections import Counter
from contextlib import contextmanager
from itertools import count
from pathlib import Path
from random import Random

import numpy as np

from pycore import Controller, PydisconError
from pycore.config.schema import read_setup
from pycore.files.documents import parse_toml
from pycore.logs.columns import read_channel_map
from pycore.logs.reader import read_stretches
from pycore.logs.writer import write_binary
from pycore.runtime.checkpoint import read_checkpoint
from pycore.sim.rosco import rosco_folder
from pycore.sim.sweep.plan import make_plan
from pycore.turbine.description import read_turbine
from pycore.turbine.importers.openfast import import_deck
from pycore.turbine.importers.rosco_input import RoscoInput

SAMPLES = Path(__file__).parent / "fixtures" / "format_1"
NUMBERS = (
    b"0 -1 1 2 7 0.5 1e-320 1e308 -1e308 1e999 nan inf 2147483647 99999999999999999999".split()
)
MARKS = [*(bytes([one]) for one in b"\"'[]{}(),;:=#!@*.-\t\n\r\0\xff "), b"\xff\xfe", b"\\u0000"]
PACKED = [struct.pack("<i", one) for one in (0, -1, 2**31 - 1)]
PACKED += [struct.pack(kind, one) for kind in "fd" for one in (np.nan, np.inf, 1e38, 1e-38)]
VALUES = [None, True, 0, -1, 2**40, 1e308, "", "nan", "AAAA", [], [[]], [0.5], {}, {"a": 1}]
_NUMBER = re.compile(rb"-?\d[\d.]*(?:[eE][-+]?\d+)?")


def mutated(content, random):
    """Often near the top, where a file declares its layout, and at a line's first number."""
    for _ in range(random.randint(1, 3)):
        at = random.randrange(min(len(content), random.choice([60, 600, 10**9, 10**9])) + 1)
        start, end = content.rfind(b"\n", 0, at) + 1, content.find(b"\n", at) + 1 or len(content)
        number = _NUMBER.search(content, random.choice([start, at]))
        edits = [
            (*(number.span() if number else (at, at)), random.choice(NUMBERS)),
            (at, at + random.randint(0, 1), random.choice(MARKS)),
            (at, at + len(packed := random.choice(PACKED)), packed),
            (at, at + 1, random.randbytes(1)),
            (at, len(content), b""),
            (start, end, content[start:end] * random.choice([0, 2])),
            (at, end - 1, b""),
            (at, at, random.choice([*MARKS, b"9", b"a.", b"_", b"1 "]) * 50_000),
        ]
        [(first, last, new)] = random.choices(edits, [8, 3, 1, 1, 1, 2, 1, 1])
        content = content[:first] + new + content[last:]
    return content


def restructured(content, random):
    """A checkpoint with one part replaced or left out, and with a true CRC, so that it is read."""
    envelope = json.loads(content)
    parent, key = envelope, "checkpoint"
    while isinstance(part := parent[key], dict | list) and part and random.random() < 0.9:
        parent, key = (
            part,
            random.choice(list(part) if isinstance(part, dict) else range(len(part))),
        )
    parent[key] = random.choice(VALUES)
    if parent is not envelope and random.random() < 0.2:
        del parent[key]
    envelope["crc32"] = zlib.crc32(json.dumps(envelope["checkpoint"]).encode())
    return json.dumps(envelope).encode()


def read_evenly(path):
    for log in read_stretches(path, None, -np.inf, np.inf):
        assert np.isfinite(log.time).all() and 0 < log.step_s < np.inf
        assert {len(values) for values in log.signals.values()} == {len(log.time)}


def logs(folder):
    time = np.arange(60) * 0.05
    rows = np.column_stack([time, 1100 + 20 * np.sin(time), 72 * time % 360, 40 + np.cos(time)])
    table = "".join(",".join(f"{value:.3f}" for value in row) + "\n" for row in rows)
    plain = "Time [s],GenSpeed [rpm],Azimuth [deg],GenTq [kN-m]\n" + table
    dated = re.sub(r"(?m)^(?=\d)", "31.1.2026 12:00:0", plain.replace(",", ";").replace(".", ","))
    rosco = " ROSCO\n Time GenSpeed Azimuth GenTq\n (sec) - - -\n" + table.replace(",", " ")
    files = {
        "plain.csv": plain.encode(),
        "iso.csv": re.sub(r"(?m)^(?=\d)", "2026-01-31T12:00:0", plain).encode(),
        "dated.csv": ("Anlage 7\n\n" + dated).encode("cp1252"),
        "wide.csv": plain.encode("utf-16"),
        "packed.csv.gz": gzip.compress(plain.encode(), mtime=0),
        "rosco.dbg2": rosco.encode(),
        "own.out": (SAMPLES / "run.pydiscon.out").read_bytes(),
    }
    for name, content in files.items():
        (folder / name).write_bytes(content)
    signals = dict(zip(("time", "generator_speed", "azimuth"), rows.T, strict=False))
    write_binary(folder / "run.outb", signals, "")
    return [(folder / name, folder / name, read_evenly) for name in (*files, "run.outb")]


def paired_logs(folder):
    """Of the formats that declare their counts in one file, and hold the values in another."""
    time = np.arange(60) * 0.05
    values, rule = np.column_stack([1000 * time, 1100 + 20 * np.sin(time)]), "_" * 120
    hawc2 = [rule, " Version ID : 1", "Time :", "Date :", rule, " Result file : h.dat", rule]
    hawc2 += [" Scans Channels Time [sec] Format", " 60 2 3.0 BINARY", "", " Channel", ""]
    hawc2 += [f"{1:6d}      {'Time':31s}{'s':11s}Time", f"{2:6d}      {'Omega':31s}{'rad/s':11s}-"]
    bladed = "FILE b.$05|ACCESS D|FORM U|RECL 4|FORMAT R*4|NDIMENS 2|DIMENS 2 60|GENLAB 'Group'|"
    bladed += "VARIAB 'Rotor speed' 'Generator speed'|VARUNIT A/T A/T|AXISLAB 'Time'|AXIUNIT T|"
    bladed += "AXIMETH 2|MIN 0.0|STEP 0.05|NVARS 0|"
    flex = struct.pack("<2i60s2i5i4f", 0, 0, bytes(60), 0, 0, 2, 1, 2, 0, 0, 0, 0.05, 1, 1)
    files = {
        "h.sel": "\n".join([*hawc2, rule, "Scale factors:", "0.001", "0.001"]).encode(),
        "h.dat": values.T.astype("<i2").tobytes(),
        "b.%05": bladed.replace("|", "\n").encode(),
        "b.$05": values.astype("<f4").tobytes(),
        "f.int": flex + values.astype("<i2").tobytes(),
        "f.sensor": b"List\nNo\n1 1 0 1 0 kNm GenTq Torque\n2 1 0 1 0 rpm GenSpeed Speed\n",
    }
    for name, content in files.items():
        (folder / name).write_bytes(content)
    opened = {"h": "h.sel", "b": "b.$05", "f": "f.int"}
    return [(folder / name, folder / opened[name[0]], read_evenly) for name in files]


def documents(folder):
    def read_sweep(path):
        make_plan({"sweep": {}} | parse_toml(path, "case file"), path.name)

    readers = {
        "controller.toml": read_setup,
        "turbine.json": read_turbine,
        "case.toml": read_sweep,
        "commands/sweep.toml": read_sweep,
        "commands/channels.toml": read_channel_map,
    }
    copies = [Path(shutil.copy(SAMPLES / name, folder)) for name in readers]
    shutil.copy(SAMPLES / "inflow.json", folder)
    return list(zip(copies, copies, readers.values(), strict=True))


def deck(folder, main="NREL-5MW/NREL-5MW.fst"):
    """Each file that the import reads, and of the many polars only one."""
    name, _, inner = main.partition("/")
    shutil.copytree(rosco_folder() / "Examples" / "Test_Cases" / name, folder / name)
    read, main = [], folder / name / inner
    with _opened(read):
        read_deck(main)
    polars = [path for path in read if path.parent.name == "Airfoils"]
    return [(path, main, read_deck) for path in dict.fromkeys(read) if path not in polars[1:]]


def read_deck(main):
    import_deck(main)
    RoscoInput.of_deck(main).number("VS_RtPwr")


def floating_deck(folder):
    return deck(folder, "IEA-15-240-RWT/IEA-15-240-RWT-UMaineSemi/IEA-15-240-RWT-UMaineSemi.fst")


@contextmanager
def _opened(paths):
    plain = Path.open
    Path.open = lambda path, *more: (plain(path, *more), paths.append(path))[0]
    try:
        yield
    finally:
        Path.open = plain


def checkpoints(folder):
    path = Path(shutil.copy(SAMPLES / "state.chkp", folder))
    return [(path, path, read_checkpoint)]


def restores(folder):
    packed = (SAMPLES / "checkpoints" / "starts_and_stops_1320.chkp.xz").read_bytes()
    (path := folder / "state.chkp").write_bytes(lzma.decompress(packed))
    return [(path, path, lambda path: Controller.restore(path).close())]


# Each makes its good files in a folder, and gives (file to damage, file to open, reader) for each.
TARGETS = {
    one.__name__: one
    for one in (logs, paired_logs, documents, deck, floating_deck, checkpoints, restores)
}


def trial(target, files, seed):
    """Whether the file that this seed damages is "read" or "refused"."""
    random = Random(seed)
    damaged, opened, reader = files[seed % len(files)]
    good = damaged.read_bytes()
    damaged.write_bytes((restructured if target == "restores" else mutated)(good, random))
    try:
        with warnings.catch_warnings(action="ignore"):
            reader(opened)
    except PydisconError:
        return "refused"
    except Exception as error:
        error.add_note(f"With seed {seed} of {target}, in {damaged.name}.")
        raise
    finally:
        damaged.write_bytes(good)
    return "read"


class TooSlow(BaseException):
    """No reader can take it for a fault of its file."""


def _long_run(seconds, targets):
    import logging
    import resource
    import signal
    import time
    import traceback

    def too_slow(*_):
        raise TooSlow

    logging.disable()
    signal.signal(signal.SIGPROF, too_slow)
    resource.setrlimit(resource.RLIMIT_AS, (4 << 30, 4 << 30))
    places = set()
    for target in targets:
        with tempfile.TemporaryDirectory() as folder:
            files, outcomes = TARGETS[target](Path(folder)), Counter()
            until_s = time.process_time() + seconds / len(targets)
            for seed in count():
                signal.setitimer(signal.ITIMER_PROF, 3)
                try:
                    outcomes[trial(target, files, seed)] += 1
                except (Exception, TooSlow) as error:
                    outcomes["FAILED"] += 1
                    frames = traceback.extract_tb(error.__traceback__)
                    last = [one for one in frames if "pycore" in one.filename][-1:] or frames[-1:]
                    if (place := f"{last[0].filename}:{last[0].lineno}") not in places:
                        print(f"{target}, seed {seed}: {place}: {error!r:.150}", flush=True)
                    places.add(place)
                signal.setitimer(signal.ITIMER_PROF, 0)
                if time.process_time() > until_s:
                    break
        print(target, dict(outcomes), flush=True)
    return bool(places)


if __name__ == "__main__":
    sys.exit(_long_run(float(sys.argv[1]), sys.argv[2:] or list(TARGETS)))
