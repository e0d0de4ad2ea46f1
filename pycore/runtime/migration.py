"""Brings the step's state in a released checkpoint to today's keys."""

from typing import Any

from pycore.step.safety import causes
from pycore.step.safety.supervisor import EMERGENCY_STOP, NORMAL_STOP, PRODUCTION, START_UP

_OPERATION = "baseline.operation."
# The flags that the supervisor had for its causes, gravest first.
_CAUSES = {
    "supervisor.speed_lost": causes.SPEED_LOST,
    "supervisor.pitch_lost": causes.PITCH_LOST,
    "supervisor.overspeed": causes.OVERSPEED,
    "supervisor.stopping": causes.EMERGENCY_ORDER,
    f"{_OPERATION}orders.stop": causes.STOP_ORDER,
    f"{_OPERATION}storm.raging": causes.STORM,
    "supervisor.paused": causes.ICE,
}
_KEPT = f"{_OPERATION}storm.raging", "supervisor.paused"
_DERIVED = [_OPERATION + key for key in ("orders.emergency", "halted", "news")]


def with_state_machine(state: dict[str, Any]) -> dict[str, Any]:
    """The first release had a flag for each cause to stop, and one average of the yaw error."""
    if "supervisor.stopping" not in state:
        return state
    cause = next((cause for key, cause in _CAUSES.items() if state.get(key)), causes.NO_CAUSE)
    if cause == causes.NO_CAUSE:
        mode = START_UP if state.get(f"{_OPERATION}start_up.active") else PRODUCTION
    else:
        mode = EMERGENCY_STOP if cause >= causes.FIRST_FAULT else NORMAL_STOP
    dropped = {*_CAUSES, *_DERIVED} - {*_KEPT}
    migrated = {key: value for key, value in state.items() if key not in dropped}
    migrated |= {"supervisor.state": mode, "supervisor.cause": cause}
    copied = {"yaw.recent": "yaw.error"}
    copied[f"{_OPERATION}orders.recorded_power"] = f"{_OPERATION}orders.power_share"
    return migrated | {new: state[old] for new, old in copied.items() if old in state}
