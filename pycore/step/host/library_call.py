"""Calls another DISCON library, with strings of its own."""

from typing import Any

from pycore.step.block import Block, entry, zeros
from pycore.step.host.records import Record
from pycore.step.machine import Records, Text, call_discon, text_at

_LENGTHS = Record.INFILE_LENGTH, Record.OUTNAME_LENGTH, Record.MESSAGE_CAPACITY
_LENGTH_AT = tuple(record.at for record in _LENGTHS)


class LibraryCall(Block):
    """`library` is a `Library`, which holds the strings. With None, it must not be called."""

    library: Any
    function: int = 0
    infile: Text
    outname: Text
    message: Text
    lengths: list[float] = zeros(len(_LENGTHS))

    def __init__(self, library: Any) -> None:
        self.library = library
        addresses = library.buffer_addresses() if library else (0, 0, 0)
        self.infile, self.outname, self.message = map(text_at, addresses)
        if library:
            self.function = library.address
            self.lengths = [library.lengths[record] for record in _LENGTHS]

    @entry
    def update(self, records: Records) -> int:
        """Returns its aviFAIL."""
        return self.call_with(records, self.infile, self.lengths[0])

    def call_with(self, records: Records, infile: Text, infile_length: float) -> int:
        """The caller's own string lengths are put back."""
        own = zeros(len(_LENGTHS))
        for index in range(len(_LENGTHS)):
            own[index] = records[_LENGTH_AT[index]]
            records[_LENGTH_AT[index]] = self.lengths[index]
        records[Record.INFILE_LENGTH.at] = infile_length
        outcome = call_discon(self.function, records, infile, self.outname, self.message)
        for index in range(len(_LENGTHS)):
            records[_LENGTH_AT[index]] = own[index]
        return outcome
