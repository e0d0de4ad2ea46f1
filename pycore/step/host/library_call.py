"""Calls another DISCON library, with strings of its own."""

from __future__ import annotations

from typing import Any

import cython

if not cython.compiled:
    Discon = Any


class LibraryCall:
    """`library` is a `Library`, which holds the strings."""

    def __init__(self, library: Any) -> None:
        self.library = library
        self.discon = cython.cast(Discon, cython.cast(cython.size_t, library.address))
        infile, outname, message = library.buffer_addresses()
        self.infile = cython.cast(cython.p_char, cython.cast(cython.size_t, infile))
        self.outname = cython.cast(cython.p_char, cython.cast(cython.size_t, outname))
        self.message = cython.cast(cython.p_char, cython.cast(cython.size_t, message))
        self.at_length = [record.at for record in library.lengths]
        self.length = list(library.lengths.values())

    def call(self, records: list[float]) -> int:
        """Returns its aviFAIL. The caller's own string lengths are put back."""
        outcome, own = 0, [0.0, 0.0, 0.0]
        for index in range(3):
            own[index] = records[self.at_length[index]]
            records[self.at_length[index]] = self.length[index]
        self.discon(records, cython.address(outcome), self.infile, self.outname, self.message)
        for index in range(3):
            records[self.at_length[index]] = own[index]
        return outcome

    def call_with(self, records: list[float], infile: Any, length: int) -> int:
        """As `call`, with another input file for this once."""
        own_infile, own_length = self.infile, self.length[0]
        self.infile, self.length[0] = infile, length
        outcome = self.call(records)
        self.infile, self.length[0] = own_infile, own_length
        return outcome
