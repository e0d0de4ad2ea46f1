"""A table that the step fills row by row, and the runtime empties."""

from typing import Any

import numpy as np

from pycore.arrays import Floats
from pycore.step.block import Block, stored
from pycore.step.machine import Doubles, doubles


class Rows(Block):
    array: Any
    cells: Doubles
    capacity: int
    width: int
    count: int = stored("count", 0)

    def __init__(self, capacity: int, width: int) -> None:
        self.capacity, self.width, self.array = capacity, width, np.zeros((capacity, width))
        self.cells = doubles(self.array)

    def has_space(self) -> bool:
        return self.count < self.capacity

    def add(self) -> Doubles:
        """The next row, to be filled."""
        self.count += 1
        return self.cells + (self.count - 1) * self.width


def filled(rows: Rows) -> Floats:
    """A view of the rows so far. Whoever keeps one must copy it."""
    return np.asarray(rows.array[: rows.count])
