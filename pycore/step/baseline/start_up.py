"""Runs a slow or feathered rotor up to speed."""

from pycore.step.block import Block, stored


class StartUp(Block):
    """Lowers a `floor` under the pitch, and raises the `reference` that the pitch loop holds."""

    enabled: bool
    rated_speed: float
    fine_pitch: float
    pitch_rate: float
    acceleration: float

    floor: float = stored("floor", 0.0)
    reference: float = stored("reference", 0.0)
    active: bool = stored("active", False)

    def __post_init__(self) -> None:
        self.floor, self.reference = self.fine_pitch, self.rated_speed

    def begin(self, speed: float, pitch: float) -> None:
        self.active = self.enabled
        self.floor, self.reference = pitch, speed

    def update(self, speed: float, step_s: float) -> None:
        # A slow rotor would stall at fine pitch: 0.5 rad at rest, none from 30 % of rated speed.
        slow = max(1.0 - speed / (0.3 * self.rated_speed), 0.0)
        least = self.fine_pitch + 0.5 * min(slow, 1.0)
        self.floor = max(self.floor - self.pitch_rate * step_s, min(least, self.floor))
        # The reference waits for a rotor that lags, or the loop would meet it at full tilt.
        ahead = max(speed + 0.05 * self.rated_speed, 0.2 * self.rated_speed, self.reference)
        self.reference = min(self.reference + self.acceleration * step_s, ahead)
        if self.floor <= self.fine_pitch:
            self.reference += self.acceleration * step_s if self.reference == ahead else 0.0
            self.active = self.reference < self.rated_speed
