"""What the turbine is told to do: by the clock, the host's records or a farm controller's file."""

from math import fabs, isfinite

from pycore.step.block import Block, stored, zeros
from pycore.step.common.saturation import approach, clamp
from pycore.step.machine import Records
from pycore.step.safety.causes import EMERGENCY_ORDER, NO_CAUSE, PARK_ORDER, STOP_ORDER

# The row of `filed`.
POWER_CUT, YAW_OFFSET, MIXING = range(3)


class Orders(Block):
    """A record number of zero is none. `filed` is what the configuration or the file says.

    An angle from a record is added to the filed one, and of two shares of power the lower holds.
    """

    command_record: int
    power_record: int
    yaw_record: int
    mixing_record: int
    start_at_s: float
    stop_at_s: float
    emergency_at_s: float
    power_rate: float
    reads_file: bool

    scheduled: bool = False

    filed: list[float] = stored("filed", zeros(3), added=True)
    recorded_power: float = stored("recorded_power", 1.0, added=True)
    power_share: float = stored("power_share", 1.0)
    yaw_offset: float = 0.0
    mixing_amplitude: float = 0.0

    def __post_init__(self) -> None:
        records = self.command_record, self.power_record, self.yaw_record, self.mixing_record
        times = self.start_at_s, self.stop_at_s, self.emergency_at_s
        self.scheduled = any(records) or any(map(isfinite, times)) or any(self.filed)

    def update(self, records: Records, time_s: float, step_s: float) -> int:
        """Returns the cause that is ordered."""
        if not (self.scheduled or self.reads_file):
            return NO_CAUSE
        power = records[self.power_record - 1] if self.power_record else -1.0
        if power >= 0.0:
            # Hosts leave unused records at zero, which must not mean no power.
            self.recorded_power = clamp(power, 0.05, 1.0) if power else 1.0
        wanted = min(self.recorded_power, 1.0 - self.filed[POWER_CUT])
        self.power_share = approach(self.power_share, wanted, self.power_rate * step_s)
        self.yaw_offset = self.filed[YAW_OFFSET] + _angle(records, self.yaw_record)
        self.mixing_amplitude = self.filed[MIXING] + _angle(records, self.mixing_record)
        return self._command(records, time_s)

    def _command(self, records: Records, time_s: float) -> int:
        command = records[self.command_record - 1] if self.command_record else 0.0
        if 1.5 < command < 2.5 or time_s >= self.emergency_at_s:
            return EMERGENCY_ORDER
        if 2.5 < command < 3.5:
            return PARK_ORDER
        if self.start_at_s > self.stop_at_s:
            stop = self.stop_at_s <= time_s < self.start_at_s
        else:
            stop = not self.start_at_s <= time_s < self.stop_at_s
        # An order that makes no sense is a stop too.
        return STOP_ORDER if stop or not -0.5 < command < 0.5 else NO_CAUSE


def _angle(records: Records, number: int) -> float:
    """Anything beyond 45 degrees is no order."""
    angle = records[number - 1] if number else 0.0
    return angle if fabs(angle) < 0.786 else 0.0
