"""Set-point smoothing, after N. Abbas et al., Wind Energy Science 7 (2022) 53-73."""

from pycore.step.block import Block, stored
from pycore.step.common.filters import LowPass
from pycore.step.common.saturation import clamp


class SetPoints(Block):
    """Moves the speed set point of the loop that should be idle, which holds it at its limit.

    A derated turbine runs at `speed_share` of rated speed. The pitch loop's is `raised` by a share.
    """

    rated_speed: float
    per_pitch: float
    per_torque: float

    shift: LowPass = stored("shift")
    speed_share: float = 1.0
    raised: float = 0.0
    for_torque: float = 0.0
    for_pitch: float = 0.0

    def __post_init__(self) -> None:
        self.for_torque = self.for_pitch = self.rated_speed

    def update(self, pitched: float, torque_share: float) -> None:
        """`pitched` is the pitch above its floor, `torque_share` the torque over its ceiling."""
        wanted = self.per_pitch * pitched - self.per_torque * max(1.0 - torque_share, 0.0)
        shift = self.shift.update(clamp(wanted, -0.15, 0.15))
        speed = self.speed_share * self.rated_speed
        self.for_torque = speed * (1.0 - max(shift, 0.0))
        self.for_pitch = speed * (1.0 - min(shift, 0.0) + self.raised)
