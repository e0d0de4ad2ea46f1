"""Turns the nacelle into the wind, when it has been out of it for a while."""

from __future__ import annotations

import cython

from pycore.step.host.records import Record

if not cython.compiled:
    from math import fabs, floor, pi

    from pycore.step.common.saturation import clamp
    from pycore.step.monitors.observer import Observer


class Yaw:
    """`error` is the averaged misalignment, and `correction` what the vane is found to lack.

    Angles are anticlockwise from above. A `learning_s` of zero leaves the vane uncorrected.
    """

    def __init__(
        self,
        *,
        enabled: bool,
        max_rate: float,
        threshold: float,
        averaging_s: float,
        vane_offset: float,
        learning_s: float,
        max_correction: float,
    ) -> None:
        self.enabled, self.max_rate, self.threshold = enabled, max_rate, threshold
        self.per_averaging, self.vane_offset = 1.0 / averaging_s, vane_offset
        self.per_learning = 1.0 / learning_s if learning_s else 0.0
        self.max_correction, self.at_vane = max_correction, Record.YAW_ERROR.at
        self.error = self.rate = self.correction = self.still_s = 0.0

    def update(self, records: list[float], observer: Observer, step_s: float) -> None:
        if not self.enabled:
            return
        # The average is told of our own turning, or its lag would carry us past the wind.
        self.error -= self.rate * step_s
        seen = records[self.at_vane] + self.vane_offset + self.correction
        if fabs(seen) < 100.0:
            self.error += self.per_averaging * step_s * wrapped(seen - self.error)
            self.error = wrapped(self.error)
            # The observer averages too, and needs a minute to catch up with a turn.
            if observer.valid and self.still_s > 60.0:
                learned = self.correction + self.per_learning * step_s * wrapped(
                    observer.yaw - seen
                )
                self.correction = clamp(learned, -self.max_correction, self.max_correction)
        if self.rate * self.error <= 0.0:
            self.rate = 0.0
            if fabs(self.error) > self.threshold:
                self.rate = self.max_rate if self.error > 0.0 else -self.max_rate
        self.still_s = self.still_s + step_s if self.rate == 0.0 else 0.0


def wrapped(angle: float) -> float:
    """Into −π to π."""
    return angle if fabs(angle) <= pi else angle - 2.0 * pi * floor(angle / (2.0 * pi) + 0.5)
