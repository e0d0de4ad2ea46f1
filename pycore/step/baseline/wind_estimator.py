"""The rotor-effective wind, from the torque balance: an observer of speed and wind."""

from __future__ import annotations

from typing import Any

import cython

if not cython.compiled:
    from pycore.buffers import doubles
    from pycore.step.common.saturation import clamp
    from pycore.step.safety.sensors import Sensors


class WindEstimator:
    """`torque` is the rotor's, as the generator would feel it. `performance` is a `Performance`.

    The wind is a state, so that pitching does not pass for a gust. Outside the table, as when
    idling, it is not `tracking`, and `wind` is the anemometer's.
    """

    def __init__(
        self,
        performance: Any,
        *,
        enabled: bool,
        bandwidth: float,
        min_speed: float,
        density: float,
        efficiency: float,
    ) -> None:
        self.enabled, self.bandwidth, self.min_speed = enabled, bandwidth, min_speed
        self.buffer = performance.rising_torque() * (density * efficiency)
        self.table = doubles(self.buffer.reshape(-1))
        self.pitches, self.ratios = self.buffer.shape
        self.first_pitch, self.first_ratio = performance.pitch_rad[0], performance.wind_ratio_m[0]
        self.per_pitch = 1.0 / (performance.pitch_rad[1] - self.first_pitch)
        self.per_ratio = 1.0 / (performance.wind_ratio_m[1] - self.first_ratio)
        self.last_ratio = performance.wind_ratio_m[self.ratios - 1]
        self.inertia = performance.inertia_kg_m2 * efficiency
        self.per_inertia = 1.0 / self.inertia
        # In stall the torque says little of the wind, and the gain must not grow without bound.
        self.least_slope = self.buffer[1, 2] - self.buffer[1, 1]
        self.wind = self.speed = self.torque = 0.0
        self.tracking = False

    def update(self, sensors: Sensors, torque: float, step_s: float) -> None:
        speed = sensors.speed
        pitch = (sensors.pitch[0] + sensors.pitch[1] + sensors.pitch[2]) * (1.0 / 3.0)
        down = max((pitch - self.first_pitch) * self.per_pitch, 0.0)
        if not (self.enabled and speed > self.min_speed and down < self.pitches - 1):
            self.wind, self.torque, self.tracking = sensors.wind, torque, False
            return
        if not self.tracking or sensors.speed_restarted:
            self.speed, self.tracking = speed, True
            self.wind = sensors.wind if sensors.wind > 0.0 else self.wind
        self.wind = clamp(self.wind, self.first_ratio * speed, self.last_ratio * speed)
        right = (self.wind / speed - self.first_ratio) * self.per_ratio
        row, column = int(down), int(min(right, self.ratios - 1.5))
        cell = self.table + row * self.ratios + column
        left = cell[0] + (down - row) * (cell[self.ratios] - cell[0])
        slope = cell[1] + (down - row) * (cell[self.ratios + 1] - cell[1]) - left
        self.torque = speed * speed * (left + (right - column) * slope)

        # Two poles at the bandwidth, with a damping ratio of 0.8.
        bandwidth = min(self.bandwidth * step_s, 0.3)
        surprise = bandwidth * (speed - self.speed)
        self.speed += step_s * (self.torque - torque) * self.per_inertia + 1.6 * surprise
        per_wind = speed * max(slope, self.least_slope) * self.per_ratio
        self.wind += bandwidth * surprise * self.inertia / (per_wind * step_s)
