"""The turbine's equations of motion, and their integration by the velocity Verlet rule.

The 16 coordinates: tower fore-aft (0, 1) and side-side (2, 3), yaw (4), rotor azimuth (5), shaft
twist (6), then first flap, second flap and first edge of each blade.
"""

from __future__ import annotations

from typing import Any

import cython

if not cython.compiled:
    from math import atan2, fabs, pi, sqrt, tan

    from pycore.sim.builtin.blade import Blade
    from pycore.sim.builtin.body import Body
    from pycore.sim.builtin.carrier import Carrier
    from pycore.sim.builtin.cholesky import factorise, solve
    from pycore.sim.builtin.inflow import Inflow
    from pycore.sim.builtin.vectors import add, dot, mix, scale


class Dynamics:
    """`parts` is a `Parts`: the constant matrices and the rigid masses."""

    def __init__(self, carrier: Carrier, inflow: Inflow, blades: list[Blade], parts: Any) -> None:
        self.carrier, self.inflow = carrier, inflow
        self.blade_1, self.blade_2, self.blade_3 = blades
        self.nacelle = Body()
        self.fixed_mass = parts.mass.ravel().tolist()
        self.stiffness = parts.stiffness.ravel().tolist()
        self.damping = parts.damping.ravel().tolist()
        self.locked = parts.locked
        drivetrain = parts.turbine.drivetrain
        self.gear_ratio = drivetrain.gear_ratio
        self.gearbox_efficiency = drivetrain.gearbox_efficiency
        self.generator_inertia = drivetrain.generator_inertia_kg_m2
        self.hub_mass = parts.turbine.rotor.hub_mass_kg
        self.hub_inertia = parts.turbine.rotor.hub_inertia_kg_m2
        self.hub_centre = parts.hub_centre_m
        self.tip_radius = parts.turbine.rotor.tip_radius_m
        self.nacelle_mass = parts.turbine.nacelle.mass_kg
        self.nacelle_centre = parts.turbine.nacelle.centre_m
        self.nacelle_inertia = parts.nacelle_own_inertia_kg_m2
        self.bearing_mass = parts.turbine.nacelle.yaw_bearing_mass_kg
        self.position: Any = [0.0] * 16
        self.rate: Any = [0.0] * 16
        self.acceleration, self.load = [0.0] * 16, [0.0] * 16
        self.braking, self.midway, self.gearing = [0.0] * 16, [0.0] * 16, [0.0] * 16
        self.matrix = [0.0] * 256
        self.pitch = [0.0] * 3
        self.torque = self.friction = 0.0
        self.skew = (0.0, 0.0, 0.0)

    def advance(self, torque: float, brake: float, step_s: float) -> None:
        """One step under a held generator torque and brake, ending at `pitch`."""
        self.friction = 0.0
        if brake > 0.0:
            self._grip(torque, brake, step_s)
        self._brake(torque)
        for index in range(16):
            kick = 0.5 * step_s * self.acceleration[index]
            self.midway[index] = self.rate[index] + kick
            self.position[index] += step_s * self.midway[index]
            self.rate[index] = self.midway[index] + kick  # a forecast, for forces that need it
        self.inflow.time_s += step_s
        self.evaluate()
        for index in range(16):
            self.rate[index] = self.midway[index] + 0.5 * step_s * self.acceleration[index]

    def evaluate(self) -> None:
        """Find the accelerations and the loads of the present state."""
        for index in range(256):
            self.matrix[index] = self.fixed_mass[index]
        for index in range(16):
            self.load[index] = 0.0
        self.carrier.move(self.position, self.rate, self.nacelle)
        self._add_nacelle()
        self._add_generator()
        self._add_blade(self.blade_1, 0)
        self._add_blade(self.blade_2, 1)
        self._add_blade(self.blade_3, 2)
        self._update_skew()
        self._add_springs()
        factorise(self.matrix, 16)
        self._brake(self.torque)
        self.nacelle.settle(self.acceleration)
        self.blade_1.settle(self.acceleration, 7)
        self.blade_2.settle(self.acceleration, 10)
        self.blade_3.settle(self.acceleration, 13)

    def shaft_torque(self) -> float:
        """What the rotor passes to the low-speed shaft, so it holds for a rigid shaft too."""
        moment = add(
            self.blade_1.body.outward(self.blade_1.body.moment),
            add(
                self.blade_2.body.outward(self.blade_2.body.moment),
                self.blade_3.body.outward(self.blade_3.body.moment),
            ),
        )
        return float(dot(moment, self.carrier.shaft_x) - self.hub_inertia * self.acceleration[5])

    def _add_nacelle(self) -> None:
        still = (0.0, 0.0, 0.0)
        self.nacelle.clear()
        self.nacelle.add_mass(self.nacelle_mass, self.nacelle_centre, still)
        self.nacelle.add_mass(self.hub_mass, self.hub_centre, still)
        self.nacelle.add_mass(self.bearing_mass, still, still)
        self.nacelle.add_inertia((0.0, 0.0, 1.0), self.nacelle_inertia)
        self.nacelle.assemble(self.matrix, self.load, 16)

    def _add_generator(self) -> None:
        """Hub and generator spin on a nacelle that rolls."""
        for index in range(5):
            self.gearing[index] = dot(self.carrier.top_slope[index], self.carrier.shaft_x)
        for part in range(2):
            inertia = self.generator_inertia if part else self.hub_inertia
            self.gearing[5] = self.gear_ratio if part else 1.0
            self.gearing[6] = -self.gear_ratio if part else 0.0
            for row in range(7):
                for column in range(row + 1):
                    self.matrix[16 * row + column] += (
                        inertia * self.gearing[row] * self.gearing[column]
                    )

    def _add_blade(self, blade: Blade, number: int) -> None:
        first = 7 + 3 * number
        self.carrier.carry_blade(blade.body, number * 2.0 * pi / 3.0)
        blade.bend(self.pitch[number], self.position + first, self.rate + first)
        blade.add_masses()
        blade.add_wind(self.inflow, self.carrier.top, dot(self.skew, blade.body.z))
        blade.assemble(self.matrix, self.load, 16, first)

    def _update_skew(self) -> None:
        """Pitt and Peters: a skewed wake induces more on the downwind side of the disc."""
        wind = add(self.blade_1.wind_sum, add(self.blade_2.wind_sum, self.blade_3.wind_sum))
        axial = dot(wind, self.carrier.shaft_x)
        sideways = mix(1.0, wind, -axial, self.carrier.shaft_x)
        size = sqrt(dot(sideways, sideways)) + 1e-9
        # The wake's angle is (1 + 0.6 a) times the wind's, here for an induction a of 0.25.
        angle = min(1.15 * atan2(size, fabs(axial)), 0.5 * pi)
        self.skew = scale(15.0 * pi / 32.0 * tan(0.5 * angle) / (size * self.tip_radius), sideways)

    def _add_springs(self) -> None:
        for row in range(16):
            for column in range(16):
                self.load[row] -= (
                    self.stiffness[16 * row + column] * self.position[column]
                    + self.damping[16 * row + column] * self.rate[column]
                )
            if self.locked[row]:
                self.matrix[17 * row] = 1e30

    def _grip(self, torque: float, brake: float, step_s: float) -> None:
        """Set the friction that stops the generator within the step, as far as `brake` allows."""
        self._brake(torque)
        free = self.acceleration[5] - self.acceleration[6]
        self._brake(torque + brake)
        braked = self.acceleration[5] - self.acceleration[6]
        if braked < free:
            needed = ((self.rate[5] - self.rate[6]) / step_s + free) / (free - braked)
            self.friction = brake * min(max(-1.0, needed), 1.0)

    def _brake(self, torque: float) -> None:
        """Solve for the accelerations under this generator torque."""
        self.torque = torque
        for index in range(16):
            self.braking[index] = self.load[index]
        low_speed = (torque + self.friction) * self.gear_ratio / self.gearbox_efficiency
        self.braking[5] -= low_speed
        self.braking[6] += low_speed
        solve(self.matrix, self.braking, self.acceleration, 16)
