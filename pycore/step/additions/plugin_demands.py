"""What a plug-in adds to the demands, bounded before the limits have their turn."""

from __future__ import annotations

import cython

if not cython.compiled:
    from math import isnan
    from math import nan as NAN

    from pycore.step.common.saturation import clamp

MOST_CHANNELS = 16  # with torque and three pitches, the 20 of `wanted`
NOTHING = (0.0,) * 4 + (NAN,) * MOST_CHANNELS


class PluginDemands:
    """`wanted` holds torque, three pitch offsets and the log channels, until they are replaced."""

    def __init__(
        self, enabled: bool, max_torque: float, max_pitch: float, channel_count: int
    ) -> None:
        self.enabled, self.channel_count = enabled, channel_count
        self.max_torque, self.max_pitch = max_torque, max_pitch
        self.wanted = list(NOTHING)
        self.torque, self.pitch = 0.0, [0.0, 0.0, 0.0]

    def update(self, law_torque: float, resting: bool) -> None:
        """A stop is never tampered with."""
        # Damper and test signal may take 70 % of the torque, and the generator must not motor.
        bound = min(self.max_torque, 0.25 * law_torque)
        self.torque = 0.0 if resting else _within(self.wanted[0], bound)
        for blade in range(3):
            self.pitch[blade] = 0.0 if resting else _within(self.wanted[1 + blade], self.max_pitch)

    def record(self, cells: list[float]) -> None:
        cells[0] = self.torque
        for blade in range(3):
            cells[1 + blade] = self.pitch[blade]
        for channel in range(self.channel_count):
            cells[4 + channel] = self.wanted[4 + channel]


def _within(value: float, bound: float) -> float:
    return 0.0 if isnan(value) or not bound > 0.0 else clamp(value, -bound, bound)
