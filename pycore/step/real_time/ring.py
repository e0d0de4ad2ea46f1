"""A queue of bytes from one thread to one other, in which neither ever waits."""

from __future__ import annotations

from typing import Any

import cython

if not cython.compiled:
    from pycore.step.common.machine import load_acquire, memcpy, store_release

_MOST_SPANS = 512  # as in the .pxd


class Ring:
    """The writer checks `room`, writes an item and publishes it. The reader reads and releases it.

    Only `published` and `released` cross between the threads, each with release and acquire.
    """

    def __init__(self, size: int) -> None:
        self.memory = bytearray(b"\xff") * size  # written, so that no page is missing later
        self.start: Any = self.memory
        self.size = size
        self.written = self.published = self.consumed = self.released = 0

    def room(self) -> int:
        return self.size - (self.written - load_acquire(cython.address(self.released)))

    def write(self, source: Any, count: int) -> None:
        at = self.written % self.size
        first = min(count, self.size - at)
        memcpy(self.start + at, source, first)
        memcpy(self.start, cython.cast(cython.p_char, source) + first, count - first)
        self.written += count

    def publish(self) -> None:
        store_release(cython.address(self.published), self.written)

    def has_item(self) -> bool:
        return load_acquire(cython.address(self.published)) > self.consumed

    def read(self, target: Any, count: int) -> None:
        at = self.consumed % self.size
        first = min(count, self.size - at)
        memcpy(target, self.start + at, first)
        memcpy(cython.cast(cython.p_char, target) + first, self.start, count - first)
        self.consumed += count

    def release(self) -> None:
        store_release(cython.address(self.released), self.consumed)


class Image:
    """The memory that holds some blocks' state, as addresses and lengths. Keep the blocks alive."""

    def __init__(self, spans: list[tuple[int, int]]) -> None:
        padding = [0] * (_MOST_SPANS - len(spans))
        self.address = [address for address, _ in spans] + padding
        self.length = [length for _, length in spans] + padding
        self.count = len(spans)
        self.size = sum([length for _, length in spans])

    def write(self, ring: Ring) -> None:
        for span in range(self.count):
            ring.write(cython.cast(cython.p_void, self.address[span]), self.length[span])

    def read(self, ring: Ring) -> None:
        for span in range(self.count):
            ring.read(cython.cast(cython.p_void, self.address[span]), self.length[span])

    def copy_to(self, other: Image) -> None:
        ring = Ring(self.size)
        self.write(ring)
        other.read(ring)
