"""The last word on every demand: in range, and within its rate of the one before."""

from __future__ import annotations

import cython

if not cython.compiled:
    from math import fabs

    from pycore.step.common.saturation import approach, clamp


class Limits:
    """Holds the demands that go to the host.

    `collective` is the pitch without the blades' offsets. `torque_clipped` counts the steps at
    which a limit cut the torque. The `added_` fields are what we add to a wrapped controller.
    """

    def __init__(
        self,
        *,
        max_torque: float,
        max_torque_rate: float,
        min_pitch: float,
        max_pitch: float,
        max_pitch_rate: float,
    ) -> None:
        self.max_torque = max_torque
        self.max_torque_rate = max_torque_rate
        self.min_pitch = min_pitch
        self.max_pitch = max_pitch
        self.max_pitch_rate = max_pitch_rate
        self.torque = 0.0
        self.collective = max_pitch
        self.pitch = [max_pitch, max_pitch, max_pitch]
        self.torque_clipped = 0
        self.added_torque, self.added_pitch = 0.0, [0.0, 0.0, 0.0]

    def start(self, torque: float, pitch: list[float]) -> None:
        self.torque = clamp(torque, 0.0, self.max_torque)
        for blade in range(3):
            self.pitch[blade] = clamp(pitch[blade], self.min_pitch, self.max_pitch)
        self.collective = (self.pitch[0] + self.pitch[1] + self.pitch[2]) / 3.0

    def update(self, torque: float, pitch: float, offset: list[float], step_s: float) -> None:
        # A NaN asks for the safe end of each range: no torque, and feather.
        target = clamp(torque, 0.0, self.max_torque)
        self.torque = approach(self.torque, target, self.max_torque_rate * step_s)
        if self.torque != torque:
            self.torque_clipped += 1
        target = -clamp(-pitch, -self.max_pitch, -self.min_pitch)
        most = self.max_pitch_rate * step_s
        self.collective = approach(self.collective, target, most)
        for blade in range(3):
            own = clamp(self.collective + offset[blade], self.min_pitch, self.max_pitch)
            self.pitch[blade] = approach(self.pitch[blade], own, most)

    def update_additions(
        self, own: list[float], torque: float, offset: list[float], step_s: float
    ) -> None:
        """Bound what goes on top of another controller's `own` pitches and torque.

        Its demands are its own affair: we only never take one further out of range.
        """
        target = 0.0
        if own[3] > 0.0 and fabs(torque) < self.max_torque:
            target = clamp(torque, -own[3], max(self.max_torque - own[3], 0.0))
        self.added_torque = approach(self.added_torque, target, self.max_torque_rate * step_s)
        if self.added_torque != torque:
            self.torque_clipped += 1
        self.torque, self.collective = own[3] + self.added_torque, own[4]
        most = self.max_pitch_rate * step_s
        for blade in range(3):
            low, high = self.min_pitch - own[blade], self.max_pitch - own[blade]
            target = clamp(offset[blade], min(low, 0.0), high) if high > 0.0 else 0.0
            self.added_pitch[blade] = approach(self.added_pitch[blade], target, most)
