"""What a plug-in adds to the demands, bounded before the limits have their turn."""

from math import isnan, nan

from pycore.step.block import Block, stored, zeros
from pycore.step.common.saturation import clamp
from pycore.step.machine import Doubles

# What a plug-in gives is one row: torque, the three pitch offsets, and its log channels.
TORQUE, FIRST_PITCH, FIRST_CHANNEL = 0, 1, 4
MOST_CHANNELS = 16
NOTHING = (0.0,) * FIRST_CHANNEL + (nan,) * MOST_CHANNELS


class PluginDemands(Block):
    """`wanted` is the plug-in's row, which holds until it is replaced."""

    enabled: bool
    max_torque: float
    max_pitch: float
    channel_count: int

    wanted: list[float] = stored("wanted", list(NOTHING))
    torque: float = 0.0
    pitch: list[float] = zeros(3)

    def update(self, law_torque: float, resting: bool) -> None:
        """A stop is never tampered with."""
        if not self.enabled:
            return
        # Damper and test signal may take 70 % of the torque, and the generator must not motor.
        bound = min(self.max_torque, 0.25 * law_torque)
        self.torque = 0.0 if resting else _within(self.wanted[TORQUE], bound)
        for blade in range(3):
            offset = self.wanted[FIRST_PITCH + blade]
            self.pitch[blade] = 0.0 if resting else _within(offset, self.max_pitch)

    def log(self, cells: Doubles) -> None:
        """A row like `wanted`, with the demands as they were bounded."""
        cells[TORQUE] = self.torque
        for blade in range(3):
            cells[FIRST_PITCH + blade] = self.pitch[blade]
        for column in range(FIRST_CHANNEL, FIRST_CHANNEL + self.channel_count):
            cells[column] = self.wanted[column]


def _within(value: float, bound: float) -> float:
    return 0.0 if isnan(value) or not bound > 0.0 else clamp(value, -bound, bound)
