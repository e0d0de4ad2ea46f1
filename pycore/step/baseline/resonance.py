"""Bends the torque curve, so that the rotor lingers less where it would shake the tower."""

from pycore.step.block import Block

# The peak of x (1 − x²)².
BUMP_PEAK = 0.2862
# Braking below the resonance costs more energy and shaft fatigue than easing off above it.
_SHARE_BELOW = 0.3


class Resonance(Block):
    """Less torque just above `speed` and more just below it, within `width` of it as a share."""

    speed: float
    per_speed: float
    above: float
    below: float

    def __init__(self, speed: float, width: float, strength: float) -> None:
        self.speed, self.per_speed = speed, 1.0 / (width * speed)
        self.above = strength / BUMP_PEAK
        self.below = _SHARE_BELOW * self.above

    def torque_share(self, speed: float) -> float:
        across = (speed - self.speed) * self.per_speed
        if not -1.0 < across < 1.0:
            return 1.0
        fade = 1.0 - across * across
        return 1.0 - (self.above if across > 0.0 else self.below) * across * fade * fade
