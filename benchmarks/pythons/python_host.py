"""A host that is itself Python. It needs no package, so any Python can run it.

usage: python_host.py threads CONFIG LIBRARY...
       python_host.py openfast LIBOPENFAST DECK

Each makes its calls from threads of its own, and fails if it has gained a second interpreter.
"""

import ctypes
import datetime
import math
import os
import sys
import threading
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from ctypes import byref, c_bool, c_double, c_float, c_int, create_string_buffer
from pathlib import Path

_SECOND = 80  # steps
_STEP_S, _STEPS = 1 / _SECOND, 17 * _SECOND
# As in OpenFAST's FAST_Library.h.
_INPUTS, _OUTPUTS, _NAME_BYTES, _TEXT_BYTES, _FATAL = 51, 4000, 20, 8197, 4


def run_turbine(library: str, config: str, start: threading.Barrier) -> None:
    """The speed swings about rated. A new thread takes over the calls each second."""
    discon = ctypes.CDLL(library).DISCON
    infile, outname = os.fsencode(config), os.fsencode(Path(library).with_suffix(""))
    records, outcome, message = (c_float * 84)(), c_int(), create_string_buffer(_TEXT_BYTES)

    def call(step: int) -> None:
        status = 0 if step == 0 else -1 if step == _STEPS else 1
        speed = 123 + 4 * math.sin(step * _STEP_S)
        pitch = records[44] if step else 0.1
        given = {1: status, 2: step * _STEP_S, 3: _STEP_S, 20: speed, 21: speed / 97, 61: 3}
        given |= {4: pitch, 33: pitch, 34: pitch}
        given |= {49: len(message), 50: len(infile), 51: len(outname)}
        for number, value in given.items():
            records[number - 1] = value
        discon(records, byref(outcome), infile, outname, message)
        if outcome.value < 0:
            sys.exit(message.value.decode())

    start.wait()
    call(0)
    for first in range(1, _STEPS, _SECOND):
        with ThreadPoolExecutor(1) as thread:
            list(thread.map(call, range(first, first + _SECOND)))


def run_turbines(config: str, *libraries: str) -> None:
    """Their first calls come at the same moment."""
    start = threading.Barrier(len(libraries))
    with ThreadPoolExecutor(len(libraries)) as threads:
        list(threads.map(lambda library: run_turbine(library, config, start), libraries))


def run_openfast(library: str, deck: str) -> None:
    fast, turbine = ctypes.CDLL(library), byref(c_int(0))
    level, message = c_int(), create_string_buffer(_TEXT_BYTES)

    def call(name: str, *before: object, after: Sequence[object] = ()) -> None:
        fast[f"FAST_{name}"](*before, byref(level), message, *after)
        if level.value >= _FATAL:
            sys.exit(message.value.decode())

    call("AllocateTurbines", byref(c_int(1)))
    count, step_s, end_s = c_int(), c_double(), c_double()
    path = create_string_buffer(os.fsencode(deck), _TEXT_BYTES)
    names = create_string_buffer(_OUTPUTS * _NAME_BYTES + 1)
    sizes = byref(c_int()), byref(count), byref(step_s), byref(c_double()), byref(end_s)
    call("Sizes", turbine, path, *sizes, after=(names, None, None))
    inputs, outputs = (c_double * _INPUTS)(), (c_double * _OUTPUTS)()
    arrays = turbine, byref(c_int(_INPUTS)), byref(count), inputs, outputs
    call("Start", *arrays)
    for _ in range(round(end_s.value / step_s.value)):
        call("Update", *arrays, byref(c_bool()))
    fast.FAST_End(turbine, byref(c_bool(False)))


def _libpythons() -> set[str]:
    lines = Path("/proc/self/maps").read_text().splitlines()
    return {line.split(maxsplit=5)[5] for line in lines if "/libpython3" in line}


def main(mode: str, *arguments: str) -> None:
    # Any program may look at a capsule, and on Python 3.11 that once hung the library's start.
    isinstance(datetime.datetime_CAPI, Sequence)
    run: Callable[..., None] = run_openfast if mode == "openfast" else run_turbines
    before = _libpythons()
    with ThreadPoolExecutor(1) as thread:
        thread.submit(run, *arguments).result()
    if _libpythons() != before or "pycore" not in sys.modules:
        sys.exit("the controller did not run in this interpreter")


if __name__ == "__main__":
    main(*sys.argv[1:])
