"""Any DISCON library, loaded into this process and called as OpenFAST calls it."""

import ctypes
import os
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from pycore.arrays import Floats
from pycore.errors import PydisconError
from pycore.step.records import Record

RECORD_COUNT = 3300
_MESSAGE_BYTES = 8197
_OUTNAME_BYTES = 12601


def blank_records(step_s: float, individual_pitch: bool = True) -> Floats:
    """The array as OpenFAST sets it up."""
    records = np.zeros(RECORD_COUNT, np.float32)
    for record, value in {
        Record.STEP: step_s,
        Record.INDIVIDUAL_PITCH: individual_pitch,
        Record.CONTACTOR: 1,
        Record.BLADE_COUNT: 3,
        Record.LOGGING_CAPACITY: 300,
        Record.LOGGING_START: 165,
        Record.OUTNAME_CAPACITY: _OUTNAME_BYTES,
        Record.RECORD_COUNT: RECORD_COUNT,
    }.items():
        records[record.at] = value
    return records


class Library:
    def __init__(self, path: Path, config: Path, outname: str) -> None:
        self.path = path
        try:
            self._handle = ctypes.CDLL(str(path.absolute()))
            self._function = self._handle.DISCON
        except (OSError, AttributeError) as error:
            raise PydisconError(
                f"{path} did not load as a DISCON library ({error}); check the path and that it "
                "was built for this machine."
            ) from None
        self._function.restype = None
        self._function.argtypes = [ctypes.c_void_p] * 5
        self.address = ctypes.cast(self._function, ctypes.c_void_p).value
        self._infile = ctypes.create_string_buffer(os.fsencode(config))
        self._outname = ctypes.create_string_buffer(os.fsencode(outname), _OUTNAME_BYTES)
        self._message = ctypes.create_string_buffer(_MESSAGE_BYTES)
        self.lengths = {
            Record.INFILE_LENGTH: len(self._infile),
            Record.OUTNAME_LENGTH: len(self._outname.value) + 1,
            Record.MESSAGE_CAPACITY: _MESSAGE_BYTES,
        }

    def buffer_addresses(self) -> list[int]:
        return [ctypes.addressof(buffer) for buffer in (self._infile, self._outname, self._message)]

    def call(self, records: Floats, status: int) -> str:
        """One call. Returns the library's message, and raises its failure."""
        records[Record.STATUS.at] = status
        for record, length in self.lengths.items():
            records[record.at] = length
        outcome = ctypes.c_int(0)
        self._function(records.ctypes.data, ctypes.addressof(outcome), *self.buffer_addresses())
        return self.report(outcome.value)

    def report(self, outcome: int) -> str:
        """The message that goes with an aviFAIL of `outcome`; raised if that is negative."""
        text = self._message.value.decode(errors="replace").strip()
        if outcome < 0:
            raise PydisconError(f"{self.path.name} stopped the run: {text}")
        return text if outcome else ""

    def finish(self, records: Sequence[float] | Floats) -> str:
        """Make the last call and unload, so that a next run finds the library fresh."""
        try:
            return self.call(np.array([records[at] for at in range(RECORD_COUNT)], np.float32), -1)
        except PydisconError as error:
            return str(error)
        finally:
            ctypes.CDLL(None).dlclose(ctypes.c_void_p(self._handle._handle))
