"""A queue of numbers from one thread to one other, in which neither ever waits."""

import numpy as np

from pycore.step.block import Block
from pycore.step.machine import Doubles, Text, doubles, load_acquire, store_release


class Ring(Block):
    """The writer checks `space`, writes an item and publishes it. The reader reads and releases it.

    Only `published` and `released` cross between the threads, each with release and acquire.
    """

    cells: Doubles
    size: int
    written: int = 0
    consumed: int = 0
    published: list[int] = [0]
    released: list[int] = [0]

    def __init__(self, size: int) -> None:
        self.size = size
        self.cells = doubles(np.ones(size))  # written, so that no page is missing later

    def space(self) -> int:
        return self.size - (self.written - load_acquire(self.released))

    def put(self, value: float) -> None:
        self.cells[self.written % self.size] = value
        self.written += 1

    def write(self, values: Doubles, count: int) -> None:
        at = self.written % self.size
        first = min(count, self.size - at)
        for index in range(first):
            self.cells[at + index] = values[index]
        for index in range(first, count):
            self.cells[index - first] = values[index]
        self.written += count

    def write_text(self, words: Text, length: int) -> None:
        """Takes the space of `length` numbers, and one more."""
        self.put(length)
        for index in range(length):
            self.put(words[index])

    def publish(self) -> None:
        store_release(self.published, self.written)

    def has_item(self) -> bool:
        return load_acquire(self.published) > self.consumed

    def take(self) -> float:
        self.consumed += 1
        return float(self.cells[(self.consumed - 1) % self.size])

    def read(self, values: Doubles, count: int) -> None:
        at = self.consumed % self.size
        for index in range(count):
            values[index] = self.cells[at]
            at = at + 1 if at + 1 < self.size else 0
        self.consumed += count

    def read_text(self, words: Text) -> None:
        length = int(self.take())
        for index in range(length):
            words[index] = int(self.take())
        words[length] = 0

    def release(self) -> None:
        store_release(self.released, self.consumed)
