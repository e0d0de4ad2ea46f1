"""Samples the root moments just fast enough to follow the blades' edgewise vibration."""

from __future__ import annotations

import cython
import numpy as np

from pycore.step.host.records import Record

if not cython.compiled:
    from math import fabs

    from pycore.buffers import doubles

RECORDS = (
    *(Record.ROOT_OUT_OF_PLANE_1, Record.ROOT_OUT_OF_PLANE_2, Record.ROOT_OUT_OF_PLANE_3),
    *(Record.ROOT_IN_PLANE_1, Record.ROOT_IN_PLANE_2, Record.ROOT_IN_PLANE_3),
    *(Record.PITCH_1, Record.GENERATOR_SPEED),
)
COLUMNS = ("time", *[record.name.lower() for record in RECORDS])


class Vibration:
    """Each of `rows` is the mean over `interval_s`, whatever the host's step."""

    def __init__(self, interval_s: float, longest_s: float) -> None:
        self.interval_s, self.capacity = interval_s, int(longest_s / interval_s) + 8
        self.source = [record.at for record in RECORDS]
        self.rows = np.zeros((self.capacity, len(COLUMNS)))
        self.cells = doubles(self.rows.reshape(-1))
        self.gathered, self.means = [0.0] * 8, [0.0] * 8
        self.gathered_s = 0.0
        self.count = 0

    def update(self, records: list[float], time_s: float, step_s: float) -> None:
        while self.gathered_s + step_s >= self.interval_s:
            step_s -= self.interval_s - self.gathered_s
            self._gather(records, self.interval_s - self.gathered_s)
            self._close(time_s - step_s)
        self._gather(records, step_s)

    def _gather(self, records: list[float], seconds: float) -> None:
        self.gathered_s += seconds
        for index in range(8):
            self.gathered[index] += seconds * records[self.source[index]]

    def _close(self, time_s: float) -> None:
        for index in range(8):
            if fabs(self.gathered[index]) < 1e12:  # otherwise the last value bridges it
                self.means[index] = self.gathered[index] / self.interval_s
            self.gathered[index] = 0.0
        self.gathered_s = 0.0
        if self.count < self.capacity:
            row = self.cells + 9 * self.count
            self.count += 1
            row[0] = time_s
            for index in range(8):
                row[1 + index] = self.means[index]
