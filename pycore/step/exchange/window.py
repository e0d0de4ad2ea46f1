"""Collects the signals of each step into the window that the runtime analyses and logs."""

from __future__ import annotations

from typing import Any

import cython
import numpy as np

from pycore.step.host.records import Record

if not cython.compiled:
    from pycore.buffers import doubles

# Filled by the controller, in this order.
OWN_COLUMNS = (
    "time",
    "generator_speed",
    "torque_demand",
    "damper_torque",
    "test_torque",
    "pitch_demand",
    "stopping",
    *("trim_1", "trim_2", "trim_3"),
    *("rotor_wind", "inflow_valid", "inflow_yaw", "inflow_upflow"),
    *("vertical_shear", "horizontal_shear"),
)
# Copied as the host gave them.
PASSED_RECORDS = (
    Record.ROTOR_SPEED,
    Record.AZIMUTH,
    Record.PITCH_1,
    Record.PITCH_2,
    Record.PITCH_3,
    Record.GENERATOR_TORQUE,
    Record.POWER,
    Record.SHAFT_TORQUE,
    Record.WIND_SPEED,
    Record.YAW_ERROR,
    Record.NACELLE_HEADING,
    Record.ROOT_OUT_OF_PLANE_1,
    Record.ROOT_OUT_OF_PLANE_2,
    Record.ROOT_OUT_OF_PLANE_3,
    Record.ROOT_IN_PLANE_1,
    Record.ROOT_IN_PLANE_2,
    Record.ROOT_IN_PLANE_3,
    Record.HUB_MOMENT_Y,
    Record.HUB_MOMENT_Z,
    Record.TOWER_ACCELERATION_X,
    Record.TOWER_ACCELERATION_Y,
    Record.NOD_ACCELERATION,
    Record.YAW_ACCELERATION,
)
COLUMNS = OWN_COLUMNS + tuple([record.name.lower() for record in PASSED_RECORDS])


class Window:
    """Rows about `spacing_s` apart, and at most at 200 Hz. The runtime empties it when `full`.

    After the COLUMNS come `extra_count` more, for a plug-in.
    """

    def __init__(
        self, length_s: float, spacing_s: float, record_count: int, extra_count: int
    ) -> None:
        self.length_s, self.spacing_s = length_s, spacing_s
        self.capacity = int(200.0 * length_s) + 2
        self.first_extra, self.width = len(COLUMNS), len(COLUMNS) + extra_count
        self.rows = np.zeros((self.capacity, self.width))
        self.cells = doubles(self.rows.reshape(-1))
        present = [record for record in PASSED_RECORDS if record <= record_count]
        self.passed_count = len(present)
        padding = [0] * (32 - self.passed_count)
        self.source = [record.at for record in present] + padding
        self.column = [COLUMNS.index(record.name.lower()) for record in present] + padding
        self.count = self.skipped = 0
        self.stride = 1
        self.elapsed_s = 0.0
        self.full = False

    def clear(self) -> None:
        self.count = 0
        self.elapsed_s = 0.0
        self.full = False

    def retime(self, step_s: float) -> None:
        self.stride = cython.cast(cython.int, 0.005 / step_s - 1e-6) + 1
        self.stride = max(self.stride, cython.cast(cython.int, self.spacing_s / step_s + 0.5))

    def update(self, records: list[float], step_s: float) -> Any:
        """This step's row, to be filled. NULL if there is none."""
        self.elapsed_s += step_s
        if self.elapsed_s >= self.length_s - 0.5 * step_s or self.count >= self.capacity - 1:
            self.full = True
        wanted = self.skipped == 0
        self.skipped = self.skipped + 1 if self.skipped + 1 < self.stride else 0
        if not wanted or self.count == self.capacity:
            return cython.NULL
        row = self.cells + self.count * self.width
        self.count += 1
        return row

    def pass_records(self, row: list[float], records: list[float]) -> None:
        for index in range(self.passed_count):
            row[self.column[index]] = records[self.source[index]]
