"""The kinematics from the ground up to the rotor: tower top, nacelle, shaft and blade roots."""

from __future__ import annotations

from typing import Any

import cython

if not cython.compiled:
    from math import cos, sin

    from pycore.sim.builtin.body import Body
    from pycore.sim.builtin.vectors import Vector, add, cross, dot, mix, scale, turn


class Carrier:
    """Places the bodies. Coordinates 0 to 3 are the tower's modes, 4 is yaw and 5 azimuth.

    `top_shape` and `top_slope` are the top's displacement and rotation for each of the first 5.
    """

    def __init__(
        self,
        *,
        height: float,
        apex_offset: Vector,
        tilt: float,
        cone: float,
        gravity: float,
        top_shape: Any,
        top_slope: Any,
        shortening: Any,
    ) -> None:
        self.height, self.apex_offset, self.gravity = height, apex_offset, gravity
        self.tilt, self.cone = tilt, cone
        self.top_shape = top_shape
        self.top_slope = top_slope
        self.top_partial = top_shape
        self.shortening = shortening

    def move(self, position: list[float], rate: list[float], nacelle: Body) -> None:
        self.top = (0.0, 0.0, self.height)
        self.top_velocity = self.top_spin = rotation = scale(0.0, self.top)
        for index in range(5):
            sinking = 0.0
            for other in range(4 if index < 4 else 0):
                sinking += self.shortening[4 * index + other] * position[other]
            shape = self.top_shape[index]
            self.top_partial[index] = (shape[0], shape[1], -sinking)
            self.top = mix(1.0, self.top, position[index], (shape[0], shape[1], -0.5 * sinking))
            self.top_velocity = mix(1.0, self.top_velocity, rate[index], self.top_partial[index])
            self.top_spin = mix(1.0, self.top_spin, rate[index], self.top_slope[index])
            rotation = mix(1.0, rotation, position[index], self.top_slope[index])
        nacelle.x = turn(rotation, (1.0, 0.0, 0.0))
        nacelle.y = turn(rotation, (0.0, 1.0, 0.0))
        nacelle.z = cross(nacelle.x, nacelle.y)
        self.shaft_x = mix(cos(self.tilt), nacelle.x, sin(self.tilt), nacelle.z)
        self.shaft_y = nacelle.y
        self.shaft_z = cross(self.shaft_x, self.shaft_y)
        self.apex = nacelle.outward(self.apex_offset)
        self.azimuth, self.rotor_speed = position[5], rate[5]
        self._attach(nacelle, (0.0, 0.0, 0.0), 0.0)

    def carry_blade(self, blade: Body, offset: float) -> None:
        """The blade's origin is the rotor's apex, and it leads blade 1 by `offset`."""
        cosine, sine = cos(self.azimuth + offset), sin(self.azimuth + offset)
        radial = mix(cosine, self.shaft_z, -sine, self.shaft_y)
        blade.z = mix(cos(self.cone), radial, sin(self.cone), self.shaft_x)
        blade.y = mix(cosine, self.shaft_y, sine, self.shaft_z)
        blade.x = cross(blade.y, blade.z)
        self._attach(blade, self.apex, 1.0)

    def acceleration(self, accelerations: list[float]) -> Vector:
        """Of the tower top, in ground axes."""
        total = scale(0.0, self.top)
        for index in range(5):
            total = mix(1.0, total, accelerations[index], self.top_partial[index])
        return total

    def angular_acceleration(self, accelerations: list[float]) -> Vector:
        """Of the nacelle, in shaft axes."""
        total = scale(0.0, self.top)
        for index in range(5):
            total = mix(1.0, total, accelerations[index], self.top_slope[index])
        return self.in_shaft_axes(total)

    def in_shaft_axes(self, vector: Vector) -> Vector:
        return dot(vector, self.shaft_x), dot(vector, self.shaft_y), dot(vector, self.shaft_z)

    def _attach(self, body: Body, arm: Vector, turning: float) -> None:
        """`arm` leads from the tower top to the origin. `turning` is 1 on the rotor, else 0."""
        rotation = scale(turning * self.rotor_speed, self.shaft_x)
        body.origin = add(self.top, arm)
        body.velocity = body.inward(add(self.top_velocity, cross(self.top_spin, arm)))
        body.spin = body.inward(add(self.top_spin, rotation))
        body.precession = body.inward(cross(self.top_spin, rotation))
        body.gravity = body.inward((0.0, 0.0, -self.gravity))
        for index in range(5):
            swing = cross(self.top_slope[index], arm)
            body.partial_velocity[index] = body.inward(add(self.top_partial[index], swing))
            body.partial_spin[index] = body.inward(self.top_slope[index])
        body.partial_spin[5] = body.inward(scale(turning, self.shaft_x))
