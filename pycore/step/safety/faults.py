"""Finds the faults that end in an emergency stop."""

from math import fabs

from pycore.step.block import Block, stored, zeros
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
# Of the mean square of the tower's acceleration.
_VIBRATION_AVERAGING_S = 2.0


class Grid(Block):
    """The grid is lost when torque and power vanish, though torque is asked for.

    Only a host that has `reported` a torque like the demand can show that. `carrying_s` rises to
    a second while it does.
    """

    enabled: bool
    rated_speed: float
    ride_through_s: float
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
        least_s = step_s if self.carrying_s > 0.5 else 3.0
        return self.missing_s > max(self.ride_through_s, least_s)


class Blades(Block):
    """A blade is astray when it is `max_error` from its demand, and from another blade.

    So a host that moves all blades as it likes raises no alarm. Until it has shown that it
    `reports_all`, only the first is judged. `agreed` is where each last was near its demand.
    """

    max_error: float
    count: int
    blade: int = stored("blade", 0)
    astray_s: float = stored("astray_s", 0.0)
    reports_all: bool = stored("reports_all", False)
    agreed: list[float] = stored("agreed", zeros(3))
    last: list[float] = stored("last", zeros(3))

    def is_astray(self, pitch: list[float], demand: list[float], step_s: float) -> bool:
        self.reports_all = self.reports_all or pitch[1] != 0.0 or pitch[self.count - 1] != 0.0
        found = False
        for blade in range(self.count if self.reports_all else 1):
            if fabs(pitch[blade] - demand[blade]) < 0.25 * self.max_error:
                self.agreed[blade] = pitch[blade]
            elif not found and self._stands_out(blade, pitch, demand, step_s):
                self.blade, found = blade, True
            self.last[blade] = pitch[blade]
        self.astray_s = self.astray_s + step_s if found else 0.0
        return self.astray_s > max(0.1, step_s)

    def has_run(self, pitch: list[float]) -> bool:
        """Else it was the demand that moved."""
        return fabs(pitch[self.blade] - self.agreed[self.blade]) > 0.25 * self.max_error

    def _stands_out(
        self, blade: int, pitch: list[float], demand: list[float], step_s: float
    ) -> bool:
        error = pitch[blade] - demand[blade]
        # A drive that lags moves towards its demand, so one that races away is found sooner.
        away = (pitch[blade] - self.last[blade]) * (1.0 if error > 0.0 else -1.0)
        is_racing = away > 1.25 * self.max_error * step_s
        most = self.max_error * (0.5 if is_racing else 1.0)
        if not fabs(error) > most:
            return False
        for other in range(self.count):
            apart = min(
                fabs(pitch[blade] - pitch[other]), fabs(error - (pitch[other] - demand[other]))
            )
            if apart > most:
                return True
        return False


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
            cause = BLADE_RUNAWAY if self.blades.has_run(sensors.pitch) else BLADE_STUCK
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
