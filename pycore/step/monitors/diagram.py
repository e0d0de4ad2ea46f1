"""What watches the rotor: demodulator, wind observer, vibration, and a row for each revolution."""

from __future__ import annotations

from typing import Any

import cython
import numpy as np

from pycore.step.monitors.demodulator import SIGNALS

if not cython.compiled:
    from pycore.buffers import doubles, floats
    from pycore.step.monitors.demodulator import Demodulator
    from pycore.step.monitors.observer import Observer
    from pycore.step.monitors.rotor_wind import RotorWind
    from pycore.step.monitors.vibration import Vibration

# In the order of `_record`. Time is that of the revolution's end.
COLUMNS = (
    *("time", "period", "rotor_wind", "density", "inflow_valid"),
    *("inflow_yaw", "inflow_upflow", "vertical_shear", "horizontal_shear"),
    *[name + part for name in SIGNALS for part in ("", "_cos", "_sin")],
)


class Monitors:
    """`rows` holds the revolutions of normal production since the runtime last emptied it.

    They look at the host's records once in each `interval_s`, or at each step if that is longer.
    """

    def __init__(
        self,
        rotor: Demodulator,
        point: RotorWind,
        observer: Observer,
        vibration: Vibration,
        interval_s: float,
        capacity: int,
        enabled: bool,
        derated: bool,
    ) -> None:
        self.rotor, self.point, self.observer, self.vibration = rotor, point, observer, vibration
        self.capacity, self.width, self.enabled = capacity, len(COLUMNS), enabled
        self.rows = np.zeros((capacity, self.width))
        self.cells = doubles(self.rows.reshape(-1))
        self.count = self.last_sector = 0
        self.first_shaken = SIGNALS.index("yaw_bearing_moment_z")
        self.last_shaken = SIGNALS.index("yaw_acceleration")
        self.derated, self.interval_s, self.waited_s = derated, interval_s, 0.0

    def update(self, records: list[float], time_s: float, step_s: float) -> None:
        self.waited_s += step_s
        if self.enabled and self.waited_s + 0.99 * step_s > self.interval_s:
            self._sample(records, time_s, self.waited_s)
            self.waited_s = 0.0

    def _sample(self, records: list[float], time_s: float, step_s: float) -> None:
        self.vibration.update(records, time_s, step_s)
        if not self.rotor.update(records, step_s):
            if self.rotor.filled < 24:
                self.observer.valid = False
            return
        if self.rotor.filled >= 24:
            self.point.update(self.rotor)
            self.observer.update(self.rotor, self.point)
            if self.derated:  # the observer takes the pitch to follow from the wind
                self.observer.valid = False
            if self.rotor.sector < self.last_sector and self.point.producing:
                self._record(time_s)
        self.last_sector = self.rotor.sector

    def play(self, records: Any, start_s: float, step_s: float) -> None:
        """Take a host's records from a matrix, one step a row."""
        first = floats(records.reshape(-1))
        steps, width = cython.cast(cython.size_t, len(records)), len(records[0])
        for step in range(steps):
            self.update(first + step * width, start_s + step * step_s, step_s)

    def _record(self, time_s: float) -> None:
        if self.count == self.capacity:
            return
        row = self.cells + self.count * self.width
        self.count += 1
        row[0], row[1] = time_s, self.rotor.period_s()
        row[2], row[3], row[4] = self.point.wind, self.point.density, self.observer.valid
        row[5], row[6] = self.observer.yaw, self.observer.upflow
        row[7], row[8] = self.observer.state[1], self.observer.state[3]
        for signal in range(self.rotor.count):
            if self.first_shaken <= signal <= self.last_shaken:
                self.rotor.resolve_smoothly(signal)
            else:
                self.rotor.resolve(signal)
            row[9 + 3 * signal] = self.rotor.mean
            row[10 + 3 * signal], row[11 + 3 * signal] = self.rotor.cos_part, self.rotor.sin_part
