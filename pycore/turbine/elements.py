"""Blade-element momentum theory for one blade, with an equilibrium wake.

Prandtl's tip and hub losses, Buhl's thrust curve at high induction (NREL/TP-500-36834), and no
drag in the induction. Each call moves the induced velocities one Newton step, which keeps up
with the inflow from one time step to the next.
"""

from __future__ import annotations

from typing import Any

import cython
import numpy as np

if not cython.compiled:
    from math import atan2, fabs, floor, pi, sqrt

    from pycore.buffers import doubles


class Elements:
    """`stations` has a row for each node: chord, twist, solidity, and the exponents of the tip
    and hub losses at an inflow angle of 90°. `polars` is node × angle × (lift, drag), over equal
    steps from −π to π; it may be changed in place.
    """

    def __init__(self, stations: Any, polars: Any, density: float) -> None:
        self.stations = np.ascontiguousarray(stations)
        self.polars = np.ascontiguousarray(polars)
        self.count, self.angles = polars.shape[:2]
        self.density = density
        self.induced = np.zeros((self.count, 2))
        # Tabulated against the exponent's square root, in which the loss factor is smooth.
        self.loss_points, self.loss_reach = 256, 3.0
        self.loss_density = self.loss_points / self.loss_reach
        roots = np.linspace(0.0, self.loss_reach, self.loss_points + 1)
        self.losses = np.arccos(np.exp(-(roots**2))) * 2.0 / np.pi
        self.station = doubles(self.stations.reshape(-1))
        self.polar = doubles(self.polars.reshape(-1))
        self.wake = doubles(self.induced.reshape(-1))
        self.loss = doubles(self.losses)
        self.normal_force = self.driving_force = self.lift = self.drag = 0.0

    def steady(self, axial: Any, tangential: Any, pitch: float) -> Any:
        """The settled normal and driving forces in N/m, as two rows over the nodes."""
        forces = np.empty((2, self.count))
        for node in range(self.count):
            along, across, angle = float(axial[node]), float(tangential[node]), float(pitch)
            for _ in range(60):
                before = self.normal_force
                self.update(node, along, across, angle, 0.0)
                if fabs(self.normal_force - before) <= 1e-7 * fabs(before):
                    break
            forces[0, node], forces[1, node] = self.normal_force, self.driving_force
        return forces

    def frozen(self, axial: Any, tangential: Any, pitch: float) -> Any:
        """As `steady`, but before the wake has moved from where the last call left it."""
        wake, forces = self.induced.copy(), np.empty((2, self.count))
        for node in range(self.count):
            self.update(node, float(axial[node]), float(tangential[node]), float(pitch), 0.0)
            forces[0, node], forces[1, node] = self.normal_force, self.driving_force
        self.induced[:] = wake
        return forces

    def update(self, node: int, axial: float, tangential: float, pitch: float, skew: float) -> None:
        """Set the forces in N/m. `skew` is the relative rise of induction in a skewed wake."""
        station = self.station + 5 * node
        if station[3] <= 0.0:  # the very tip carries nothing
            self.normal_force = self.driving_force = 0.0
            return
        induced = self.wake[2 * node]
        through = axial - induced
        across = tangential + self.wake[2 * node + 1]
        speed = sqrt(through * through + across * across) + 1e-9
        attack = atan2(through, across) - station[1] - pitch
        self._look_up(node, attack)
        slowness = 1.0 / speed
        self._relax(node, axial, speed, through * slowness, across * slowness)
        if skew != 0.0:
            through -= skew * induced
            self._look_up(node, attack - skew * induced * across * slowness * slowness)
        pressure = 0.5 * self.density * station[0] * speed
        self.normal_force = pressure * (self.lift * across + self.drag * through)
        self.driving_force = pressure * (self.lift * through - self.drag * across)

    def _relax(self, node: int, axial: float, speed: float, sine: float, cosine: float) -> None:
        station = self.station + 5 * node
        wake = self.wake + 2 * node
        if axial < 0.5 or cosine < 0.1:  # momentum theory has no answer for a parked rotor
            wake[0] *= 0.9
            wake[1] *= 0.9
            return
        spread = 1.0 / (fabs(sine) + 1e-6)
        loss = max(self._prandtl(station[3] * spread) * self._prandtl(station[4] * spread), 0.05)
        induction = wake[0] / axial
        if induction <= 0.4:
            thrust = 4.0 * loss * induction * (1.0 - induction)
            slope = 4.0 * loss * (1.0 - 2.0 * induction)
        else:
            linear, square = 4.0 * loss - 40.0 / 9.0, 50.0 / 9.0 - 4.0 * loss
            thrust = 8.0 / 9.0 + induction * (linear + induction * square)
            slope = linear + 2.0 * induction * square
        circulation = station[2] * self.lift * speed
        # A lift slope of 7 is a little above any airfoil's, so the step never overshoots far.
        wake[0] += (circulation * cosine * speed - thrust * axial * axial) / (
            7.0 * station[2] * speed + axial * slope
        )
        wake[1] += 0.5 * (0.25 * circulation / loss - wake[1])

    def _prandtl(self, exponent: float) -> float:
        if not exponent < self.loss_reach * self.loss_reach:
            return 1.0
        place = min(sqrt(exponent) * self.loss_density, self.loss_points - 1e-9)
        index = int(place)
        return float(self.loss[index] + (place - index) * (self.loss[index + 1] - self.loss[index]))

    def _look_up(self, node: int, angle: float) -> None:
        turns = angle * (0.5 / pi) + 0.5
        place = (turns - floor(turns)) * (self.angles - 1)
        if not place < self.angles - 1:  # also NaN, from a run that has diverged
            place = 0.0
        index = int(place)
        row = self.polar + 2 * (node * self.angles + index)
        self.lift = row[0] + (place - index) * (row[2] - row[0])
        self.drag = row[1] + (place - index) * (row[3] - row[1])
