"""The calibration of a recording, from itself and from logs of the healthy turbine.

It comes before the monitors see the recording, so `Replay` calls it, and there is no `Offline`.
"""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from math import tau

import msgspec

from pycore.calibration.encoder import ROUGH_RAD, follow
from pycore.calibration.result import SIMULATED, TWO_BLADED, Calibration, calibrate
from pycore.calibration.survey import Survey, make_survey
from pycore.calibration.witness import is_exact
from pycore.config.schema import Setup
from pycore.feature.base import START_UP_S
from pycore.logs.log import Log
from pycore.step.monitors.calibrator import without_smoothing

# Enough for the 1P, and it keeps a day's log quick.
_SAMPLES_A_TURN = 48


class Inspection:
    """What one log shows of its sensors. It is `exact` if they are a simulator's."""

    def __init__(self, log: Log, setup: Setup) -> None:
        self.log, self._setup = log, setup
        if -START_UP_S < log.time[0] < START_UP_S < log.time[-1] - START_UP_S:
            log = log.between(START_UP_S)
        self._sparse = log.thinned(max(int(setup.rated_turn_s / _SAMPLES_A_TURN / log.step_s), 1))
        self.exact = is_exact(self._sparse, setup)

    @cached_property
    def survey(self) -> Survey | None:
        return make_survey(self._sparse, self._setup, clean=False, balanced=False)

    @property
    def has_points(self) -> bool:
        """Whether the log could calibrate gauges, if they needed it."""
        return bool(self.survey and self.survey.points)

    def as_healthy(self) -> Survey | None:
        """None if it has nothing to say of the sensors of another log, as a simulator's has not."""
        if self.exact or self.survey is None or not self.has_points:
            return None
        return msgspec.structs.replace(self.survey, clean=True, balanced=True)

    def calibrated(self, known: Sequence[Survey], ageing: bool) -> tuple[Log, Calibration]:
        """The log with a rough azimuth made smooth, and the rest of its correction."""
        if self.exact:
            return self.log, SIMULATED
        if self._setup.turbine.rotor.blades != 3:
            return self.log, TWO_BLADED
        log, own = self.log, self.survey
        found = calibrate([*known, own] if own else known, self._setup, ageing)
        if own and own.roughness_rad > ROUGH_RAD and found.correction:
            speed = log["generator_speed"] / self._setup.turbine.drivetrain.gear_ratio
            # A log can be smoothed from both sides, which the step cannot do.
            if rotor := follow(log["azimuth"], speed, log.step_s):
                azimuth = (rotor.direction * rotor.angle) % tau
                log = replace(log, signals={**log.signals, "azimuth": azimuth})
                found = replace(found, correction=without_smoothing(found.correction))
        return log, found
