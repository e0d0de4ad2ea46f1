"""The stop for a wind that comes from too far aside."""

from math import fabs

from pycore.step.baseline.yaw import within_half_turn
from pycore.step.block import Block, stored

_AVERAGING_S = 10.0
# A vane swings freely in less wind than this, and the loads are small.
_LEAST_WIND_M_S = 6.0


class Misalignment(Block):
    """`exceeded` from a mean yaw error over `limit` until it is under half that. Zero is never."""

    limit: float
    mean: float = stored("mean", 0.0)
    exceeded: bool = stored("exceeded", False)

    def update(self, vane: float, wind: float, step_s: float) -> bool:
        if self.limit > 0.0 and fabs(vane) < 100.0:
            weight = step_s / (_AVERAGING_S + step_s)
            self.mean = within_half_turn(self.mean + weight * within_half_turn(vane - self.mean))
            if self.exceeded:
                self.exceeded = fabs(self.mean) > 0.5 * self.limit
            else:
                self.exceeded = fabs(self.mean) > self.limit and wind > _LEAST_WIND_M_S
        return self.exceeded
