"""The wind observer's Kalman filter: shear and cross-flow from the 1P root moments.

The state is the sideways flow, vertical shear, upward flow and horizontal shear. The model comes
with its loads whitened, so the four measurements can be taken one at a time.
"""

from math import asin, fabs, sqrt
from typing import Any

from pycore.step.block import Block, stored, zeros
from pycore.step.common.saturation import clamp
from pycore.step.machine import FFI, Doubles, doubles
from pycore.step.monitors.demodulator import SLOT, Demodulator
from pycore.step.monitors.operating_point import OperatingPoint

_SIDEWAYS, _VERTICAL_SHEAR, _UPWARD, _HORIZONTAL_SHEAR = range(4)
_IN_PLANE_SINE = 3  # of the loads
# Where the parts of a measurement's row begin, and then the parts of the model at one wind.
_CONSTANT, _SLOPES, _QUADRATIC, _ROW_SIZE = 6, 7, 11, 21
_VARIANCES, _MODEL_SIZE = 84, 88


class Observer(Block):
    """`schedule` is a `Schedule`, or None for no observer.

    At each of its winds it has four rows of 21, one for each whitened measurement: weights of the
    4 loads and 2 pitch harmonics, a constant, 4 slopes and 10 quadratic terms. Then
    come the variances that the four states gain in a sector, and then the change of all 88 with
    the air's relative density.
    """

    nodes: int = 0
    winds: Doubles
    table: Doubles
    density: float = 0.0
    gravity: list[float] = zeros(4)
    low: list[float] = zeros(4)
    high: list[float] = zeros(4)

    loads: list[float] = zeros(6)
    model: list[float] = zeros(_MODEL_SIZE)
    state: list[float] = stored("state", zeros(4))
    covariance: list[float] = stored("covariance", [0.0 if at % 5 else 0.1 for at in range(16)])
    yaw: float = stored("yaw", 0.0)
    upflow: float = stored("upflow", 0.0)
    valid: bool = stored("valid", False)

    def __init__(self, schedule: Any) -> None:
        self.winds = self.table = FFI.NULL
        if schedule is not None:
            self.winds, self.table = doubles(schedule.wind_m_s), doubles(schedule.table.ravel())
            self.nodes, self.density = len(schedule.wind_m_s), schedule.density_kg_m3
            self.gravity = list(map(float, schedule.gravity))
            self.low, self.high = list(map(float, schedule.low)), list(map(float, schedule.high))

    def vertical_shear(self) -> float:
        return self.state[_VERTICAL_SHEAR]

    def horizontal_shear(self) -> float:
        return self.state[_HORIZONTAL_SHEAR]

    def measure(self, rotor: Demodulator) -> None:
        """Set `loads`: cosine and sine of out-of-plane moment, in-plane moment and pitch."""
        rotor.resolve_blades(SLOT["root_out_of_plane_1"])
        self.loads[0], self.loads[1] = rotor.cos_part, rotor.sin_part
        rotor.resolve_blades(SLOT["root_in_plane_1"])
        self.loads[2], self.loads[3] = rotor.cos_part, rotor.sin_part
        rotor.resolve_blades(SLOT["pitch_1"])
        self.loads[4], self.loads[5] = rotor.cos_part, rotor.sin_part

    def update(self, rotor: Demodulator, point: OperatingPoint) -> None:
        self.valid = False
        if self.nodes == 0 or not point.producing:
            return
        self.measure(rotor)
        # Gravity's moment is always there; without it the gauges are absent or broken.
        gravity = self.gravity[_IN_PLANE_SINE]
        if not fabs(self.loads[_IN_PLANE_SINE] - gravity) < 0.5 * fabs(gravity):
            return
        for index in range(4):
            aerodynamic = self.loads[index] - self.gravity[index]
            self.loads[index] = self.gravity[index] + aerodynamic * self.density / point.density
        self._schedule(point.wind, point.density / self.density - 1.0)
        for index in range(4):
            self.covariance[5 * index] += self.model[_VARIANCES + index]
        for index in range(4):
            self._correct(_ROW_SIZE * index)
        self.valid = self.winds[0] <= point.wind <= self.winds[self.nodes - 1]
        for index in range(4):
            self.state[index] = clamp(self.state[index], -0.7, 0.7)
            if not self.low[index] <= self.state[index] <= self.high[index]:
                self.valid = False
        upward = self.state[_UPWARD]
        self.upflow = asin(upward)
        self.yaw = asin(self.state[_SIDEWAYS] / sqrt(1.0 - upward * upward))

    def _schedule(self, wind: float, denser: float) -> None:
        node = 0
        while node < self.nodes - 2 and wind > self.winds[node + 1]:
            node += 1
        share = (wind - self.winds[node]) / (self.winds[node + 1] - self.winds[node])
        share = clamp(share, 0.0, 1.0)
        below = self.table + 2 * _MODEL_SIZE * node
        above = below + 2 * _MODEL_SIZE
        for index in range(_MODEL_SIZE):
            low = below[index] + denser * below[_MODEL_SIZE + index]
            high = above[index] + denser * above[_MODEL_SIZE + index]
            self.model[index] = low + share * (high - low)

    def _correct(self, row: int) -> None:
        """One scalar measurement of unit variance, linearised about the present state."""
        slope = zeros(4)
        gain = zeros(4)
        innovation = -self.model[row + _CONSTANT]
        for index in range(6):
            innovation += self.model[row + index] * self.loads[index]
        term = row + _QUADRATIC
        for first in range(4):
            innovation -= self.model[row + _SLOPES + first] * self.state[first]
            slope[first] += self.model[row + _SLOPES + first]
            for second in range(first, 4):
                innovation -= self.model[term] * self.state[first] * self.state[second]
                slope[first] += self.model[term] * self.state[second]
                slope[second] += self.model[term] * self.state[first]
                term += 1
        spread = 1.0
        for first in range(4):
            for second in range(4):
                gain[first] += self.covariance[4 * first + second] * slope[second]
            spread += slope[first] * gain[first]
        certainty = 1.0 / spread
        for first in range(4):
            self.state[first] += gain[first] * innovation * certainty
            for second in range(4):
                self.covariance[4 * first + second] -= gain[first] * gain[second] * certainty
