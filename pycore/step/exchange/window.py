"""Collects the signals of each step into the window that the runtime analyses and logs."""

from pycore.step.block import Block, stored
from pycore.step.common.rows import Rows

_LEAST_SPACING_S = 0.005


class Window(Block):
    """Rows about `spacing_s` apart, and at most at 200 Hz. The runtime empties it when `full`."""

    length_s: float
    spacing_s: float
    rows: Rows = stored("")
    stride: int = stored("stride", 1)
    skipped: int = stored("skipped", 0)
    elapsed_s: float = stored("elapsed_s", 0.0)
    full: bool = stored("full", False)

    def __init__(self, length_s: float, spacing_s: float, width: int) -> None:
        self.length_s, self.spacing_s = length_s, spacing_s
        self.rows = Rows(int(1.0 / _LEAST_SPACING_S * length_s) + 2, width)

    def clear(self) -> None:
        self.rows.count, self.elapsed_s, self.full = 0, 0.0, False

    def retime(self, step_s: float) -> None:
        self.stride = int(_LEAST_SPACING_S / step_s - 1e-6) + 1
        self.stride = max(self.stride, int(self.spacing_s / step_s + 0.5))

    def wants_row(self, step_s: float) -> bool:
        """Move on one step. True if a row is to be added for it."""
        self.elapsed_s += step_s
        if self.elapsed_s >= self.length_s - 0.5 * step_s:
            self.full = True
        if self.rows.count >= self.rows.capacity - 1:
            self.full = True
        wanted = self.skipped == 0
        self.skipped = self.skipped + 1 if self.skipped + 1 < self.stride else 0
        return wanted and self.rows.has_space()
