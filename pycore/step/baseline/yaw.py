"""Turns the nacelle into the wind, when it has been out of it for a while."""

from math import fabs, floor, pi

from pycore.step.block import Block, stored
from pycore.step.common.saturation import clamp
from pycore.step.host.records import Record
from pycore.step.machine import Records
from pycore.step.monitors.observer import Observer

# A change of the offset by this much is followed at once, even within the threshold.
_LEAST_ORDER = pi / 180.0


class Yaw(Block):
    """`error` is the averaged misalignment, and `correction` what the vane is found to lack.

    The average lags a change of the wind, so a `recent` one, four times as quick, ends a turn.
    `acted_on` is the `offset` as it was when the last turn began.
    Angles are anticlockwise from above. The `per_` fields are rates in 1/s, and a `per_learning`
    of zero leaves the vane uncorrected.
    """

    enabled: bool
    max_rate: float
    threshold: float
    per_averaging: float
    vane_offset: float
    per_learning: float
    max_correction: float

    error: float = stored("error", 0.0)
    recent: float = stored("recent", 0.0, added=True)
    rate: float = stored("rate", 0.0)
    correction: float = stored("correction", 0.0)
    still_s: float = stored("still_s", 0.0)
    doubt: float = stored("doubt", 0.0, added=True)
    offset: float = stored("offset", 0.0, added=True)
    acted_on: float = stored("acted_on", 0.0, added=True)

    def update(self, records: Records, observer: Observer, offset: float, step_s: float) -> None:
        """The nacelle is to point `offset` to the left of the wind."""
        if not self.enabled:
            return
        # The average is told of our own turning, or its lag would carry us past the wind.
        self.error -= self.rate * step_s
        self.recent -= self.rate * step_s
        vane = records[Record.YAW_ERROR.at] + self.vane_offset
        # An order is no gust: the averages take it at once.
        self.error += offset - self.offset
        self.recent += offset - self.offset
        self.offset = offset
        seen = vane + self.trusted_correction() + offset
        if fabs(seen) < 100.0:
            self.error += self.per_averaging * step_s * within_half_turn(seen - self.error)
            self.error = within_half_turn(self.error)
            weight = min(4.0 * self.per_averaging * step_s, 1.0)
            self.recent = within_half_turn(
                self.recent + weight * within_half_turn(seen - self.recent)
            )
            # The observer averages too, and needs a minute to catch up with a turn.
            if observer.valid and self.still_s > 60.0 and self.doubt < self.max_correction:
                lacking = within_half_turn(observer.yaw - (vane + self.correction))
                learned = self.correction + self.per_learning * step_s * lacking
                self.correction = clamp(learned, -self.max_correction, self.max_correction)
        self._switch()
        self.still_s = self.still_s + step_s if self.rate == 0.0 else 0.0

    def _switch(self) -> None:
        if self.rate != 0.0:
            if self.rate * self.recent <= 0.0 and fabs(self.recent) < 0.5 * pi:
                self.rate, self.error = 0.0, self.recent
        elif fabs(self.error) > self.threshold or fabs(self.offset - self.acted_on) > _LEAST_ORDER:
            self.rate = self.max_rate if self.error > 0.0 else -self.max_rate
            self.acted_on = self.offset

    def trusted_correction(self) -> float:
        """As much as leaves the vane no worse, if the correction is off by up to `doubt`."""
        if not fabs(self.correction) > self.doubt:
            return 0.0
        return self.correction - self.doubt * self.doubt / self.correction


def within_half_turn(angle: float) -> float:
    """Into −π to π."""
    return angle if fabs(angle) <= pi else angle - 2.0 * pi * floor(angle / (2.0 * pi) + 0.5)
