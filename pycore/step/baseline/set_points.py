"""Set-point smoothing, after N. Abbas et al., Wind Energy Science 7 (2022) 53-73."""

from __future__ import annotations

import cython

if not cython.compiled:
    from pycore.step.common.filters import LowPass
    from pycore.step.common.saturation import clamp


class SetPoints:
    """Moves the speed set point of the loop that should be idle, which holds it at its limit."""

    def __init__(
        self, rated_speed: float, per_pitch: float, per_torque: float, shift: LowPass
    ) -> None:
        self.rated_speed = self.for_torque = self.for_pitch = rated_speed
        self.per_pitch, self.per_torque, self.shift = per_pitch, per_torque, shift

    def update(self, pitched: float, torque_share: float) -> None:
        """`pitched` is the pitch above its floor, `torque_share` the torque over its ceiling."""
        wanted = self.per_pitch * pitched - self.per_torque * max(1.0 - torque_share, 0.0)
        shift = self.shift.update(clamp(wanted, -0.15, 0.15))
        self.for_torque = self.rated_speed * (1.0 - max(shift, 0.0))
        self.for_pitch = self.rated_speed * (1.0 - min(shift, 0.0))
