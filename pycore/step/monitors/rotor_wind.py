"""The operating point over the last revolution, with the wind that the torque balance implies."""

from __future__ import annotations

from typing import Any

import cython

from pycore.step.monitors.demodulator import SIGNALS

if not cython.compiled:
    from pycore.buffers import doubles
    from pycore.step.common.saturation import clamp
    from pycore.step.monitors.demodulator import Demodulator


class RotorWind:
    """`performance` is a `Performance`. A `fixed_density` of zero lets the host give it."""

    def __init__(
        self,
        performance: Any,
        *,
        min_speed: float,
        min_torque: float,
        fixed_density: float,
        default_density: float,
    ) -> None:
        self.buffer = performance.rising_torque()
        self.table = doubles(self.buffer.reshape(-1))
        self.pitches, self.ratios = self.buffer.shape
        self.first_pitch, self.first_ratio = performance.pitch_rad[0], performance.wind_ratio_m[0]
        self.pitch_step = performance.pitch_rad[1] - self.first_pitch
        self.ratio_step = performance.wind_ratio_m[1] - self.first_ratio
        self.inertia = performance.inertia_kg_m2
        self.min_speed, self.min_torque = min_speed, min_torque
        self.fixed_density, self.default_density = fixed_density, default_density
        self.at_pitch, self.at_density = SIGNALS.index("pitch_1"), SIGNALS.index("air_density")
        self.at_speed = SIGNALS.index("generator_speed")
        self.at_torque = SIGNALS.index("generator_torque")
        self.wind = self.speed = self.pitch = self.density = 0.0
        self.producing = False

    def update(self, rotor: Demodulator) -> None:
        rotor.resolve_blades(self.at_pitch)
        self.pitch = rotor.mean
        rotor.resolve(self.at_density)
        self.density = rotor.mean if 0.7 < rotor.mean < 1.6 else self.default_density
        if self.fixed_density > 0.0:
            self.density = self.fixed_density
        rotor.resolve(self.at_speed)
        self.speed = rotor.mean
        rotor.resolve(self.at_torque)
        place = (self.pitch - self.first_pitch) / self.pitch_step
        self.producing = (
            self.speed > self.min_speed
            and rotor.mean > self.min_torque
            and place < self.pitches - 1
        )
        if not self.producing:
            return

        # The oldest sector is the next to be filled.
        first = 24 * self.at_speed
        gained = (
            rotor.sectors[first + (rotor.sector + 23) % 24] - rotor.sectors[first + rotor.sector]
        )
        torque = rotor.mean + self.inertia * gained / (rotor.period_s() * 23.0 / 24.0)
        wanted = torque / (self.density * self.speed * self.speed)
        place = clamp(place, 0.0, self.pitches - 1.000001)
        row, below, ratio = int(place), 0.0, self.ratios - 1.0
        for column in range(self.ratios):
            cell = self.table + row * self.ratios + column
            value = cell[0] + (place - row) * (cell[self.ratios] - cell[0])
            if value >= wanted:
                ratio = column - (value - wanted) / (value - below) if column else 0.0
                break
            below = value
        self.wind = self.speed * (self.first_ratio + ratio * self.ratio_step)
