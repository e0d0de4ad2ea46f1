"""Takes a wrapped controller's turbine for a stop, a start or a derating, and gives it back."""

from math import inf, isfinite

from pycore.step.baseline.diagram import Baseline
from pycore.step.block import Block, stored
from pycore.step.common.saturation import approach
from pycore.step.host.wrapped import COLLECTIVE, TORQUE, Wrapped
from pycore.step.safety.limits import Limits

# While we give it back, our pitch loop lets the speed rise by this share, so that its own wakes.
_YIELD_SHARE = 0.05


class Override(Block):
    """Unless `enabled`, nothing can ask for one, and our baseline does not even watch.

    We are `in_command` of torque and pitch. After that we are `yielding`: the higher pitch holds
    until it is the wrapped controller's, whose integral has wound down meanwhile.
    """

    enabled: bool
    limits: Limits
    in_command: bool = False
    yielding: bool = stored("yielding", False)

    def update(self, wrapped: Wrapped, baseline: Baseline, step_s: float) -> None:
        if not self.enabled:
            wrapped.accept()
            return
        self.in_command = baseline.is_needed()
        self.yielding = self.yielding or self.in_command
        torque, pitch = wrapped.own[TORQUE], -inf
        if self.yielding:
            baseline.set_points.raised = 0.0 if self.in_command else _YIELD_SHARE
            baseline.update(step_s)
            pitch = baseline.pitch
            self.yielding = self.in_command or pitch > wrapped.own[COLLECTIVE] + 1e-6
            # On its floor our loop has nothing to guard against.
            self.yielding = self.yielding and (self.in_command or baseline.pitched > 0.0)
        else:
            baseline.follow()
        if self.in_command:
            torque = baseline.torque
        elif baseline.power_share < 1.0:
            torque = min(torque, baseline.ceiling())
        if wrapped.overridden or self.yielding or baseline.power_share < 1.0:
            self._replace(wrapped, torque, pitch if self.yielding else -inf, step_s)
        else:
            wrapped.accept()

    def _replace(self, wrapped: Wrapped, torque: float, pitch: float, step_s: float) -> None:
        """Within our rate limits, until each demand is its own again."""
        wrapped.overridden = False
        for index in range(COLLECTIVE + 1):
            before, rate = wrapped.demand[index], self.limits.max_pitch_rate
            wanted = pitch if self.in_command else max(pitch, wrapped.own[index])
            if index == TORQUE:
                wanted, rate = torque, self.limits.max_torque_rate
            wrapped.demand[index] = (
                approach(before, wanted, rate * step_s) if isfinite(before) else wanted
            )
            wrapped.overridden = wrapped.overridden or wrapped.demand[index] != wrapped.own[index]
