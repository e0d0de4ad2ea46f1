"""The pitch law of the NREL 5 MW (Jonkman et al. 2009, NREL/TP-500-38060, section 7.3)."""

from pycore.step.block import Block, stored
from pycore.step.common.pi import PI


class PitchLaw(Block):
    """(Kp e + Ki ∫e dt) / (1 + pitch / halving_pitch), with e the speed error.

    `pitch` in both methods is the collective demand that last left the limits.
    """

    halving_pitch: float
    min_pitch: float
    max_pitch: float
    pi: PI = stored("")

    def start(self, error: float, pitch: float) -> None:
        """Choose the integral that makes the first demand equal to `pitch`."""
        on_stop = pitch <= self.min_pitch + 1e-4  # where the integral rests too
        self.pi.start(pitch * (1.0 + pitch / self.halving_pitch), 0.0 if on_stop else error)

    def update(self, error: float, pitch: float, floor: float, step_s: float) -> float:
        divisor = 1.0 + pitch / self.halving_pitch
        wanted = self.pi.update(error, floor * divisor, self.max_pitch * divisor, step_s)
        return max(wanted / divisor, floor)
