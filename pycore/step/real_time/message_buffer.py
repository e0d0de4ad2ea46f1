"""A message for the host, put together without Python."""

from __future__ import annotations

from typing import Any

import cython

if not cython.compiled:
    from pycore.step.common.machine import memcpy, strlen

NOTICE_BYTES = 2048  # as in the .pxd, and as the shim's message


class MessageBuffer:
    text: Any

    def clear(self) -> None:
        self.used = self.text[0] = 0

    def add(self, words: Any) -> None:
        """After a space, without the blanks that Fortran pads with, and as far as they fit."""
        first, end = 0, cython.cast(cython.int, strlen(words))
        while end > 0 and 0 < words[end - 1] <= 32:
            end -= 1
        while first < end and 0 < words[first] <= 32:
            first += 1
        if first < end and 0 < self.used < 2047:
            self.text[self.used] = 32
            self.used += 1
        count = min(end - first, 2047 - self.used)
        memcpy(self.text + self.used, words + first, count)
        self.used += count
        self.text[self.used] = 0

    def address(self) -> int:
        return cython.cast(cython.size_t, cython.cast(cython.p_void, self.text))
