"""A schedule: straight lines between rows, and level beyond the first and the last."""

from __future__ import annotations

from collections.abc import Sequence

import cython

if not cython.compiled:
    from pycore.step.common.saturation import clamp

MOST_ROWS = 64


class Table:
    """Each row is a rising argument and up to four values, which `look_up` leaves in `found`."""

    def __init__(self, rows: Sequence[Sequence[float]]) -> None:
        knots, values, slopes = [0.0] * 64, [0.0] * 256, [0.0] * 256
        for at, row in enumerate(rows):
            knots[at] = row[0]
            for column in range(1, len(row)):
                values[4 * at + column - 1] = row[column]
                if at + 1 < len(rows):
                    rise = rows[at + 1][column] - row[column]
                    slopes[4 * at + column - 1] = rise / (rows[at + 1][0] - row[0])
        self.knots, self.values, self.slopes = knots, values, slopes
        self.count, self.row = len(rows), 0
        self.found = [0.0, 0.0, 0.0, 0.0]

    def look_up(self, argument: float) -> None:
        argument = clamp(argument, self.knots[0], self.knots[max(self.count - 1, 0)])
        while argument < self.knots[self.row]:
            self.row -= 1
        while self.row + 1 < self.count and argument >= self.knots[self.row + 1]:
            self.row += 1
        beyond = argument - self.knots[self.row]
        for column in range(4):
            at = 4 * self.row + column
            self.found[column] = self.values[at] + beyond * self.slopes[at]
