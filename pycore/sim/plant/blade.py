"""One flexible blade: its point masses, its aerodynamic loads and its three modes."""

from __future__ import annotations

from typing import Any

import cython

if not cython.compiled:
    from math import cos, sin, sqrt

    from pycore.sim.plant.body import Body
    from pycore.sim.plant.inflow import Inflow
    from pycore.sim.plant.vectors import Vector, add, cross, dot, mix, scale
    from pycore.step.buffers import doubles
    from pycore.turbine.elements import Elements


class Blade:
    """`masses` and `stations` have a row for each node, which begins alike in both:

    0 radius; 1–6 the (x, y) shape of each mode at zero pitch; 7–15 shortening; 16 mass in kg, or
    width in m. A station goes on: 17–22 the (x, y) slope of each mode; 23 the slope of its
    prebend. Masses may be changed in place.
    """

    def __init__(self, masses: Any, stations: Any, elements: Elements) -> None:
        self.masses, self.stations, self.elements = masses, stations, elements
        self.mass_rows = doubles(masses.reshape(-1))
        self.station_rows = doubles(stations.reshape(-1))
        self.mass_count = len(masses)
        self.body = Body()
        zero = self.body.origin
        self.position, self.rate, self.modal_force = [0.0] * 3, [0.0] * 3, [0.0] * 3
        self.modal_mass = [0.0] * 9
        self.partial = [zero] * 3
        self.linear_coupling = [zero] * 3
        self.angular_coupling = [zero] * 3
        self.place = self.drift = self.wind_sum = zero

    def bend(self, pitch: float, position: list[float], rate: list[float]) -> None:
        """Start afresh, in a new state."""
        self.pitch, self.cosine, self.sine = pitch, cos(pitch), sin(pitch)
        self.body.clear()
        for mode in range(3):
            self.position[mode], self.rate[mode] = position[mode], rate[mode]
            self.modal_force[mode] = 0.0
            self.linear_coupling[mode] = self.angular_coupling[mode] = (0.0, 0.0, 0.0)
        for index in range(9):
            self.modal_mass[index] = 0.0

    def add_masses(self) -> None:
        for node in range(self.mass_count):
            row = self.mass_rows + 17 * node
            self._locate(row)
            self._work(self.body.add_mass(row[16], self.place, self.drift))
            for mode in range(3):
                momentum = scale(row[16], self.partial[mode])
                self.linear_coupling[mode] = add(self.linear_coupling[mode], momentum)
                self.angular_coupling[mode] = add(
                    self.angular_coupling[mode], cross(self.place, momentum)
                )
                for other in range(mode + 1):
                    self.modal_mass[3 * mode + other] += dot(momentum, self.partial[other])

    def add_wind(self, inflow: Inflow, top: Vector, skew: float) -> None:
        """`skew` is the skewed wake's relative rise of induction, per metre of radius."""
        self.wind_sum = (0.0, 0.0, 0.0)
        for node in range(self.elements.count):
            row = self.station_rows + 24 * node
            self._locate(row)
            wind = inflow.near_tower(add(self.body.origin, self.body.outward(self.place)), top)
            self.wind_sum = add(self.wind_sum, wind)
            motion = add(add(self.body.velocity, self.drift), cross(self.body.spin, self.place))
            felt = mix(1.0, self.body.inward(wind), -1.0, motion)

            # The section leans with the blade's slope.
            slope = (row[23] * self.cosine, -row[23] * self.sine, 0.0)
            for mode in range(3):
                slope = mix(1.0, slope, self.position[mode], self._pitched(row + 17 + 2 * mode))
            normal = scale(1.0 / sqrt(1.0 + slope[0] * slope[0]), (1.0, 0.0, -slope[0]))
            trailing = (0.0, 1.0, -slope[1])
            self.elements.update(
                node, dot(felt, normal), dot(felt, trailing), self.pitch, skew * row[0]
            )
            force = mix(
                row[16] * self.elements.normal_force,
                normal,
                -row[16] * self.elements.driving_force,
                trailing,
            )
            self.body.add_force(force, self.place)
            self._work(force)

    def assemble(self, matrix: list[float], load: list[float], size: int, first: int) -> None:
        """As `Body.assemble`, with this blade's modes from coordinate `first` on."""
        self.body.assemble(matrix, load, size)
        for mode in range(3):
            row = (first + mode) * size
            load[first + mode] += self.modal_force[mode]
            for carrier in range(6):
                matrix[row + carrier] += dot(
                    self.body.partial_velocity[carrier], self.linear_coupling[mode]
                ) + dot(self.body.partial_spin[carrier], self.angular_coupling[mode])
            for other in range(mode + 1):
                matrix[row + first + other] += self.modal_mass[3 * mode + other]

    def settle(self, acceleration: list[float], first: int) -> None:
        self.body.settle(acceleration)
        for mode in range(3):
            inertial = -acceleration[first + mode]
            self.body.force = mix(1.0, self.body.force, inertial, self.linear_coupling[mode])
            self.body.moment = mix(1.0, self.body.moment, inertial, self.angular_coupling[mode])

    def _pitched(self, pair: list[float]) -> Vector:
        return (
            self.cosine * pair[0] + self.sine * pair[1],
            self.cosine * pair[1] - self.sine * pair[0],
            0.0,
        )

    def _locate(self, row: Any) -> None:
        """Set `place`, `drift` and `partial` for a node.

        Forces work on the shortening too, which is what stiffens a spinning blade.
        """
        self.place = (0.0, 0.0, row[0])
        self.drift = (0.0, 0.0, 0.0)
        for mode in range(3):
            x, y, inwards = self._pitched(row + 1 + 2 * mode)
            for other in range(3):
                inwards += row[7 + 3 * mode + other] * self.position[other]
            self.partial[mode] = (x, y, -inwards)
            self.place = mix(1.0, self.place, self.position[mode], (x, y, -0.5 * inwards))
            self.drift = mix(1.0, self.drift, self.rate[mode], self.partial[mode])

    def _work(self, force: Vector) -> None:
        for mode in range(3):
            self.modal_force[mode] += dot(force, self.partial[mode])
