"""The pitch law of the NREL 5 MW (Jonkman et al. 2009, NREL/TP-500-38060, section 7.3)."""

import cython

if not cython.compiled:
    from pycore.step.common.saturation import clamp


class PitchLaw:
    """(Kp e + Ki ∫e dt) / (1 + pitch / halving_pitch), with e the speed error.

    `pitch` in both methods is the collective demand that last left the limits.
    """

    def __init__(
        self,
        *,
        proportional_gain: float,
        integral_gain: float,
        halving_pitch: float,
        min_pitch: float,
        max_pitch: float,
    ) -> None:
        self.proportional_gain = proportional_gain
        self.integral_gain = integral_gain
        self.halving_pitch = halving_pitch
        self.min_pitch = min_pitch
        self.max_pitch = max_pitch
        self.integral = 0.0

    def start(self, error: float, pitch: float) -> None:
        """Choose the integral that makes the first demand equal to `pitch`."""
        self.integral = pitch * (1.0 + pitch / self.halving_pitch)
        if pitch > self.min_pitch + 1e-4:  # on the stop, the integral rests there too
            self.integral -= self.proportional_gain * error

    def update(self, error: float, pitch: float, floor: float, step_s: float) -> float:
        divisor = 1.0 + pitch / self.halving_pitch
        self.integral = clamp(
            self.integral + self.integral_gain * error * step_s,
            floor * divisor,
            self.max_pitch * divisor,
        )
        return max((self.proportional_gain * error + self.integral) / divisor, floor)
