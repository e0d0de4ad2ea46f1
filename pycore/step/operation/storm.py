"""The cut-out in high wind, and the derating that softens it."""

from math import sqrt

from pycore.step.block import Block, stored
from pycore.step.common.saturation import clamp
from pycore.step.safety.causes import NO_CAUSE, STORM, WIND_UNSURE

# One sample of the wind is within this share of its mean, and a minute of it is trusted.
_FIRST_DOUBT, _SURE_AFTER_S = 0.6, 60.0
# Turbulence forgets itself in about this time, and a start allows for so many standard errors.
_MEMORY_S, _ERRORS = 20.0, 2.5
# What is left of the power when the cut-out comes.
_LAST_SHARE = 0.4


class Storm(Block):
    """`raging` from a mean wind over `cut_out`, or a quarter more over 30 s. Zero is never.

    `power_share` falls on the way there, from a wind of `derate_from`. A rotor at rest starts only
    once the mean is surely no higher than that.
    """

    cut_out: float
    cut_back_in: float
    derate_from: float
    averaging_s: float

    mean: float = stored("mean", 0.0)
    gust: float = stored("gust", 0.0)
    variance: float = stored("variance", 0.0, added=True)
    seen_s: float = stored("seen_s", 0.0)
    raging: bool = stored("raging", False)
    power_share: float = stored("power_share", 1.0, added=True)

    def update(self, wind: float, step_s: float) -> int:
        """Returns its cause to rest, if there is one."""
        if self.cut_out == 0.0 or wind == 0.0:  # zero: idling, with no anemometer
            return STORM if self.raging else NO_CAUSE
        # A plain mean at first, so that neither a first gust nor an empty filter decides.
        self.seen_s = min(self.seen_s + step_s, self.averaging_s)
        weight, excess = step_s / self.seen_s, wind - self.mean
        self.mean += weight * excess
        self.variance += weight * (excess * (wind - self.mean) - self.variance)
        self.gust += (wind - self.gust) * step_s * (1.0 / 30.0)
        doubt = 1.0
        if self.seen_s < min(self.averaging_s, _SURE_AFTER_S):
            doubt += _FIRST_DOUBT * (1.0 - self.seen_s / min(self.averaging_s, _SURE_AFTER_S))
        # Until it spans its whole time, the mean may be high by chance. A soft cut-out can wait.
        chance = 0.0
        if self.seen_s < self.averaging_s and self.derate_from < self.cut_out and not self.raging:
            excess = 1.0 / self.seen_s - 1.0 / self.averaging_s
            chance = 1.5 * sqrt(_MEMORY_S * max(self.variance, 0.0) * excess)
        worst = max(min(self.mean / doubt, self.mean - chance), 0.8 * self.gust)
        self.raging = worst > (self.cut_back_in if self.raging else self.cut_out)
        self.power_share = 1.0
        if worst > self.derate_from:
            along = clamp((worst - self.derate_from) / (self.cut_out - self.derate_from), 0.0, 1.0)
            self.power_share -= (1.0 - _LAST_SHARE) * along
        if self.raging:
            return STORM
        room = max(1.01 * self.derate_from - self.mean, 0.0)
        is_near = room * room * self.seen_s <= _ERRORS * _ERRORS * _MEMORY_S * self.variance
        return WIND_UNSURE if is_near or self.mean * doubt > self.cut_out else NO_CAUSE
