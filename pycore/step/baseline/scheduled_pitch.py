"""PI pitch control with its gains in a table over pitch."""

from pycore.step.block import Block, stored
from pycore.step.common.pi import PI
from pycore.step.common.saturation import clamp
from pycore.step.common.table import Table

_PROPORTIONAL, _INTEGRAL, _TOWER, _THRUST = range(4)  # the table's columns


class ScheduledPitch(Block):
    """Kp e + ∫ Ki e dt. The table also gives the gains of the two load feedbacks.

    An error beyond `boost_from` counts `boost` times more, which catches a gust's overspeed.
    `held` is the pitch that the gains go by: the demand over the last two seconds. Gains that
    followed each swing of it would feed back on themselves.
    """

    gains: Table
    max_pitch: float
    boost_from: float
    boost: float
    enabled: bool = False

    pi: PI = stored("")
    demand: float = stored("demand", 0.0)
    held: float = stored("held", 0.0)
    tower_gain: float = 0.0
    thrust_gain: float = 0.0

    def __post_init__(self) -> None:
        self.enabled = self.gains.count > 0

    def start(self, error: float, pitch: float, floor: float) -> None:
        """Choose the integral that makes the first demand equal to `pitch`."""
        self.demand = self.held = pitch
        self._schedule()
        on_floor = pitch <= floor + 1e-4  # where the integral rests too
        self.pi.start(pitch, 0.0 if on_floor else self._boosted(error))

    def update(self, error: float, floor: float, shortfall: float, step_s: float) -> float:
        """`shortfall` is how far the rate limit left the pitch below the last demand."""
        error = self._boosted(error)
        self.held += 0.5 * step_s * (self.demand - self.held)
        self._schedule()
        integrating_s = step_s if shortfall * error <= 0.0 else 0.0
        wanted = self.pi.update(error, floor, self.max_pitch, integrating_s)
        self.demand = clamp(wanted, floor, self.max_pitch)
        return self.demand

    def _boosted(self, error: float) -> float:
        return error + self.boost * max(error - self.boost_from, 0.0)

    def _schedule(self) -> None:
        self.gains.look_up(self.held)
        self.pi.proportional_gain = self.gains.found[_PROPORTIONAL]
        self.pi.integral_gain = self.gains.found[_INTEGRAL]
        self.tower_gain, self.thrust_gain = self.gains.found[_TOWER], self.gains.found[_THRUST]
