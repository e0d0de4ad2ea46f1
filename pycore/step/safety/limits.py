"""The last word on every demand: in range, and within its rate of the one before."""

from math import fabs, isnan

from pycore.step.block import Block, stored, zeros
from pycore.step.common.saturation import approach, clamp
from pycore.step.host.wrapped import Wrapped


class Limits(Block):
    """Holds the demands that go to the host.

    `collective` is the pitch without the blades' offsets. `torque_clipped` counts the steps at
    which a limit cut the torque. The `added_` fields are what we add to a wrapped controller.
    """

    max_torque: float
    max_torque_rate: float
    min_pitch: float
    max_pitch: float
    max_pitch_rate: float
    max_yaw_rate: float

    torque: float = stored("torque", 0.0)
    collective: float = stored("collective", 0.0)
    pitch: list[float] = stored("pitch", zeros(3))
    torque_clipped: int = stored("torque_clipped", 0)
    added_torque: float = stored("added_torque", 0.0)
    added_pitch: list[float] = stored("added_pitch", zeros(3))

    def __post_init__(self) -> None:
        self.collective, self.pitch = self.max_pitch, [self.max_pitch] * 3

    def start(self, torque: float, pitch: list[float]) -> None:
        self.torque = clamp(torque, 0.0, self.max_torque)
        for blade in range(3):
            self.pitch[blade] = self._in_range(pitch[blade])
        self.collective = (self.pitch[0] + self.pitch[1] + self.pitch[2]) / 3.0

    def update(self, torque: float, pitch: float, offset: list[float], step_s: float) -> None:
        """A NaN asks for the safe end of each range: no torque, and feather."""
        target = clamp(torque, 0.0, self.max_torque)
        self.torque = approach(self.torque, target, self.max_torque_rate * step_s)
        if self.torque != torque:
            self.torque_clipped += 1
        most = self.max_pitch_rate * step_s
        self.collective = approach(self.collective, self._in_range(pitch), most)
        for blade in range(3):
            own = self._in_range(self.collective + offset[blade])
            self.pitch[blade] = approach(self.pitch[blade], own, most)

    def yaw_rate(self, wanted: float) -> float:
        """A NaN leaves the nacelle where it is."""
        return 0.0 if isnan(wanted) else clamp(wanted, -self.max_yaw_rate, self.max_yaw_rate)

    def update_on_wrapped(
        self, wrapped: Wrapped, torque: float, offset: list[float], step_s: float
    ) -> None:
        """Bound the `torque` and pitch `offset` that go on top of another controller's demands.

        Those are its own affair: we only never take one out of range, or further out. Where its
        demand jumps towards a limit, what we add gives way at once.
        """
        own = wrapped.torque()
        target = torque if own > 0.0 and fabs(torque) < self.max_torque else 0.0
        added = approach(self.added_torque, target, self.max_torque_rate * step_s)
        self.added_torque = _fitting(added, own, 0.0, self.max_torque)
        if self.added_torque != torque:
            self.torque_clipped += 1
        self.torque, self.collective = own + self.added_torque, wrapped.collective()

        for blade in range(3):
            own = wrapped.pitch(blade)
            # A feathered blade is left so.
            target = offset[blade] if own < self.max_pitch and not isnan(offset[blade]) else 0.0
            added = approach(self.added_pitch[blade], target, self.max_pitch_rate * step_s)
            self.added_pitch[blade] = _fitting(added, own, self.min_pitch, self.max_pitch)
            self.pitch[blade] = own + self.added_pitch[blade]

    def _in_range(self, pitch: float) -> float:
        return -clamp(-pitch, -self.max_pitch, -self.min_pitch)


def _fitting(added: float, own: float, low: float, high: float) -> float:
    """As much of `added` as takes `own` no further past `low` or `high`; none if that is NaN."""
    return clamp(added, -max(0.0, own - low), max(0.0, high - own))
