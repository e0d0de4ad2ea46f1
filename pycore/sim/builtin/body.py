"""One body's share of the equations of motion, by Kane's method."""

from __future__ import annotations

import cython

if not cython.compiled:
    from pycore.sim.builtin.vectors import Vector, add, cross, dot, mix, scale


class Body:
    """A frame that six coordinates carry: four tower modes, yaw and rotor azimuth.

    `x`, `y`, `z` and `origin` are in ground axes; every other vector is in the body's own.
    `precession` is the angular acceleration that remains when no coordinate accelerates.
    `force` and `moment` gather the loads about the origin, and after `settle` are what the body
    passes on to its support.
    """

    def __init__(self) -> None:
        self.clear()
        zero = self.first_moment
        self.x, self.y, self.z = (1.0, 0.0, 0.0), (0.0, 1.0, 0.0), (0.0, 0.0, 1.0)
        self.origin = self.velocity = self.spin = self.precession = self.gravity = zero
        self.partial_velocity = [zero] * 6
        self.partial_spin = [zero] * 6

    def inward(self, vector: Vector) -> Vector:
        return dot(vector, self.x), dot(vector, self.y), dot(vector, self.z)

    def outward(self, vector: Vector) -> Vector:
        return add(mix(vector[0], self.x, vector[1], self.y), scale(vector[2], self.z))

    def clear(self) -> None:
        self.mass = 0.0
        self.first_moment = self.force = self.moment = (0.0, 0.0, 0.0)
        self.inertia_x = self.inertia_y = self.inertia_z = (0.0, 0.0, 0.0)

    def add_mass(self, mass: float, place: Vector, drift: Vector) -> Vector:
        """A point that moves at `drift` in the frame. Returns its weight and frame forces."""
        x, y, z = place
        self.mass += mass
        self.first_moment = mix(1.0, self.first_moment, mass, place)
        self.inertia_x = mix(1.0, self.inertia_x, mass, (y * y + z * z, -x * y, -x * z))
        self.inertia_y = mix(1.0, self.inertia_y, mass, (-x * y, x * x + z * z, -y * z))
        self.inertia_z = mix(1.0, self.inertia_z, mass, (-x * z, -y * z, x * x + y * y))
        turning = cross(self.spin, mix(1.0, cross(self.spin, place), 2.0, drift))
        force = mix(mass, self.gravity, -mass, add(turning, cross(self.precession, place)))
        self.add_force(force, place)
        return force

    def add_force(self, force: Vector, place: Vector) -> None:
        self.force = add(self.force, force)
        self.moment = add(self.moment, cross(place, force))

    def add_inertia(self, axis: Vector, inertia: float) -> None:
        self.inertia_x = mix(1.0, self.inertia_x, inertia * axis[0], axis)
        self.inertia_y = mix(1.0, self.inertia_y, inertia * axis[1], axis)
        self.inertia_z = mix(1.0, self.inertia_z, inertia * axis[2], axis)

    def assemble(self, matrix: list[float], load: list[float], size: int) -> None:
        """Add to the lower triangle of the mass matrix, and to the generalised forces."""
        for row in range(6):
            velocity, spin = self.partial_velocity[row], self.partial_spin[row]
            linear, angular = self._momentum(velocity, spin), self._angular_momentum(velocity, spin)
            load[row] += dot(velocity, self.force) + dot(spin, self.moment)
            for column in range(row + 1):
                matrix[row * size + column] += dot(self.partial_velocity[column], linear) + dot(
                    self.partial_spin[column], angular
                )

    def settle(self, acceleration: list[float]) -> None:
        """Take off the loads that go into accelerating the body."""
        linear = angular = scale(0.0, self.x)
        for index in range(6):
            linear = mix(1.0, linear, acceleration[index], self.partial_velocity[index])
            angular = mix(1.0, angular, acceleration[index], self.partial_spin[index])
        self.force = mix(1.0, self.force, -1.0, self._momentum(linear, angular))
        self.moment = mix(1.0, self.moment, -1.0, self._angular_momentum(linear, angular))

    def _momentum(self, velocity: Vector, spin: Vector) -> Vector:
        return mix(self.mass, velocity, 1.0, cross(spin, self.first_moment))

    def _angular_momentum(self, velocity: Vector, spin: Vector) -> Vector:
        turning = dot(self.inertia_x, spin), dot(self.inertia_y, spin), dot(self.inertia_z, spin)
        return add(cross(self.first_moment, velocity), turning)
