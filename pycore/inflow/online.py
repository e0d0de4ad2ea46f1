"""Reports the wind observer's ten-minute means, and says when they cannot be trusted."""

from functools import cached_property
from math import exp, pi

import msgspec

from pycore.config.schema import Setup
from pycore.feature.base import NEEDS_THREE_BLADES, revolutions_of, unpack_revolutions
from pycore.feature.ice_status import iced_lately
from pycore.feature.online import OnlinePart
from pycore.feature.sensor_errors import SensorErrors
from pycore.inflow.errors import Mismatch, observer_errors
from pycore.inflow.means import MOST_YAW_SD_DEG, PERIOD_S, InflowMean, mean_of
from pycore.logs.log import Log
from pycore.logs.revolutions import Revolutions
from pycore.turbine.inflow_model import InflowModel

ROOT_GAUGES = [f"root_{plane}_plane_{blade}" for plane in ("out_of", "in") for blade in (1, 2, 3)]
# With real sensors, the vane's correction allows for so many standard errors.
_DOUBT_SDS = 2.0
# The correction was learned in the last minutes' winds, so their doubt fades slowly.
_FADING_S = 300.0
_NO_GRAVITY = "the in-plane root moments lack gravity's 1P; check their sign and unit"


def why_no_inflow(setup: Setup, revolutions: Revolutions) -> str:
    """Empty if the observer has what it needs."""
    if not setup.config.inflow.enabled:
        return "`inflow.enabled` is false"
    if setup.turbine.rotor.blades != 3:
        return NEEDS_THREE_BLADES
    if setup.inflow_model is None:
        return f"it has no model of the {setup.turbine.name}; make one with `discon train`"
    if len(revolutions) < 2:
        return "the rotor made no whole revolutions in production"
    if not revolutions.has(*ROOT_GAUGES):
        return "it needs the in-plane and out-of-plane root moments of all three blades"
    if not revolutions["inflow_yaw"].any():
        return _NO_GRAVITY
    return ""


def why_not_trusted(mean: InflowMean, sensors: SensorErrors) -> str:
    """Empty if it is in range."""
    if mean.yaw_sd_deg > MOST_YAW_SD_DEG and sensors.simulated:
        return (
            f"the blades' weight or the platform's tilt could read as {mean.yaw_sd_deg:.0f} deg "
            "of yaw, since the model was trained without them"
        )
    if mean.yaw_sd_deg > MOST_YAW_SD_DEG:
        return (
            f"the sensors' errors could read as {mean.yaw_sd_deg:.0f} deg of yaw; calibrate them "
            "on the idling rotor, or set `calibration.sensors` if they are exact"
        )
    return (
        "" if mean.in_range else "the wind is outside the range that the observer was trained for"
    )


class InflowState(msgspec.Struct):
    gathered: bytes = b""
    since_s: float | None = None


class Online(OnlinePart[InflowState]):
    name = "inflow"
    State = InflowState

    @cached_property
    def _mismatch(self) -> Mismatch:
        return Mismatch.of(self._setup)

    def begin(self) -> None:
        if not self._context.sensor_errors().simulated:
            self._doubt_vane(pi)

    def abandon(self) -> None:
        self._doubt_vane(pi)

    def _doubt_vane(self, doubt_rad: float) -> None:
        config, adjustment = self._setup.config, self._controller.adjustment
        if (
            config.yaw.enabled
            and config.yaw.correct_vane
            and doubt_rad != self._controller.yaw.doubt
        ):
            adjustment.vane_doubt, adjustment.sets_vane_doubt = doubt_rad, True

    def _follow_sensors(self, model: InflowModel) -> None:
        yaw, point = self._controller.yaw, self._controller.monitors.point
        if not (self._setup.config.yaw.correct_vane and point.producing):
            return
        sensors = self._context.sensor_errors()
        doubt = (
            0.0
            if sensors.simulated and not self._mismatch.tilt_rad
            else _DOUBT_SDS * observer_errors(model, sensors, self._mismatch, point.wind).yaw_rad
        )
        if doubt and yaw.doubt < yaw.max_correction:
            doubt = max(doubt, yaw.doubt * exp(-self._setup.config.analysis.window_s / _FADING_S))
        self._doubt_vane(doubt)

    def on_window(self, window: Log) -> None:
        state, now_s, model = self._state, self._journal.time_s, self._setup.inflow_model
        if model is not None:
            self._follow_sensors(model)
        if not self._setup.config.inflow.enabled or "no inflow" in self._journal.findings.topics:
            return
        if state.since_s is None:  # the first window shows the host's signals, and lets it settle
            if len(revolutions := revolutions_of(self._controller)) >= 2:
                state.since_s = now_s
                reason = why_no_inflow(self._setup, revolutions)
                # A real azimuth's zero may hide gravity until the calibration has found it.
                if reason and (reason != _NO_GRAVITY or self._context.sensor_errors().simulated):
                    self._journal.say_once("no inflow", f"The wind observer is off: {reason}.")
            return
        state.gathered += revolutions_of(self._controller).rows.tobytes()
        if now_s - state.since_s > PERIOD_S - 1:
            turns, sensors = unpack_revolutions(state.gathered), self._context.sensor_errors()
            if model and len(turns := turns.where(turns["time"] > sensors.since_s)):
                mean = mean_of(turns, model, sensors, self._mismatch)
                self._journal.publish(self.name, mean)
                if iced_lately(self._journal.findings.results):
                    self._journal.say_once("inflow iced", "The wind observer is paused under ice.")
                elif not mean.in_range:
                    why = sensors.gauge_fault or why_no_inflow(self._setup, turns)
                    self._journal.say_once(
                        "inflow range",
                        f"In these ten minutes {why or why_not_trusted(mean, sensors)}.",
                    )
            state.gathered, state.since_s = b"", now_s
