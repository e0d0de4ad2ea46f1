"""Takes a wrapped controller's turbine for a stop, a start or a derating, and gives it back."""

from math import inf, isfinite

from pycore.step.baseline.diagram import Baseline
from pycore.step.block import Block, stored
from pycore.step.common.saturation import approach, clamp
from pycore.step.host.wrapped import COLLECTIVE, TORQUE, Wrapped
from pycore.step.safety.limits import Limits

# While we give it back, our pitch loop lets the speed rise by this share, so that its own wakes.
_YIELD_SHARE = 0.03
# It has the turbine back once it has pitched for itself so long.
_YIELD_S = 30.0
# With its pitch this far above ours, it is making a stop of its own.
_ITS_STOP_RAD = 0.15


class Override(Block):
    """Unless `enabled`, nothing can ask for one, and our baseline does not even watch.

    The higher pitch always holds, and while we are `in_command` the torque is ours. Its integrals
    wind down meanwhile, so ours fades out with `yielding_s`, which runs while the pitch is its own.
    """

    enabled: bool
    limits: Limits
    in_command: bool = False
    yielding_s: float = stored("yielding_s", 0.0)

    def update(self, wrapped: Wrapped, baseline: Baseline, step_s: float) -> None:
        if self.enabled:
            pitch = self._least_pitch(wrapped, baseline, step_s)
            if wrapped.overridden or self.yielding_s > 0.0 or baseline.power_share < 1.0:
                self._replace(wrapped, self._torque(wrapped, baseline), pitch, step_s)
                return
        wrapped.accept()

    def _torque(self, wrapped: Wrapped, baseline: Baseline) -> float:
        torque = own = wrapped.own[TORQUE]
        if self.in_command:
            torque = baseline.torque
        elif self.yielding_s > 0.0:
            torque += max(baseline.torque - own, 0.0) * self.yielding_s / _YIELD_S
        if wrapped.own[COLLECTIVE] > baseline.pitch + _ITS_STOP_RAD:
            torque = min(torque, own)
        return min(torque, baseline.ceiling()) if baseline.power_share < 1.0 else torque

    def _least_pitch(self, wrapped: Wrapped, baseline: Baseline, step_s: float) -> float:
        self.in_command = baseline.is_needed()
        if not (self.in_command or self.yielding_s > 0.0):
            baseline.follow()
            return -inf
        baseline.set_points.raised = 0.0 if self.in_command else _YIELD_SHARE
        baseline.update(step_s)
        # On its floor our loop has nothing to guard against.
        guarding = baseline.pitch > wrapped.own[COLLECTIVE] and baseline.pitched > 0.0
        self.yielding_s = _YIELD_S if self.in_command or guarding else self.yielding_s - step_s
        return clamp(baseline.pitch, self.limits.min_pitch, self.limits.max_pitch)

    def _replace(self, wrapped: Wrapped, torque: float, pitch: float, step_s: float) -> None:
        """Within our rate limits, until each demand is its own again."""
        wrapped.overridden = False
        for index in range(COLLECTIVE + 1):
            before, own = wrapped.demand[index], wrapped.own[index]
            wanted, most = max(pitch, own), self.limits.max_pitch_rate * step_s
            if index == TORQUE:
                wanted, most = torque, self.limits.max_torque_rate * step_s
            if not isfinite(before):  # at the first step, where the limits hold what was measured
                before = self.limits.torque if index == TORQUE else self.limits.collective
            wrapped.demand[index] = approach(before, wanted, most) if isfinite(before) else wanted
            wrapped.overridden = wrapped.overridden or wrapped.demand[index] != own
