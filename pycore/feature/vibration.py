"""The rows that follow the blades' edgewise vibration, with their columns by name."""

from dataclasses import dataclass

import numpy as np

from pycore.arrays import Floats, Mask
from pycore.signals import VIBRATION_COLUMNS


@dataclass(frozen=True)
class VibrationRows:
    rows: Floats

    def __len__(self) -> int:
        return len(self.rows)

    def __getitem__(self, name: str) -> Floats:
        return self.rows[:, VIBRATION_COLUMNS.index(name)]

    def where(self, chosen: Mask | slice) -> "VibrationRows":
        return VibrationRows(self.rows[chosen])


def unpack_vibration(content: bytes) -> VibrationRows:
    return VibrationRows(np.frombuffer(content).reshape(-1, len(VIBRATION_COLUMNS)))
