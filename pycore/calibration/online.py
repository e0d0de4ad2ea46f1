"""Calibrates the sensors on the running turbine, and keeps its surveys for the next start."""

from dataclasses import replace
from math import inf, tau

import msgspec
import numpy as np

from pycore.calibration.result import SIMULATED, TWO_BLADED, Calibration, calibrate
from pycore.calibration.survey import GAUGES, PITCHES, Survey, make_survey
from pycore.calibration.witness import is_exact
from pycore.errors import PydisconError
from pycore.feature.ice_status import WARM_C
from pycore.feature.learned import Part
from pycore.feature.online import Context, OnlinePart
from pycore.feature.sensor_errors import SensorErrors
from pycore.logs.log import Log
from pycore.step.monitors.calibrator import NO_CORRECTION, is_another

SURVEYS: Part[list[Survey]] = Part("calibration", list[Survey], list)
_SIGNALS = (
    *("time", "azimuth", "generator_speed", "generator_torque", *PITCHES, *GAUGES),
    *("hub_moment_y", "hub_moment_z", "shaft_torque", "wind_speed"),
)
_SAMPLES_A_TURN = 32
# A survey of production that may be faulty only checks the azimuth, so it is short and rare.
_CHECK_TURNS, _CHECK_EVERY_S = 8, 1800.0
_IDLING_TURNS, _LONGEST_S = 3, 480.0
# In less time, the hub's moments could miss an azimuth that is a degree off.
_WITNESS_S = 200.0
_SLOW_RATIO = 0.25
# Of each kind, so that later surveys never push out those of the clean rotor.
_KEPT = 4
# A change of zero or gain under these leaves what the monitors have gathered valid.
_SMALL_ZERO_RAD, _SMALL_GAIN = 0.01, 0.003
# A start or a stop can upset one look at a simulator's signals, but not two in a row.
_LOOKS = 2
_NEVER_S = 1e300


class CalibrationState(msgspec.Struct):
    """`surveys` are those that teach the gauges, not mere checks. It rests until `next_s`."""

    surveys: list[Survey] = []
    # Earlier checkpoints hold the survey itself.
    surveyed: bool | Survey | None = msgspec.field(default=None, name="latest")
    simulated: bool = False
    errors: SensorErrors = SensorErrors()
    correction: list[float] | None = None
    gathered: bytes = b""
    cold: bool = False
    doubts: int = 0
    next_s: float = -_NEVER_S


class Online(OnlinePart[CalibrationState]):
    name = "calibration"
    State = CalibrationState
    learned = (SURVEYS,)

    def __init__(self, context: Context, state: CalibrationState) -> None:
        super().__init__(context, state)
        self._settings, ratings = self._setup.config.calibration, self._setup.config.ratings
        self._gear_ratio = self._setup.turbine.drivetrain.gear_ratio
        self._spacing_s = self._setup.rated_turn_s / _SAMPLES_A_TURN
        self._slow_rad_s = _SLOW_RATIO * ratings.speed_rad_s
        context.sensor_errors = lambda: state.errors

    def begin(self) -> None:
        state = self._state
        # A run that goes on from before there was a calibration took its sensors to be exact.
        if self._settings.sensors == "exact" or self._controller.clock.count:
            state.simulated, state.errors = True, SIMULATED.errors
            return
        if self._setup.turbine.rotor.blades != 3:
            state.next_s = _NEVER_S
            if self._setup.config.needs_revolutions:
                self._journal.publish(self.name, TWO_BLADED.summary)
                self._journal.say(f"There is no calibration: {TWO_BLADED.summary['reason']}.")
            return
        state.surveys = list(self._store.read()[SURVEYS])
        if state.surveys:
            self._apply(calibrate(state.surveys, self._setup, ageing=True))

    def on_window(self, window: Log) -> None:
        state, config = self._state, self._setup.config
        if state.next_s == _NEVER_S or self._settings.sensors == "exact":
            return
        if not config.needs_revolutions:
            return
        idling = not state.simulated and self._controller.sensors.speed < self._slow_rad_s
        teaching = idling or (self._settings.known_healthy and not state.simulated)
        if not (teaching or state.gathered or self._journal.time_s >= state.next_s):
            return
        stride = max(int(self._spacing_s / window.step_s), 1)
        if len(window.time) % stride:  # the rows must stay evenly spaced across windows
            stride = next(n for n in range(stride, 0, -1) if len(window.time) % n == 0)
        rows = np.column_stack([window.signals[name][::stride] for name in _SIGNALS])
        state.cold = (state.cold and bool(state.gathered)) or not self._is_warm()
        state.gathered += rows.tobytes()
        rows = np.frombuffer(state.gathered).reshape(-1, len(_SIGNALS))
        signals = dict(zip(_SIGNALS, rows.T, strict=True))
        step_s = float(np.ptp(signals["time"])) / max(len(rows) - 1, 1)
        turns = step_s * float(np.nansum(signals["generator_speed"])) / (tau * self._gear_ratio)
        first = not (state.surveyed or state.simulated)
        enough = _IDLING_TURNS + 1 if idling else inf if teaching and not first else _CHECK_TURNS
        witnessing = self._settings.sensors == "auto" and signals["hub_moment_y"].any()
        least_s = _WITNESS_S if witnessing else 0.0
        if (turns >= enough and len(rows) * step_s >= least_s) or len(rows) * step_s >= _LONGEST_S:
            state.gathered, state.next_s = b"", self._journal.time_s + _CHECK_EVERY_S
            self._survey(Log("the host", step_s, signals), turning=turns >= 1)

    def _is_warm(self) -> bool:
        ice, air_c = self._setup.config.ice, self._controller.swap.temperature
        warm = ice.temperature_record is not None and ice.icing_below_c + WARM_C < air_c < 70
        return warm and not self._context.ice_status().suspected

    def _survey(self, log: Log, turning: bool) -> None:
        state = self._state
        slow = log.signals["generator_speed"].min() < self._slow_rad_s
        if turning and is_exact(log, self._setup):
            # A slow rotor's loads are too small to vouch for the azimuth for good.
            state.next_s = self._journal.time_s if slow else _NEVER_S
            state.simulated, state.doubts = True, 0
            self._apply(SIMULATED)
            return
        # A slow rotor's loads are too small to speak against what production has shown.
        if state.simulated and slow:
            return
        state.doubts += 1
        if state.doubts < _LOOKS and log.has("hub_moment_y"):
            state.next_s = self._journal.time_s
            if state.simulated:
                return
        balanced = self._settings.known_healthy
        clean = balanced or self._setup.config.ice.known_clean or not state.cold
        try:
            survey = make_survey(log, self._setup, clean, balanced)
        except PydisconError:  # a gap in the azimuth, say
            survey = None
        if survey is None:
            state.next_s = self._journal.time_s
            return
        state.simulated, state.surveyed = False, True
        if balanced or any(point.regime != "producing" for point in survey.points):
            state.surveys = _with(state.surveys, survey)
            self._store.write(SURVEYS, state.surveys)
            surveys = state.surveys
        else:
            surveys = [*state.surveys, msgspec.structs.replace(survey, clean=False)]
        self._apply(calibrate(surveys, self._setup, ageing=True))

    def _apply(self, found: Calibration) -> None:
        state = self._state
        since_s, before = state.errors.since_s, state.correction
        # Gains from production alone wander within their wide error, and are then left in use.
        wander = 2 * (found.errors.common_edge_gain - _SMALL_GAIN)
        if _differs(found, state, max(wander, _SMALL_GAIN)):
            since_s = self._journal.time_s + self._setup.config.analysis.latency_s
            state.correction = found.correction
        elif found.summary["verdict"] == "calibrated" and not _differs(found, state, _SMALL_GAIN):
            state.correction = found.correction
        state.errors = replace(found.errors, since_s=since_s)
        if state.correction != before:
            adjustment = self._controller.adjustment
            adjustment.correction = list(state.correction or NO_CORRECTION)
            adjustment.sets_correction = True
        self._journal.publish(self.name, found.summary)
        if found.summary["verdict"] == "calibrated":
            self._journal.say_once("calibrated", f"Sensors: {found.summary['reason']}.")
        if fault := state.errors.gauge_fault:
            self._journal.say_once("gauge fault", f"The root gauges are not used, since {fault}.")
        if state.errors.swapped:
            self._journal.say_once(
                "blade order",
                "The gauges of blades 2 and 3 come in the other order than the blades turn; the "
                "monitors allow for that, but individual pitch does not.",
            )


def _with(surveys: list[Survey], new: Survey) -> list[Survey]:
    def kind(survey: Survey) -> object:
        return survey.clean, frozenset(point.regime for point in survey.points)

    alike = [survey for survey in surveys if kind(survey) == kind(new)]
    return [*(one for one in surveys if one not in alike[: 1 - _KEPT]), new]


def _differs(found: Calibration, state: CalibrationState, gain: float) -> bool:
    """So much that what the monitors have gathered or learned no longer holds."""
    before, now = (list(one or NO_CORRECTION) for one in (state.correction, found.correction))
    sharper = found.errors.own_flap_offset < 0.5 * state.errors.own_flap_offset
    zero_rad = max(3 * found.errors.azimuth_rad, _SMALL_ZERO_RAD)
    return (sharper and not found.errors.simulated) or is_another(before, now, zero_rad, gain)
