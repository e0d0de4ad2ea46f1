"""A schedule: straight lines between rows, and level beyond the first and the last."""

from collections.abc import Sequence

from pycore.step.block import Block, zeros
from pycore.step.common.saturation import clamp

MOST_ROWS, _WIDTH = 64, 4


class Table(Block):
    """Each row is a rising argument and up to four values, which `look_up` leaves in `found`."""

    count: int
    knots: list[float] = zeros(MOST_ROWS)
    values: list[float] = zeros(MOST_ROWS * _WIDTH)
    slopes: list[float] = zeros(MOST_ROWS * _WIDTH)
    row: int = 0
    found: list[float] = zeros(_WIDTH)

    def __init__(self, rows: Sequence[Sequence[float]]) -> None:
        stride = len(rows[0]) if len(rows) else 1
        self.fill([float(cell) for row in rows for cell in row], len(rows), stride, 1, stride - 1)

    def fill(self, cells: list[float], count: int, stride: int, first: int, width: int) -> None:
        """From rows `stride` apart, each with its argument first and its values from `first`."""
        self.count, self.row = count, 0
        for row in range(count):
            here, beyond = stride * row, stride * min(row + 1, count - 1)
            self.knots[row] = cells[here]
            for column in range(width):
                at, value = _WIDTH * row + column, cells[here + first + column]
                rise = cells[beyond + first + column] - value
                self.values[at] = value
                self.slopes[at] = rise / max(cells[beyond] - cells[here], 1e-9)

    def look_up(self, argument: float) -> None:
        argument = clamp(argument, self.knots[0], self.knots[max(self.count - 1, 0)])
        while argument < self.knots[self.row]:
            self.row -= 1
        while self.row + 1 < self.count and argument >= self.knots[self.row + 1]:
            self.row += 1
        beyond = argument - self.knots[self.row]
        for column in range(_WIDTH):
            at = _WIDTH * self.row + column
            self.found[column] = self.values[at] + beyond * self.slopes[at]
