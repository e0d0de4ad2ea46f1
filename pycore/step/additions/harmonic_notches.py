"""Keeps the damper from answering the blades' passing, where that comes near the mode."""

from math import fabs

from pycore.step.block import Block, stored
from pycore.step.common.filters import BandPass
from pycore.step.common.saturation import clamp

# By a harmonic's distance from the mode, as a share of it: the notch is gone within the first,
# since there the mode needs its damping. It is whole between the next two, and gone from the last.
_ON_MODE, _CLEAR, _NEAR, _FAR = 0.1, 0.2, 0.45, 0.6


class HarmonicNotches(Block):
    """At once and twice the blades' passing, which they follow. A `width` of zero is off.

    `per_speed` is that passing in Hz, for each rad/s of the generator.
    """

    width: float
    per_speed: float
    mode_hz: float = stored("mode_hz", 0.0)
    speed: float = stored("speed", 0.0)
    first: BandPass = stored("first", BandPass())
    second: BandPass = stored("second", BandPass())

    def update(self, torque: float, speed: float, step_s: float) -> float:
        if self.width == 0.0 or self.mode_hz == 0.0:
            return torque
        self.speed += (speed - self.speed) * step_s / (0.5 + step_s)  # without the mode itself
        passing_hz = self.per_speed * max(self.speed, 0.0)
        torque -= self._part(self.first, passing_hz, torque, step_s)
        return torque - self._part(self.second, 2.0 * passing_hz, torque, step_s)

    def _part(self, band: BandPass, frequency_hz: float, torque: float, step_s: float) -> float:
        band.gain, band.frequency_hz, band.width = 1.0, max(frequency_hz, 0.01), self.width
        band.retime(step_s)
        apart = fabs(frequency_hz / self.mode_hz - 1.0)
        depth = min((apart - _ON_MODE) / (_CLEAR - _ON_MODE), (_FAR - apart) / (_FAR - _NEAR))
        return clamp(depth, 0.0, 1.0) * band.update(torque)
