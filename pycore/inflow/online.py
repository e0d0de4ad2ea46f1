"""Reports the wind observer's ten-minute means, and says when they cannot be trusted."""

import msgspec

from pycore.config.schema import Setup
from pycore.feature.base import revolutions_of, unpack_revolutions
from pycore.feature.ice_status import iced_lately
from pycore.feature.online import OnlinePart
from pycore.inflow.means import PERIOD_S, mean_of
from pycore.logs.log import Log
from pycore.logs.revolutions import Revolutions

ROOT_GAUGES = [f"root_{plane}_plane_{blade}" for plane in ("out_of", "in") for blade in (1, 2, 3)]
OUT_OF_RANGE = "the wind is outside the range that the observer was trained for"


def why_no_inflow(setup: Setup, revolutions: Revolutions) -> str:
    """Empty if the observer has what it needs."""
    if not setup.config.inflow.enabled:
        return "`inflow.enabled` is false"
    if setup.inflow_model is None:
        return f"it has no model of the {setup.turbine.name}; make one with `discon train`"
    if len(revolutions) < 2:
        return "the rotor made no whole revolutions in production"
    if not revolutions.has(*ROOT_GAUGES):
        return "it needs the in-plane and out-of-plane root moments of all three blades"
    if not revolutions["inflow_yaw"].any():
        return "the in-plane root moments lack gravity's swing; check their sign and unit"
    return ""


class InflowState(msgspec.Struct):
    gathered: bytes = b""
    since_s: float | None = None


class Online(OnlinePart[InflowState]):
    name = "inflow"
    State = InflowState

    def on_window(self, window: Log) -> None:
        state, now_s = self._state, self._journal.time_s
        if not self._setup.config.inflow.enabled or "no inflow" in self._journal.findings.topics:
            return
        if state.since_s is None:  # the first window shows the host's signals, and lets it settle
            if len(revolutions := revolutions_of(self._controller)) >= 2:
                state.since_s = now_s
                if reason := why_no_inflow(self._setup, revolutions):
                    self._journal.say_once("no inflow", f"The wind observer is off: {reason}.")
            return
        state.gathered += revolutions_of(self._controller).rows.tobytes()
        if now_s - state.since_s > PERIOD_S - 1:
            if state.gathered:
                mean = mean_of(unpack_revolutions(state.gathered))
                self._journal.publish(self.name, mean)
                if iced_lately(self._journal.findings.results):
                    self._journal.say_once("inflow iced", "The wind observer rests under ice.")
                elif not mean.in_range:
                    self._journal.say_once("inflow range", f"In these ten minutes {OUT_OF_RANGE}.")
            state.gathered, state.since_s = b"", now_s
