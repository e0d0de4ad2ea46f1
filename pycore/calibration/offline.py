"""The calibration of a recording, from itself and from logs of the healthy turbine.

It comes before the monitors see the recording, so `Replay` calls it, and there is no `Offline`.
"""

from collections.abc import Sequence
from dataclasses import replace
from math import tau

from pycore.calibration.encoder import ROUGH_RAD, follow
from pycore.calibration.result import SIMULATED, Calibration, calibrate
from pycore.calibration.survey import Survey, make_survey
from pycore.calibration.witness import is_exact
from pycore.config.schema import Setup
from pycore.feature.base import START_UP_S
from pycore.logs.log import Log
from pycore.step.monitors.calibrator import without_smoothing

# Enough for the 1P, and it keeps a day's log quick.
_SAMPLES_A_TURN = 48


def _thinned(log: Log, setup: Setup) -> Log:
    turn_s = tau * setup.turbine.drivetrain.gear_ratio / setup.config.ratings.speed_rad_s
    if -START_UP_S < log.time[0] < START_UP_S < log.time[-1] - START_UP_S:
        log = log.between(START_UP_S)
    return log.thinned(max(int(turn_s / _SAMPLES_A_TURN / log.step_s), 1))


def healthy_survey(log: Log, setup: Setup) -> Survey | None:
    """None for a simulator's signals, which say nothing of the sensors of a log that needs it."""
    if is_exact(sparse := _thinned(log, setup), setup):
        return None
    return make_survey(sparse, setup, clean=True, balanced=True)


def has_points(log: Log, setup: Setup) -> bool:
    """Whether the log could calibrate gauges, if they needed it."""
    survey = make_survey(_thinned(log, setup), setup, clean=True, balanced=True)
    return bool(survey and survey.points)


def calibrated(
    log: Log, setup: Setup, known: Sequence[Survey], ageing: bool
) -> tuple[Log, Calibration]:
    """The log with a rough azimuth made smooth, and the rest of its correction."""
    if is_exact(sparse := _thinned(log, setup), setup):
        return log, SIMULATED
    own = make_survey(sparse, setup, clean=False, balanced=False)
    found = calibrate([*known, own] if own else known, setup, ageing)
    if own and own.roughness_rad > ROUGH_RAD and found.correction:
        speed = log["generator_speed"] / setup.turbine.drivetrain.gear_ratio
        # A log can be smoothed from both sides, which the step cannot do.
        if rotor := follow(log["azimuth"], speed, log.step_s):
            azimuth = (rotor.direction * rotor.angle) % tau
            log = replace(log, signals={**log.signals, "azimuth": azimuth})
            found = replace(found, correction=without_smoothing(found.correction))
    return log, found
