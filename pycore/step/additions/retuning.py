"""Moves the baseline's gains to a setting that self-tuning has found, and back if it misbehaves.

A setting is five rows of pitch and the gains Kp, Ki, Kt, Kr and the floating one. Then come the
tower integrator's leak, the floating band's frequency and width, and individual pitch's lead.
"""

from math import cos, sin

from pycore.step.baseline.diagram import Baseline
from pycore.step.block import Block, stored, zeros

ROWS, COLUMNS = 5, 6
LEAK, BAND_HZ, BAND_WIDTH, LEAD = range(ROWS * COLUMNS, ROWS * COLUMNS + 4)
GAINS_SIZE = LEAD + 1
_FADE_S, _RETREAT_S = 4.0, 1.0


class Retuning(Block):
    """Until it is `in_use`, the configuration's gains are untouched.

    `active` fades to `wanted` in `fading_s`. It is not `loaded` after a restore.
    """

    in_use: bool = stored("in_use", False)
    on_trial: bool = stored("on_trial", False)
    retreats: int = stored("retreats", 0)
    fading_s: float = stored("fading_s", 0.0)
    active: list[float] = stored("active", zeros(GAINS_SIZE))
    wanted: list[float] = stored("wanted", zeros(GAINS_SIZE))
    fallback: list[float] = stored("fallback", zeros(GAINS_SIZE))
    loaded: bool = False

    def switch(self, wanted: list[float], fallback: list[float]) -> None:
        """A setting other than its `fallback` is on trial."""
        self.on_trial = False
        for index in range(GAINS_SIZE):
            self.on_trial = self.on_trial or wanted[index] != fallback[index]
            self.wanted[index], self.fallback[index] = wanted[index], fallback[index]
        if not self.in_use:
            self.active[:] = self.fallback
        self.in_use, self.fading_s = True, _FADE_S

    def update(self, baseline: Baseline, alarmed: bool, step_s: float) -> None:
        if self.on_trial and alarmed:
            self.wanted[:] = self.fallback
            self.on_trial, self.fading_s = False, _RETREAT_S
            self.retreats += 1
        if self.fading_s > 0.0:
            share = min(step_s / self.fading_s, 1.0)
            for index in range(GAINS_SIZE):
                self.active[index] += share * (self.wanted[index] - self.active[index])
            self.fading_s, self.loaded = max(self.fading_s - step_s, 0.0), False
        if self.in_use and not self.loaded:
            self._load(baseline, step_s)

    def _load(self, baseline: Baseline, step_s: float) -> None:
        baseline.scheduled_pitch.gains.fill(self.active, ROWS, COLUMNS, 1, 4)
        if baseline.floating.gains.count > 0:
            baseline.floating.gains.fill(self.active, ROWS, COLUMNS, 5, 1)
            baseline.floating.band.frequency_hz = self.active[BAND_HZ]
            baseline.floating.band.width = self.active[BAND_WIDTH]
            baseline.floating.band.retime(step_s)
        baseline.load_feedback.tower.leak = self.active[LEAK]
        baseline.individual_pitch.first.lead_cos = cos(self.active[LEAD])
        baseline.individual_pitch.first.lead_sin = sin(self.active[LEAD])
        self.loaded = True
