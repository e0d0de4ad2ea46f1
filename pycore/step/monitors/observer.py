"""The wind observer's Kalman filter: shear and cross-flow from the 1P root moments.

The state is the sideways flow, vertical shear, upward flow and horizontal shear. The model comes
with its loads whitened, so the four measurements can be taken one at a time.
"""

from __future__ import annotations

from typing import Any

import cython

from pycore.step.monitors.demodulator import SIGNALS

if not cython.compiled:
    from math import asin, fabs, sqrt

    from pycore.buffers import doubles
    from pycore.step.common.saturation import clamp
    from pycore.step.monitors.demodulator import Demodulator
    from pycore.step.monitors.rotor_wind import RotorWind


class Observer:
    """`schedule` is a `Schedule`, or None for no observer.

    At each of its winds it has four rows of 21, one for each whitened measurement: weights of the
    4 loads and 2 pitch harmonics, a constant, 4 slopes and 10 quadratic terms. Then
    come the variances that the four states gain in a sector, and then the change of all 88 with
    the air's relative density.
    """

    def __init__(self, schedule: Any) -> None:
        self.nodes = 0
        if schedule is not None:
            self.buffers = schedule.wind_m_s, schedule.table
            self.winds, self.table = doubles(self.buffers[0]), doubles(self.buffers[1].reshape(-1))
            self.nodes, self.density = len(schedule.wind_m_s), schedule.density_kg_m3
            self.gravity, self.low, self.high = schedule.gravity, schedule.low, schedule.high
        self.at_out_of_plane = SIGNALS.index("root_out_of_plane_1")
        self.at_in_plane, self.at_pitch = SIGNALS.index("root_in_plane_1"), SIGNALS.index("pitch_1")
        self.loads, self.state = [0.0] * 6, [0.0] * 4
        self.model: Any = [0.0] * 88
        self.covariance = [0.1 if index % 5 == 0 else 0.0 for index in range(16)]
        self.yaw = self.upflow = 0.0
        self.valid = False

    def measure(self, rotor: Demodulator) -> None:
        """Set `loads`: cosine and sine of out-of-plane moment, in-plane moment and pitch."""
        rotor.resolve_blades(self.at_out_of_plane)
        self.loads[0], self.loads[1] = rotor.cos_part, rotor.sin_part
        rotor.resolve_blades(self.at_in_plane)
        self.loads[2], self.loads[3] = rotor.cos_part, rotor.sin_part
        rotor.resolve_blades(self.at_pitch)
        self.loads[4], self.loads[5] = rotor.cos_part, rotor.sin_part

    def update(self, rotor: Demodulator, point: RotorWind) -> None:
        self.valid = False
        if self.nodes == 0 or not point.producing:
            return
        self.measure(rotor)
        # Gravity's moment is always there; without it the gauges are absent or broken.
        if not fabs(self.loads[3] - self.gravity[3]) < 0.5 * fabs(self.gravity[3]):
            return
        for index in range(4):
            aerodynamic = self.loads[index] - self.gravity[index]
            self.loads[index] = self.gravity[index] + aerodynamic * self.density / point.density
        self._schedule(point.wind, point.density / self.density - 1.0)
        for index in range(4):
            self.covariance[5 * index] += self.model[84 + index]
        for index in range(4):
            self._correct(self.model + 21 * index)
        self.valid = self.winds[0] <= point.wind <= self.winds[self.nodes - 1]
        for index in range(4):
            self.state[index] = clamp(self.state[index], -0.7, 0.7)
            if not self.low[index] <= self.state[index] <= self.high[index]:
                self.valid = False
        self.upflow = asin(self.state[2])
        self.yaw = asin(self.state[0] / sqrt(1.0 - self.state[2] * self.state[2]))

    def _schedule(self, wind: float, denser: float) -> None:
        node = 0
        while node < self.nodes - 2 and wind > self.winds[node + 1]:
            node += 1
        share = (wind - self.winds[node]) / (self.winds[node + 1] - self.winds[node])
        share = clamp(share, 0.0, 1.0)
        below = self.table + 176 * node
        for index in range(88):
            low = below[index] + denser * below[88 + index]
            high = below[176 + index] + denser * below[264 + index]
            self.model[index] = low + share * (high - low)

    def _correct(self, row: Any) -> None:
        """One scalar measurement of unit variance, linearised about the present state."""
        slope, gain = [0.0, 0.0, 0.0, 0.0], [0.0, 0.0, 0.0, 0.0]
        surprise = -row[6]
        for index in range(6):
            surprise += row[index] * self.loads[index]
        term = 11
        for first in range(4):
            surprise -= row[7 + first] * self.state[first]
            slope[first] += row[7 + first]
            for second in range(first, 4):
                surprise -= row[term] * self.state[first] * self.state[second]
                slope[first] += row[term] * self.state[second]
                slope[second] += row[term] * self.state[first]
                term += 1
        spread = 1.0
        for first in range(4):
            for second in range(4):
                gain[first] += self.covariance[4 * first + second] * slope[second]
            spread += slope[first] * gain[first]
        certainty = 1.0 / spread
        for first in range(4):
            self.state[first] += gain[first] * surprise * certainty
            for second in range(4):
                self.covariance[4 * first + second] -= gain[first] * gain[second] * certainty
