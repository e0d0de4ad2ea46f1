"""Any DISCON library, loaded into this process, with the strings that a host owes it."""

import _ctypes
import ctypes
import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
from _cffi_backend import FFI  # type: ignore[import-untyped]

from pycore.arrays import Floats
from pycore.errors import PydisconError
from pycore.step.host.records import Record

RECORD_COUNT = 3300
OUTNAME_BYTES = 12601
_MESSAGE_BYTES = 8197


class Library:
    def __init__(self, path: Path, config: Path, outname: str, function: str = "DISCON") -> None:
        self.path = path
        try:
            self._handle = ctypes.CDLL(str(path.absolute()))
            self._function = self._handle[function]
        except (OSError, AttributeError) as error:
            raise PydisconError(
                f"{path} did not load as a DISCON library ({error}); check the path and that it "
                "was built for this machine."
            ) from None
        self._function.restype = None
        self._function.argtypes = [ctypes.c_void_p] * 5
        self.address = ctypes.cast(self._function, ctypes.c_void_p).value
        self._infile = ctypes.create_string_buffer(os.fsencode(config))
        self._outname = ctypes.create_string_buffer(os.fsencode(outname), OUTNAME_BYTES)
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

    def call_in_place(self, records: Any, infile: Path | None = None) -> str:
        """As `call`, on a host's own array from cffi, with the status that is in it."""
        name = ctypes.create_string_buffer(os.fsencode(infile)) if infile else self._infile
        own = {record: records[record.at] for record in self.lengths}
        for record, length in (self.lengths | {Record.INFILE_LENGTH: len(name)}).items():
            records[record.at] = length
        outcome, (_, outname, message) = ctypes.c_int(0), self.buffer_addresses()
        address = int(FFI().cast("uintptr_t", records))
        self._function(address, ctypes.addressof(outcome), ctypes.addressof(name), outname, message)
        for record, value in own.items():
            records[record.at] = value
        return self.report(outcome.value)

    def take_channels(self, outname: str) -> str:
        """The logging channels that it wrote over the output name, which is then put back."""
        written, self._outname.value = self._outname.value, os.fsencode(outname)
        return "" if written == self._outname.value else written.decode(errors="replace")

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
            self.unload()

    def unload(self) -> None:
        unload = getattr(_ctypes, "FreeLibrary" if os.name == "nt" else "dlclose")
        unload(self._handle._handle)
