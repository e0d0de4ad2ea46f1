"""The turbine's true signals, defined as OpenFAST defines them."""

from __future__ import annotations

from typing import Any

import cython

if not cython.compiled:
    from math import atan2, cos, floor, pi, sin, sqrt

    from pycore.sim.builtin.blade import Blade
    from pycore.sim.builtin.dynamics import Dynamics
    from pycore.sim.builtin.vectors import add, cross, dot, mix

# In the order in which `read` puts them.
SIGNALS = (
    *("generator_speed", "rotor_speed", "azimuth", "generator_torque", "power"),
    *("shaft_torque", "shaft_power"),
    *("pitch_1", "root_out_of_plane_1", "root_in_plane_1", "tip_deflection_1"),
    *("pitch_2", "root_out_of_plane_2", "root_in_plane_2", "tip_deflection_2"),
    *("pitch_3", "root_out_of_plane_3", "root_in_plane_3", "tip_deflection_3"),
    *("hub_moment_y", "hub_moment_z", "rotating_hub_moment_y", "rotating_hub_moment_z", "thrust"),
    *(
        "yaw_bearing_moment_y",
        "yaw_bearing_moment_z",
        "tower_base_moment",
        "tower_base_side_moment",
    ),
    *("tower_acceleration_x", "tower_acceleration_y"),
    *("roll_acceleration", "nod_acceleration", "yaw_acceleration", "nacelle_heading"),
    *("wind_speed", "yaw_error", "air_density"),
)


class Gauges:
    def __init__(self, plant: Dynamics, parts: Any, density: float, heading: float) -> None:
        self.plant = plant
        self.hub_radius = parts.turbine.rotor.hub_radius_m
        self.efficiency = parts.turbine.drivetrain.generator_efficiency
        self.base_height = parts.turbine.tower.base_height_m
        inertia, weight = parts.tower_base_inertia, parts.tower_base_weight
        self.tower_inertia, self.side_inertia = inertia.real.tolist(), inertia.imag.tolist()
        self.tower_weight, self.side_weight = weight.real.tolist(), weight.imag.tolist()
        self.density = density
        self.heading = heading
        self.values = [0.0] * 48

    def read(self) -> None:
        self.count = 0
        self.force = self.moment = (0.0, 0.0, 0.0)  # of the blades about the apex, in ground axes
        self._read_drivetrain()
        self._read_blade(self.plant.blade_1, 0)
        self._read_blade(self.plant.blade_2, 1)
        self._read_blade(self.plant.blade_3, 2)
        self._read_hub()
        self._read_tower()
        self._read_wind()

    def _put(self, value: float) -> None:
        self.values[self.count] = value
        self.count += 1

    def _read_drivetrain(self) -> None:
        rotor_speed, azimuth = self.plant.rate[5], self.plant.position[5]
        speed = self.plant.gear_ratio * (rotor_speed - self.plant.rate[6])
        shaft_torque = self.plant.shaft_torque()
        self._put(speed)
        self._put(rotor_speed)
        self._put(azimuth - 2.0 * pi * floor(azimuth / (2.0 * pi)))
        self._put(self.plant.torque)
        self._put(self.plant.torque * speed * self.efficiency)
        self._put(shaft_torque)
        self._put(shaft_torque * rotor_speed)

    def _read_blade(self, blade: Blade, number: int) -> None:
        force, moment = blade.body.force, blade.body.moment
        root = mix(1.0, moment, -1.0, cross((0.0, 0.0, self.hub_radius), force))
        self._put(self.plant.pitch[number])
        self._put(root[1])
        self._put(root[0])
        self._put(blade.nodes[blade.elements.count - 1].place[0])
        self.force = add(self.force, blade.body.outward(force))
        self.moment = add(self.moment, blade.body.outward(moment))

    def _read_hub(self) -> None:
        moment = self.plant.carrier.in_shaft_axes(self.moment)
        cosine, sine = cos(self.plant.position[5]), sin(self.plant.position[5])
        falling = mix(
            1.0,
            (0.0, 0.0, -self.plant.carrier.gravity),
            -1.0,
            self.plant.carrier.acceleration(self.plant.acceleration),
        )
        self._put(moment[1])
        self._put(moment[2])
        self._put(cosine * moment[1] + sine * moment[2])
        self._put(cosine * moment[2] - sine * moment[1])
        force = mix(1.0, self.force, self.plant.hub_mass, falling)
        self._put(dot(force, self.plant.carrier.shaft_x))

    def _read_tower(self) -> None:
        force = add(self.force, self.plant.nacelle.outward(self.plant.nacelle.force))
        moment = add(self.moment, cross(self.plant.carrier.apex, self.force))
        moment = add(moment, self.plant.nacelle.outward(self.plant.nacelle.moment))
        self._put(dot(moment, self.plant.nacelle.y))
        self._put(dot(moment, self.plant.nacelle.z))
        arm = add(self.plant.carrier.top, (0.0, 0.0, -self.base_height))
        # The plant's axes are the nacelle's; the base's gauge and the accelerometers do not yaw.
        cosine, sine = cos(self.heading), sin(self.heading)
        moment = add(moment, cross(arm, force))
        base, side = dot(moment, (sine, cosine, 0.0)), dot(moment, (cosine, -sine, 0.0))
        for mode in range(4):
            base += self.tower_weight[mode] * self.plant.position[mode]
            base -= self.tower_inertia[mode] * self.plant.acceleration[mode]
            side -= self.side_weight[mode] * self.plant.position[mode]
            side += self.side_inertia[mode] * self.plant.acceleration[mode]
        self._put(base)
        self._put(side)
        linear = self.plant.nacelle.inward(self.plant.carrier.acceleration(self.plant.acceleration))
        angular = self.plant.carrier.angular_acceleration(self.plant.acceleration)
        self._put(cosine * linear[0] - sine * linear[1])
        self._put(sine * linear[0] + cosine * linear[1])
        self._put(angular[0])
        self._put(angular[1])
        self._put(angular[2])
        self._put(self.heading + self.plant.position[4])

    def _read_wind(self) -> None:
        wind = self.plant.inflow.free(self.plant.blade_1.body.origin)
        self._put(sqrt(wind[0] * wind[0] + wind[1] * wind[1]))
        self._put(atan2(wind[1], wind[0]) - self.plant.position[4])
        self._put(self.density)
