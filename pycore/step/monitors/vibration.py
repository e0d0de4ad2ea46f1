"""Samples the root moments just fast enough to follow the blades' edgewise vibration."""

from math import fabs

from pycore.signals import VIBRATION_COLUMNS
from pycore.step.block import Block, stored, zeros
from pycore.step.common.rows import Rows
from pycore.step.host.records import record_at
from pycore.step.machine import Records

_SOURCE_AT = tuple(map(record_at, VIBRATION_COLUMNS[1:]))  # after the time


class Vibration(Block):
    """Each of `rows` is the mean over `interval_s`, whatever the host's step."""

    interval_s: float
    rows: Rows = stored("")
    gathered: list[float] = stored("gathered", zeros(len(_SOURCE_AT)))
    means: list[float] = stored("means", zeros(len(_SOURCE_AT)))
    gathered_s: float = stored("gathered_s", 0.0)

    def __init__(self, interval_s: float, longest_s: float) -> None:
        self.interval_s = interval_s
        self.rows = Rows(int(longest_s / interval_s) + 8, len(VIBRATION_COLUMNS))

    def update(self, records: Records, time_s: float, step_s: float) -> None:
        while self.gathered_s + step_s >= self.interval_s:
            step_s -= self.interval_s - self.gathered_s
            self._gather(records, self.interval_s - self.gathered_s)
            self._close(time_s - step_s)
        self._gather(records, step_s)

    def _gather(self, records: Records, seconds: float) -> None:
        self.gathered_s += seconds
        for index in range(len(_SOURCE_AT)):
            self.gathered[index] += seconds * records[_SOURCE_AT[index]]

    def _close(self, time_s: float) -> None:
        for index in range(len(_SOURCE_AT)):
            if fabs(self.gathered[index]) < 1e12:  # otherwise the last value bridges it
                self.means[index] = self.gathered[index] / self.interval_s
            self.gathered[index] = 0.0
        self.gathered_s = 0.0
        if self.rows.has_space():
            row = self.rows.add()
            row[0] = time_s
            for index in range(len(_SOURCE_AT)):
                row[1 + index] = self.means[index]
