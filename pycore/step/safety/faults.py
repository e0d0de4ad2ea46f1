"""Finds the faults that end in an emergency stop."""

from math import fabs

from pycore.step.block import Block, stored
from pycore.step.host.records import Record
from pycore.step.machine import Records
from pycore.step.safety.causes import (
    BLADE_RUNAWAY,
    BLADE_STUCK,
    GRID_LOSS,
    NO_CAUSE,
    OVERSPEED,
    PITCH_LOST,
    SPEED_LOST,
    VIBRATION,
)
from pycore.step.safety.limits import Limits
from pycore.step.safety.sensors import Sensors

# The generator is taken to carry a load from this share of the torque's limit.
_LOADED_SHARE = 0.05
# A blade that is astray and moves faster than this runs away; a slower one is stuck.
_RUNAWAY_RAD_S = 0.03
# Of the mean square of the tower's acceleration.
_VIBRATION_AVERAGING_S = 2.0


class Grid(Block):
    """The grid is lost when torque and power vanish, though torque is asked for.

    Only a host that has `reported` a torque like the demand can show that. `carrying_s` rises to
    a second while it does.
    """

    enabled: bool
    rated_speed: float
    carrying_s: float = stored("carrying_s", 0.0)
    reported: bool = stored("reported", False)
    missing_s: float = stored("missing_s", 0.0)

    def is_lost(self, records: Records, limits: Limits, step_s: float) -> bool:
        demand, torque = limits.torque, records[Record.GENERATOR_TORQUE.at]
        loaded = self.enabled and demand > _LOADED_SHARE * limits.max_torque
        if loaded and fabs(torque - demand) < 0.3 * demand:
            self.carrying_s, self.missing_s = min(self.carrying_s + step_s, 1.0), 0.0
            self.reported = self.reported or self.carrying_s == 1.0
            return False
        # The power vouches for a torque sensor that has died.
        powerless = fabs(records[Record.POWER.at]) < 0.1 * demand * self.rated_speed
        if loaded and self.reported and powerless and fabs(torque) < 0.1 * demand:
            self.missing_s += step_s
        else:
            self.carrying_s, self.missing_s = max(self.carrying_s - step_s, 0.0), 0.0
        # A torque that was not there just now may only be late.
        return self.missing_s > (max(0.05, step_s) if self.carrying_s > 0.5 else 3.0)


class Blades(Block):
    """A blade is astray when it is `max_error` from its demand, and from every other blade.

    So a host that moves all blades as it likes, or reports only the first, raises no alarm.
    `first_pitch` is where it was first seen astray.
    """

    max_error: float
    count: int
    blade: int = stored("blade", 0)
    astray_s: float = stored("astray_s", 0.0)
    first_pitch: float = stored("first_pitch", 0.0)

    def is_astray(self, pitch: list[float], demand: list[float], step_s: float) -> bool:
        for blade in range(self.count):
            if self._stands_out(blade, pitch, demand):
                if self.astray_s == 0.0:
                    self.first_pitch = pitch[blade]
                self.blade, self.astray_s = blade, self.astray_s + step_s
                return self.astray_s > max(0.1, step_s)
        self.astray_s = 0.0
        return False

    def is_moving(self, pitch: list[float]) -> bool:
        return fabs(pitch[self.blade] - self.first_pitch) > _RUNAWAY_RAD_S * self.astray_s

    def _stands_out(self, blade: int, pitch: list[float], demand: list[float]) -> bool:
        error = pitch[blade] - demand[blade]
        if not fabs(error) > self.max_error:
            return False
        for other in range(self.count):
            apart = min(
                fabs(pitch[blade] - pitch[other]), fabs(error - (pitch[other] - demand[other]))
            )
            if other != blade and not apart > self.max_error:
                return False
        return True


class Faults(Block):
    """No fault is found from a single sample. `shaking` is a mean square, in m²/s⁴."""

    trip_speed: float
    sensor_timeout_s: float
    max_shaking: float
    grid: Grid = stored("grid", added=True)
    blades: Blades = stored("blades", added=True)
    overspeed_s: float = stored("/supervisor.overspeed_s", 0.0)
    shaking: float = stored("shaking", 0.0, added=True)

    def update(self, records: Records, sensors: Sensors, limits: Limits, step_s: float) -> int:
        """The gravest fault that shows now."""
        self.overspeed_s = self.overspeed_s + step_s if sensors.speed > self.trip_speed else 0.0
        cause = OVERSPEED if self.overspeed_s > max(0.1, step_s) else NO_CAUSE
        if self.grid.is_lost(records, limits, step_s):
            cause = GRID_LOSS
        if self.max_shaking > 0.0 and self._shakes(records, step_s):
            cause = VIBRATION
        if self.blades.is_astray(sensors.pitch, limits.pitch, step_s):
            cause = BLADE_RUNAWAY if self.blades.is_moving(sensors.pitch) else BLADE_STUCK
        if sensors.pitch_gap_s > self.sensor_timeout_s:
            cause = PITCH_LOST
        if max(sensors.speed_gap_s, sensors.disputed_s) > self.sensor_timeout_s:
            cause = SPEED_LOST
        return cause

    def _shakes(self, records: Records, step_s: float) -> bool:
        along = records[Record.TOWER_ACCELERATION_X.at]
        across = records[Record.TOWER_ACCELERATION_Y.at]
        square = along * along + across * across
        if square < 400.0:  # no tower reaches two g
            # Capped, so that it takes more than a knock.
            square = min(square, 4.0 * self.max_shaking)
            self.shaking += (square - self.shaking) * step_s / (_VIBRATION_AVERAGING_S + step_s)
        return self.shaking > self.max_shaking
