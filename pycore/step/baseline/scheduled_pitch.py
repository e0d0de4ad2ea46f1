"""PI pitch control with its gains in a table over pitch."""

from __future__ import annotations

import cython

if not cython.compiled:
    from pycore.step.common.saturation import clamp
    from pycore.step.common.table import Table


class ScheduledPitch:
    """Kp e + ∫ Ki e dt. The table also gives the gains of the two load feedbacks.

    An error beyond `boost_from` counts `boost` times more, which catches a gust's overspeed.
    `held` is the pitch that the gains go by: the demand over the last two seconds. Gains that
    followed each swing of it would feed back on themselves.
    """

    def __init__(self, gains: Table, max_pitch: float, boost_from: float, boost: float) -> None:
        self.boost_from, self.boost = boost_from, boost
        self.gains, self.max_pitch = gains, max_pitch
        self.enabled = self.gains.count > 0
        self.integral = self.demand = self.held = self.tower_gain = self.thrust_gain = 0.0

    def start(self, error: float, pitch: float, floor: float) -> None:
        """Choose the integral that makes the first demand equal to `pitch`."""
        self.gains.look_up(pitch)
        self.integral = self.demand = self.held = pitch
        if pitch > floor + 1e-4:  # on the floor, the integral rests there too
            self.integral -= self.gains.found[0] * error

    def update(self, error: float, floor: float, shortfall: float, step_s: float) -> float:
        """`shortfall` is how far the rate limit left the pitch below the last demand."""
        error += self.boost * max(error - self.boost_from, 0.0)
        self.held += 0.5 * step_s * (self.demand - self.held)
        self.gains.look_up(self.held)
        self.tower_gain, self.thrust_gain = self.gains.found[2], self.gains.found[3]
        if shortfall * error <= 0.0:
            self.integral += self.gains.found[1] * error * step_s
        self.integral = clamp(self.integral, floor, self.max_pitch)
        self.demand = clamp(self.gains.found[0] * error + self.integral, floor, self.max_pitch)
        return self.demand
