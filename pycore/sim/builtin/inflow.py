"""The wind at a point: a frozen field carried past the turbine, and the tower's potential flow."""

from __future__ import annotations

from typing import Any

import cython

if not cython.compiled:
    from math import cos, floor, sin

    from pycore.buffers import floats
    from pycore.sim.builtin.vectors import Vector, add, dot, mix, scale


class Inflow:
    """`field` is a `WindField`. `tower` is its top's height and radius, and radius gained per
    metre downwards.
    """

    def __init__(self, field: Any, yaw: float, upflow: float, tower: Vector) -> None:
        self.velocities = field.velocity
        self.grid = floats(self.velocities.reshape(-1))
        self.times, self.columns, self.rows = self.velocities.shape[:3]
        # As reciprocals, since each station would divide by them at each step.
        self.per_s, self.per_run = 1.0 / field.step_s, 1.0 / self.times
        self.per_y, self.per_z = 1.0 / field.spacing_y_m, 1.0 / field.spacing_z_m
        self.bottom = field.bottom_m
        self.slowness = 1.0 / field.mean_m_s
        self.hub_height = field.hub_height_m
        self.periodic = field.periodic
        self.lead_s = field.lead_s
        self.time_s = 0.0
        self.tower_top, self.tower_radius, self.tower_taper = tower
        self.upflow = upflow
        self.aim(yaw)

    def aim(self, yaw: float) -> None:
        """Set the wind's direction from the nacelle's."""
        self.yaw, upflow = yaw, self.upflow
        self.along = cos(yaw) * cos(upflow), sin(yaw) * cos(upflow), sin(upflow)
        self.across = -sin(yaw), cos(yaw), 0.0
        self.upward = -cos(yaw) * sin(upflow), -sin(yaw) * sin(upflow), cos(upflow)

    def free(self, place: Vector) -> Vector:
        offset = add(place, (0.0, 0.0, -self.hub_height))
        wind = self._sample(
            self.time_s + self.lead_s - dot(offset, self.along) * self.slowness,
            dot(offset, self.across),
            dot(offset, self.upward) + self.hub_height,
        )
        return add(mix(wind[0], self.along, wind[1], self.across), scale(wind[2], self.upward))

    def near_tower(self, place: Vector, top: Vector) -> Vector:
        """The wind with the flow round the tower, whose top is at `top`."""
        wind = self.free(place)
        below = self.tower_top - place[2]
        if self.tower_radius == 0.0 or below < 0.0:
            return wind
        lean = (place[2] / self.tower_top) ** 2
        x, y = place[0] - lean * top[0], place[1] - lean * top[1]
        radius = self.tower_radius + self.tower_taper * below
        strength = (radius / max(x * x + y * y, radius * radius)) ** 2
        same, crossed = strength * (y * y - x * x), -2.0 * strength * x * y
        return add(
            wind, (same * wind[0] + crossed * wind[1], crossed * wind[0] - same * wind[1], 0.0)
        )

    def _sample(self, time_s: float, y: float, z: float) -> Vector:
        when = time_s * self.per_s
        if self.periodic:
            when -= self.times * floor(when * self.per_run)
        # In this order, so that a NaN becomes zero.
        when = min(max(0.0, when), self.times - (1e-6 if self.periodic else 1.000001))
        right = min(max(0.0, y * self.per_y + 0.5 * (self.columns - 1)), self.columns - 1.000001)
        up = min(max(0.0, (z - self.bottom) * self.per_z), self.rows - 1.000001)
        frame, column, row = int(when), int(right), int(up)
        later = frame + 1 if frame + 1 < self.times else 0
        plane = 3 * self.columns * self.rows
        cell = self.grid + 3 * (column * self.rows + row)
        return mix(
            1.0 - (when - frame),
            self._blend(cell + frame * plane, right - column, up - row),
            when - frame,
            self._blend(cell + later * plane, right - column, up - row),
        )

    def _blend(self, cell: Any, right: float, up: float) -> Vector:
        beside = cell + 3 * self.rows
        a, b, c, d = (1.0 - right) * (1.0 - up), (1.0 - right) * up, right * (1.0 - up), right * up
        return (
            a * cell[0] + b * cell[3] + c * beside[0] + d * beside[3],
            a * cell[1] + b * cell[4] + c * beside[1] + d * beside[4],
            a * cell[2] + b * cell[5] + c * beside[2] + d * beside[5],
        )
