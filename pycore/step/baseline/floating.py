"""Collective pitch against a floating platform's pitching."""

from math import fabs

from pycore.step.block import Block, stored
from pycore.step.common.filters import BandPass
from pycore.step.common.table import Table

# Of the integral that makes the rate. Far below any platform's frequency.
LEAK_RAD_S = 0.02


class FloatingFeedback(Block):
    """A gain over pitch, times the nacelle's nodding rate within a `band`.

    The band keeps out waves and the tower, and its centre sets the phase at the platform's
    frequency. With no `gains`, it is off.
    """

    gains: Table
    band: BandPass = stored("band")
    rate: float = stored("rate", 0.0)

    def update(self, acceleration: float, pitch: float, step_s: float) -> float:
        """`acceleration` is in rad/s², and positive when the rotor leans downwind."""
        if self.gains.count == 0:
            return 0.0
        acceleration = acceleration if fabs(acceleration) < 1.0 else 0.0
        self.rate += step_s * (acceleration - LEAK_RAD_S * self.rate)
        self.gains.look_up(pitch)
        return self.gains.found[0] * self.band.update(self.rate)
