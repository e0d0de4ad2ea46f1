"""One flexible blade: its point masses, its aerodynamic loads and its three modes."""

from __future__ import annotations

from typing import Any

import cython
import numpy as np

if not cython.compiled:
    from math import cos, sin, sqrt

    from pycore.buffers import doubles
    from pycore.sim.builtin.body import Body
    from pycore.sim.builtin.inflow import Inflow
    from pycore.sim.builtin.vectors import Vector, add, cross, dot, mix, scale
    from pycore.turbine.elements import Elements

    NodePointer = Any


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
        self.linear_coupling = [zero] * 3
        self.angular_coupling = [zero] * 3
        self.wind_sum = zero
        self.scratch = np.zeros(32 * max(len(masses), len(stations)))  # room for a Node each
        self.nodes: Any = cython.cast(NodePointer, doubles(self.scratch))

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
        self._locate(self.mass_rows, 17, self.mass_count)
        for index in range(self.mass_count):
            node = self.nodes + index
            node.force = self.body.add_mass(self.mass_rows[17 * index + 16], node.place, node.drift)
        self._work(self.mass_count)
        for index in range(self.mass_count):
            node = self.nodes + index
            for mode in range(3):
                momentum = scale(self.mass_rows[17 * index + 16], node.partial[mode])
                self.linear_coupling[mode] = add(self.linear_coupling[mode], momentum)
                self.angular_coupling[mode] = add(
                    self.angular_coupling[mode], cross(node.place, momentum)
                )
                for other in range(mode + 1):
                    self.modal_mass[3 * mode + other] += dot(momentum, node.partial[other])

    def add_wind(self, inflow: Inflow, top: Vector, skew: float) -> None:
        """`skew` is the skewed wake's relative rise of induction, per metre of radius.

        Short loops let the processor overlap the nodes; one long loop is much slower.
        """
        count = self.elements.count
        self._locate(self.station_rows, 24, count)
        for index in range(count):
            node = self.nodes + index
            node.where = add(self.body.origin, self.body.outward(node.place))
        for index in range(count):
            self.nodes[index].wind = inflow.near_tower(self.nodes[index].where, top)
        self.wind_sum = (0.0, 0.0, 0.0)
        for index in range(count):
            self._feel(self.nodes + index, self.station_rows + 24 * index)
        for index in range(count):
            node, row = self.nodes + index, self.station_rows + 24 * index
            self.elements.update(index, node.axial, node.tangential, self.pitch, skew * row[0])
            normal, driving = self.elements.normal_force, self.elements.driving_force
            node.force = mix(row[16] * normal, node.normal, -row[16] * driving, node.trailing)
        for index in range(count):
            self.body.add_force(self.nodes[index].force, self.nodes[index].place)
        self._work(count)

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

    def _locate(self, rows: Any, width: int, count: int) -> None:
        """Set each node's `place`, `drift` and `partial` velocities.

        Forces work on the shortening too, which is what stiffens a spinning blade.
        """
        for index in range(count):
            node, row = self.nodes + index, rows + width * index
            place, drift = (0.0, 0.0, row[0]), (0.0, 0.0, 0.0)
            for mode in range(3):
                x, y, inwards = self._pitched(row + 1 + 2 * mode)
                for other in range(3):
                    inwards += row[7 + 3 * mode + other] * self.position[other]
                node.partial[mode] = (x, y, -inwards)
                place = mix(1.0, place, self.position[mode], (x, y, -0.5 * inwards))
                drift = mix(1.0, drift, self.rate[mode], (x, y, -inwards))
            node.place, node.drift = place, drift

    def _feel(self, node: Any, row: Any) -> None:
        """Set the wind that a section feels, in axes that lean with the blade's slope."""
        self.wind_sum = add(self.wind_sum, node.wind)
        slope = (row[23] * self.cosine, -row[23] * self.sine, 0.0)
        for mode in range(3):
            slope = mix(1.0, slope, self.position[mode], self._pitched(row + 17 + 2 * mode))
        node.normal = scale(1.0 / sqrt(1.0 + slope[0] * slope[0]), (1.0, 0.0, -slope[0]))
        node.trailing = (0.0, 1.0, -slope[1])
        motion = add(add(self.body.velocity, node.drift), cross(self.body.spin, node.place))
        felt = mix(1.0, self.body.inward(node.wind), -1.0, motion)
        node.axial, node.tangential = dot(felt, node.normal), dot(felt, node.trailing)

    def _work(self, count: int) -> None:
        for index in range(count):
            node = self.nodes + index
            for mode in range(3):
                self.modal_force[mode] += dot(node.force, node.partial[mode])
