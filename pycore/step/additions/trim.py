"""Ramps the blades' pitch offsets to their targets."""

from math import fabs

from pycore.step.block import Block, stored, zeros


class Trim(Block):
    """`offset` sums to zero. `lifted` is the same with the least at zero, so that no blade is
    asked for less than fine pitch; above rated the pitch law takes that common part out again.
    """

    max_rate: float
    target: list[float] = stored("target", zeros(3))
    offset: list[float] = stored("offset", zeros(3))
    lifted: list[float] = stored("lifted", zeros(3))

    def update(self, step_s: float) -> None:
        furthest = 0.0
        for blade in range(3):
            furthest = max(furthest, fabs(self.target[blade] - self.offset[blade]))
        if furthest == 0.0:
            return
        # All three go the same share of their way, which keeps the sum at zero.
        left = max(1.0 - self.max_rate * step_s / furthest, 0.0)
        for blade in range(3):
            target = self.target[blade]
            self.offset[blade] = target + left * (self.offset[blade] - target)
        least = min(self.offset[0], self.offset[1], self.offset[2])
        for blade in range(3):
            self.lifted[blade] = self.offset[blade] - least
