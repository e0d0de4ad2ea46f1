"""The rotor's torque over pitch and wind, from which both estimates of the wind are taken."""

from typing import Any

from pycore.step.block import Block
from pycore.step.machine import Doubles, doubles


class TorqueTable(Block):
    """Torque over the square of speed, times `scale`. `performance` is a `Performance`.

    Its rows are pitches and its columns ratios of wind to speed, both evenly spaced.
    """

    cells: Doubles
    pitches: int
    first_pitch: float
    pitch_step: float
    ratios: int
    first_ratio: float
    last_ratio: float
    ratio_step: float

    def __init__(self, performance: Any, scale: float = 1.0) -> None:
        table = performance.rising_torque() * scale
        self.cells, (self.pitches, self.ratios) = doubles(table.ravel()), table.shape
        pitch, ratio = performance.pitch_rad.tolist(), performance.wind_ratio_m.tolist()
        self.first_pitch, self.pitch_step = pitch[0], pitch[1] - pitch[0]
        self.first_ratio, self.ratio_step, self.last_ratio = (
            ratio[0],
            ratio[1] - ratio[0],
            ratio[-1],
        )

    def at(self, row: float, column: int) -> float:
        """Between two rows."""
        whole = int(row)
        cell = self.cells + whole * self.ratios + column
        return float(cell[0] + (row - whole) * (cell[self.ratios] - cell[0]))
