"""The least pitch for the present wind: best power in light wind, and peak shaving near rated."""

from __future__ import annotations

import cython

if not cython.compiled:
    from pycore.step.baseline.wind_estimator import WindEstimator
    from pycore.step.common.filters import LowPass
    from pycore.step.common.table import Table


class PeakShaving:
    """`schedule` is pitch over wind; an empty one leaves the floor at fine pitch."""

    def __init__(self, schedule: Table, wind: LowPass, fine_pitch: float) -> None:
        self.schedule, self.wind, self.fine_pitch = schedule, wind, fine_pitch

    def update(self, estimator: WindEstimator) -> float:
        if self.schedule.count == 0:
            return self.fine_pitch
        if self.wind.output == 0.0:
            self.wind.output = estimator.wind
        self.schedule.look_up(self.wind.update(estimator.wind))
        return max(self.schedule.found[0], self.fine_pitch)
