"""The state machine that starts and stops the turbine."""

from math import fabs

from pycore.step.block import Block, stored
from pycore.step.safety.causes import (
    FIRST_FAULT,
    FIRST_LASTING_FAULT,
    GRID_LOSS,
    NO_CAUSE,
    PARK_ORDER,
    WIND_UNSURE,
)
from pycore.step.safety.sensors import Sensors

# In the last four the rotor rests. Checkpoints hold these numbers.
PRODUCTION, START_UP, NORMAL_STOP, IDLING, EMERGENCY_STOP, PARKED = range(6)
# A feathered rotor idles below this share of rated speed, and the brake can hold it.
IDLING_SHARE = 0.2
# A rotor that still turns after so long, or is still this fast after so long, will not be stopped
# by its blades alone.
_BRAKE_AFTER_S, _RACING_SHARE, _RACING_AFTER_S = 30.0, 1.25, 4.0


class Supervisor(Block):
    """`cause` is why the rotor rests, and `news` asks the runtime to tell of a change in it.

    `paused` is a stop that an analysis asked for. `torque_share` scales the torque in a stop.
    If the blades have `failed` to check a racing rotor, it gets the brake and no restart.
    """

    has_brake: bool
    most_restarts: int
    restart_after_s: float

    state: int = stored("state", PRODUCTION, added=True)
    cause: int = stored("cause", NO_CAUSE, added=True)
    elapsed_s: float = stored("elapsed_s", 0.0, added=True)
    restarts: int = stored("restarts", 0, added=True)
    torque_share: float = stored("torque_share", 1.0)
    failed: bool = stored("failed", False, added=True)
    paused: bool = stored("paused", False)
    news: bool = stored("news", False)

    def update(self, cause: int, running_up: bool, sensors: Sensors, step_s: float) -> None:
        """`cause` is the gravest that there is now. `running_up` until a start-up is complete."""
        self.elapsed_s += step_s
        unsure = cause == WIND_UNSURE  # which only delays a start
        cause = NO_CAUSE if unsure else cause
        slow = fabs(sensors.speed) < IDLING_SHARE * sensors.rated_speed
        if self.cause >= FIRST_FAULT:
            self._follow_fault(cause, slow, sensors, step_s)
            return
        if cause != self.cause:
            self.cause, self.news = cause, True
        if cause >= FIRST_FAULT:
            self.enter(EMERGENCY_STOP)
        elif cause == NO_CAUSE:
            if self.state != PRODUCTION and not (unsure and self.state == IDLING):
                self.enter(START_UP if running_up else PRODUCTION)
        elif self.state < NORMAL_STOP:
            self.enter(NORMAL_STOP)
        elif slow or self.state != NORMAL_STOP:
            self.enter(PARKED if cause == PARK_ORDER else IDLING)

    def _follow_fault(self, cause: int, slow: bool, sensors: Sensors, step_s: float) -> None:
        """A fault holds, even once it is no longer seen."""
        if self.cause < FIRST_LASTING_FAULT <= cause:
            self.cause, self.news = cause, True
        if self.cause == GRID_LOSS:
            self.torque_share = 0.0
        elif sensors.speed_gap_s > 0.0 or sensors.disputed_s > 0.0:
            # Blind braking would end by turning the rotor backwards: let go over five seconds.
            self.torque_share = max(self.torque_share - step_s / 5.0, 0.0)
        if self.state == EMERGENCY_STOP:
            racing = sensors.speed > _RACING_SHARE * sensors.rated_speed
            if slow:
                self.enter(PARKED)
            elif racing and self.elapsed_s > _RACING_AFTER_S:
                self.failed = True
        elif self.may_restart() and cause < FIRST_FAULT and self.elapsed_s >= self.restart_after_s:
            self.restarts += 1
            self.cause, self.torque_share, self.news = cause, 1.0, True
            self.enter(IDLING)

    def enter(self, state: int) -> None:
        if state != self.state:
            self.state, self.elapsed_s = state, 0.0

    def may_restart(self) -> bool:
        is_lasting = self.failed or self.cause >= FIRST_LASTING_FAULT
        return not is_lasting and self.restarts < self.most_restarts

    def is_resting(self) -> bool:
        return self.state >= NORMAL_STOP

    def is_tripped(self) -> bool:
        return self.cause >= FIRST_FAULT

    def is_braking(self) -> bool:
        """The blades slow the rotor first, which spares the shaft and the brake."""
        overdue = self.state == EMERGENCY_STOP and self.elapsed_s > _BRAKE_AFTER_S
        return self.has_brake and (self.state == PARKED or overdue or self.failed)
