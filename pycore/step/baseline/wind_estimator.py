"""The rotor-effective wind, from the torque balance: an observer of speed and wind."""

from pycore.step.block import Block, stored
from pycore.step.common.saturation import clamp
from pycore.step.common.torque_table import TorqueTable
from pycore.step.safety.sensors import Sensors


class WindEstimator(Block):
    """`torque` is the rotor's, as the generator would feel it.

    The wind is a state, so that pitching does not pass for a gust. Outside the table, as when
    idling, it is not `tracking`, and `wind` is the anemometer's.
    """

    enabled: bool
    table: TorqueTable
    inertia: float
    bandwidth: float
    min_speed: float
    per_inertia: float = 0.0
    per_pitch: float = 0.0
    per_ratio: float = 0.0
    least_slope: float = 0.0

    wind: float = stored("wind", 0.0)
    speed: float = stored("speed", 0.0)
    torque: float = stored("torque", 0.0)
    tracking: bool = stored("tracking", False)

    def __post_init__(self) -> None:
        self.per_inertia = 1.0 / self.inertia
        self.per_pitch, self.per_ratio = 1.0 / self.table.pitch_step, 1.0 / self.table.ratio_step
        # In stall the torque says little of the wind, and the gain must not grow without bound.
        self.least_slope = self.table.at(1.0, 2) - self.table.at(1.0, 1)

    def update(self, sensors: Sensors, torque: float, step_s: float) -> None:
        speed = sensors.speed
        pitch = (sensors.pitch[0] + sensors.pitch[1] + sensors.pitch[2]) * (1.0 / 3.0)
        down = max((pitch - self.table.first_pitch) * self.per_pitch, 0.0)
        if not (self.enabled and speed > self.min_speed and down < self.table.pitches - 1):
            self.wind, self.torque, self.tracking = sensors.wind, torque, False
            return
        if not self.tracking or sensors.speed_restarted:
            self.speed, self.tracking = speed, True
            self.wind = sensors.wind if sensors.wind > 0.0 else self.wind
        self.wind = clamp(self.wind, self.table.first_ratio * speed, self.table.last_ratio * speed)
        right = (self.wind / speed - self.table.first_ratio) * self.per_ratio
        column = int(min(right, self.table.ratios - 1.5))
        left = self.table.at(down, column)
        slope = self.table.at(down, column + 1) - left
        self.torque = speed * speed * (left + (right - column) * slope)

        # Two poles at the bandwidth, with a damping ratio of 0.8.
        bandwidth = min(self.bandwidth * step_s, 0.3)
        innovation = bandwidth * (speed - self.speed)
        self.speed += step_s * (self.torque - torque) * self.per_inertia + 1.6 * innovation
        per_wind = speed * max(slope, self.least_slope) * self.per_ratio
        self.wind += bandwidth * innovation * self.inertia / (per_wind * step_s)
