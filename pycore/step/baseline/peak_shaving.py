"""The least pitch for the present wind: best power in light wind, and peak shaving near rated."""

from pycore.step.baseline.wind_estimator import WindEstimator
from pycore.step.block import Block, stored
from pycore.step.common.filters import LowPass
from pycore.step.common.table import Table


class PeakShaving(Block):
    """`schedule` is pitch over wind; an empty one leaves the floor at fine pitch."""

    schedule: Table
    fine_pitch: float
    wind: LowPass = stored("wind")

    def update(self, estimator: WindEstimator) -> float:
        if self.schedule.count == 0:
            return self.fine_pitch
        if self.wind.output == 0.0:
            self.wind.output = estimator.wind
        self.schedule.look_up(self.wind.update(estimator.wind))
        return max(self.schedule.found[0], self.fine_pitch)
