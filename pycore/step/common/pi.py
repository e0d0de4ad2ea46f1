"""The proportional and integral controller of every speed loop."""

from pycore.step.block import Block, stored
from pycore.step.common.saturation import clamp


class PI(Block):
    """Kp e + ∫ Ki e dt, with e the error. A gain schedule may change the gains at any step."""

    proportional_gain: float = 0.0
    integral_gain: float = 0.0
    integral: float = stored("integral", 0.0)

    def start(self, output: float, error: float) -> None:
        """Choose the integral that gives `output` at this `error`."""
        self.integral = output - self.proportional_gain * error

    def update(self, error: float, low: float, high: float, step_s: float) -> float:
        """The integral stays from `low` to `high`, against wind-up. A step of zero holds it."""
        self.integral = clamp(self.integral + self.integral_gain * error * step_s, low, high)
        return self.proportional_gain * error + self.integral
