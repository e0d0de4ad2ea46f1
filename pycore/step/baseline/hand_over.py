"""Waits for a host that gives the controller its blades only some time after the start."""

from math import fabs

from pycore.step.block import Block, stored
from pycore.step.common.saturation import clamp

# The host is holding the blades if they have not stirred this long after a demand this far off.
_PATIENCE_S, _NOTICEABLE = 0.6, 0.005
# A coarse sensor would never show the small nudge, so the real demand is tried again this often.
_RETRY_S = 120.0
# Hosts invent the values of their first calls.
_SETTLING_S = 0.2


class HandOver(Block):
    """While `waiting`, the demand stays within one step's travel of the blades.

    Once they have `followed`, it never waits again.
    """

    followed: bool = stored("followed", True)
    waiting: bool = stored("waiting", False)
    pitch: float = stored("pitch", 0.0)
    unheeded_s: float = stored("unheeded_s", 0.0)
    age_s: float = stored("age_s", 0.0)

    def update(self, measured: float, demand: float, step_s: float) -> None:
        if self.followed:
            return
        self.age_s += step_s
        self.followed = measured != self.pitch and self.age_s > _SETTLING_S
        self.pitch = measured
        if self.waiting or fabs(demand - measured) > _NOTICEABLE:
            self.unheeded_s += step_s
        if self.unheeded_s > _RETRY_S:
            self.unheeded_s = 0.0
        self.waiting = self.unheeded_s > _PATIENCE_S and not self.followed

    def nudged(self, demand: float, travel: float) -> float:
        return clamp(demand, self.pitch - travel, self.pitch + travel)
