"""Filters that the blocks share."""

from __future__ import annotations

from math import exp, pi, tan

from pycore.step.block import Block, stored


class LowPass(Block):
    """1 / (1 + s / corner)."""

    corner_rad_s: float
    weight: float = stored("weight", 0.0)
    output: float = stored("output", 0.0)

    def __init__(self, corner_rad_s: float) -> None:
        self.corner_rad_s = corner_rad_s

    def retime(self, step_s: float) -> None:
        self.weight = 1.0 - exp(-self.corner_rad_s * step_s)

    def update(self, sample: float) -> float:
        self.output += self.weight * (sample - self.output)
        return self.output


class BandPass(Block):
    """gain · 2 z w s / (s² + 2 z w s + w²) with z = width, by Tustin's rule prewarped at w."""

    gain: float = stored("gain", 0.0)
    frequency_hz: float = stored("frequency_hz", 0.0)
    width: float = stored("width", 0.0)
    b0: float = stored("b0", 0.0)
    a1: float = stored("a1", 0.0)
    a2: float = stored("a2", 0.0)
    x1: float = stored("x1", 0.0)
    x2: float = stored("x2", 0.0)
    y1: float = stored("y1", 0.0)
    y2: float = stored("y2", 0.0)

    def retime(self, step_s: float) -> None:
        # Held below the Nyquist frequency, where the tangent would turn the filter unstable.
        warped = tan(pi * min(self.frequency_hz * step_s, 0.45))
        band = 2.0 * self.width * warped
        scale = 1.0 / (1.0 + band + warped * warped)
        self.b0 = self.gain * band * scale
        self.a1 = 2.0 * (warped * warped - 1.0) * scale
        self.a2 = (1.0 - band + warped * warped) * scale

    def holds(self, gain: float, frequency_hz: float, width: float) -> bool:
        return self.gain == gain and self.frequency_hz == frequency_hz and self.width == width

    def copy(self, other: BandPass) -> None:
        self.gain, self.frequency_hz, self.width = other.gain, other.frequency_hz, other.width
        self.b0, self.a1, self.a2 = other.b0, other.a1, other.a2
        self.x1, self.x2, self.y1, self.y2 = other.x1, other.x2, other.y1, other.y2

    def settle(self, sample: float) -> None:
        """Take the state that a constant `sample` would have left."""
        self.x1 = self.x2 = sample
        self.y1 = self.y2 = 0.0

    def update(self, sample: float) -> float:
        output = self.b0 * (sample - self.x2) - self.a1 * self.y1 - self.a2 * self.y2
        self.x2, self.x1 = self.x1, sample
        self.y2, self.y1 = self.y1, output
        return output


class Notches(Block):
    """Up to three in series, each one less a band-pass: (depth, frequency in Hz, width)."""

    count: int
    first: BandPass = stored("first")
    second: BandPass = stored("second")
    third: BandPass = stored("third")

    def __init__(self, notches: list[tuple[float, float, float]]) -> None:
        self.count = len(notches)
        self.first, self.second, self.third = BandPass(), BandPass(), BandPass()
        for band, notch in zip([self.first, self.second, self.third], notches, strict=False):
            band.gain, band.frequency_hz, band.width = notch

    def retime(self, step_s: float) -> None:
        self.first.retime(step_s)
        self.second.retime(step_s)
        self.third.retime(step_s)

    def settle(self, sample: float) -> None:
        self.first.settle(sample)
        self.second.settle(sample)
        self.third.settle(sample)

    def update(self, sample: float) -> float:
        if self.count > 0:
            sample -= self.first.update(sample)
        if self.count > 1:
            sample -= self.second.update(sample)
        if self.count > 2:
            sample -= self.third.update(sample)
        return sample
