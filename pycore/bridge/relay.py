"""Makes one host's calls on the in-process library, so that both routes run the same code."""

import ctypes
import math
import os
import struct
from contextlib import suppress
from pathlib import Path

from pycore.bridge.messages import MOST_RECORDS, WORD, BadMessage, Kind, pack
from pycore.bridge.places import Places
from pycore.errors import PydisconError
from pycore.files.documents import parse_toml
from pycore.installation import library_path
from pycore.runtime.checkpoint import read_checkpoint
from pycore.runtime.host import shown_record_count
from pycore.runtime.parameter_file import configuration_path
from pycore.step.host.records import GUARANTEED_COUNT, Record

_FIRST_CALL, _LAST_CALL, _SAVE, _RESTORE = 0, -1, -8, -9
_RECORD_BYTES = 4
_TEXT_BYTES = 16384
_LONGEST_NAME = 4096
# On Windows the library takes and gives strings in the code page, as with any host.
_ENCODING = ("mbcs", "replace") if os.name == "nt" else ("utf-8", "surrogateescape")

# During a call, the records that give the strings' sizes describe our buffers.
_LENGTHS = struct.Struct("<3f")
_LENGTHS_AT = slice(
    Record.MESSAGE_CAPACITY.at * _RECORD_BYTES, Record.OUTNAME_LENGTH * _RECORD_BYTES
)
_CAPACITY_AT = slice(
    Record.OUTNAME_CAPACITY.at * _RECORD_BYTES, Record.OUTNAME_CAPACITY * _RECORD_BYTES
)


class Relay:
    def __init__(self, places: Places) -> None:
        self._places = places
        self._discon = ctypes.CDLL(str(library_path())).DISCON
        self._discon.restype = None
        self._records = (ctypes.c_float * MOST_RECORDS)()
        self._bytes = memoryview(self._records).cast("B")
        self._outcome = ctypes.c_int()
        self._infile, self._outname, self._message = (
            ctypes.create_string_buffer(_TEXT_BYTES) for _ in range(3)
        )
        self._arguments = (
            self._records,
            ctypes.byref(self._outcome),
            self._infile,
            self._outname,
            self._message,
        )
        self._lengths = self._known_outname = b""
        self._record_count = 0

    def take_names(self, fields: list[bytes]) -> bytes:
        """Prepare a start, a save or a restore. The answer says how many records to send."""
        first, *names, was_read, content = fields
        if len(first) not in (
            GUARANTEED_COUNT * _RECORD_BYTES,
            Record.RECORD_COUNT * _RECORD_BYTES,
        ):
            raise BadMessage("has an impossible number of records")
        if any(b"\0" in name or len(name) > _LONGEST_NAME for name in names):
            raise BadMessage("has an impossible file name")
        records = memoryview(first.ljust(Record.RECORD_COUNT * _RECORD_BYTES, b"\0")).cast("f")
        status = records[Record.STATUS.at]
        status = round(status) if math.isfinite(status) else _SAVE
        folder, infile, outname = (name.decode(errors="surrogateescape") for name in names)
        with suppress(OSError):  # for whatever else the controller opens by a relative name
            os.chdir(self._places.locate(folder, "any").parent)
        if infile and status == _FIRST_CALL:
            infile = str(self._places.input_file(folder, infile, content if was_read[0] else None))
        elif infile:
            infile = str(self._places.locate(folder, infile))
        self._set_names(infile, outname and str(self._places.locate(folder, outname)))
        if status != _SAVE:
            declared = _declared_record_count(Path(infile), status)
            self._record_count = declared or shown_record_count(records.tolist())
        if self._record_count > MOST_RECORDS:
            raise PydisconError(
                f"the host's array has {self._record_count} records, and the bridge carries at "
                f"most {MOST_RECORDS}; set `host.record_count` to as many as you need."
            )
        return pack(Kind.COUNT, WORD.pack(self._record_count))

    def call(self, records: bytes) -> bytes:
        size = len(records)
        if size == 0 or size != self._record_count * _RECORD_BYTES:
            raise BadMessage("has another number of records than was agreed")
        self._bytes[:size] = records
        self._bytes[_LENGTHS_AT] = self._lengths
        if self._records[Record.OUTNAME_CAPACITY.at] > _TEXT_BYTES:
            self._records[Record.OUTNAME_CAPACITY.at] = _TEXT_BYTES
        self._discon(*self._arguments)
        for at in (_LENGTHS_AT, _CAPACITY_AT):
            self._bytes[at] = records[at]
        outname = message = b""
        if self._outname.value != self._known_outname:
            self._known_outname = self._outname.value
            outname = _as_utf8(self._known_outname)
        if self._outcome.value:
            message = _as_utf8(self._message.value).removeprefix(b"pydiscon: ")
        return pack(Kind.RESULT, bytes(self._outcome), bytes(self._bytes[:size]), outname, message)

    def finish(self) -> None:
        """The last call, for a host that went without one. After one, it does nothing."""
        self._records[Record.STATUS.at] = _LAST_CALL
        self._bytes[_LENGTHS_AT] = _LENGTHS.pack(_TEXT_BYTES, 0, 0)
        self._discon(*self._arguments)

    def _set_names(self, infile: str, outname: str) -> None:
        names = [name.encode(*_ENCODING) for name in (infile, outname)]
        if max(map(len, names)) >= _LONGEST_NAME:
            raise PydisconError("the host's paths are too long here; move the run higher up.")
        self._infile.value, self._outname.value = names
        self._known_outname = names[1]
        self._lengths = _LENGTHS.pack(_TEXT_BYTES, *(len(name) + 1 for name in names))


def _as_utf8(text: bytes) -> bytes:
    return text.decode(*_ENCODING).encode(errors="surrogateescape")


def _declared_record_count(infile: Path, status: int) -> int | None:
    """The user's `host.record_count`. Whatever is wrong with the file, the library will say."""
    with suppress(PydisconError):
        if status == _RESTORE:
            return read_checkpoint(infile).host.record_count
        host = parse_toml(configuration_path(infile), "configuration").get("host")
        count = host.get("record_count") if isinstance(host, dict) else None
        if isinstance(count, int) and count >= GUARANTEED_COUNT:
            return count
    return None
