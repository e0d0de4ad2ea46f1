"""The rigid rotor in steady, uniform wind: its loads and its operating points."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from pycore.arrays import Floats
from pycore.turbine.description import Turbine
from pycore.turbine.elements import Elements

POLAR_ANGLES_DEG = np.linspace(-180.0, 180.0, 1441)


@dataclass(frozen=True)
class OperatingPoint:
    wind_m_s: float
    generator_speed_rad_s: float
    pitch_rad: float


@dataclass(frozen=True)
class Ratings:
    """What the control law holds the rotor to, on the generator side."""

    speed_rad_s: float
    shaft_power_w: float
    region_2_gain_nm_s2: float
    min_speed_rad_s: float
    min_pitch_rad: float

    @property
    def torque_nm(self) -> float:
        return self.shaft_power_w / self.speed_rad_s


def blade_elements(turbine: Turbine, density_kg_m3: float) -> Elements:
    shape, rotor = turbine.blade_shape, turbine.rotor
    radius = np.maximum(rotor.hub_radius_m + np.array(shape.span_m), 1e-3)
    chord = np.array(shape.chord_m)
    stations = np.column_stack(
        [
            chord,
            np.radians(shape.twist_deg),
            rotor.blades * chord / (2 * np.pi * radius),
            0.5 * rotor.blades * (radius[-1] - radius) / radius,
            0.5 * rotor.blades * (radius - radius[0]) / radius[0],
        ]
    )
    polars = np.array(
        [
            [np.interp(POLAR_ANGLES_DEG, foil.angle_deg, part) for part in (foil.lift, foil.drag)]
            for foil in shape.airfoils
        ]
    )
    return Elements(stations, polars[list(shape.airfoil)].transpose(0, 2, 1), density_kg_m3)


def trapezoid_widths(span_m: Floats) -> Floats:
    return np.asarray(np.diff(np.r_[span_m[0], 0.5 * (span_m[1:] + span_m[:-1]), span_m[-1]]))


class SteadyRotor:
    def __init__(self, turbine: Turbine, density_kg_m3: float | None = None) -> None:
        self.elements = blade_elements(turbine, density_kg_m3 or turbine.air_density_kg_m3)
        self.gear_ratio, self.blades = turbine.drivetrain.gear_ratio, turbine.rotor.blades
        self.span_m = np.array(turbine.blade_shape.span_m)
        self.width_m = trapezoid_widths(self.span_m)
        cone = np.cos(np.radians(turbine.rotor.precone_deg))
        self.radius_m = (turbine.rotor.hub_radius_m + self.span_m) * cone
        self._facing = cone * np.cos(np.radians(turbine.rotor.shaft_tilt_deg))

    def forces(
        self,
        point: OperatingPoint,
        across_m_s: float = 0.0,
        frozen_wake: bool = False,
        profile: Floats | float = 1.0,
    ) -> Floats:
        """One blade's normal and driving force in N at each node, with extra in-plane wind.

        A frozen wake is that of the last point that was asked for without one. `profile` is
        the wind at each node over that at the hub.
        """
        solve = self.elements.frozen if frozen_wake else self.elements.steady
        axial = np.full_like(self.span_m, point.wind_m_s * self._facing) * profile
        tangential = self.radius_m * point.generator_speed_rad_s / self.gear_ratio + across_m_s
        return np.asarray(solve(axial, tangential, point.pitch_rad) * self.width_m)

    def torque_nm(self, point: OperatingPoint) -> float:
        """Aerodynamic torque, referred to the generator."""
        return float(self.blades * self.forces(point)[1] @ self.radius_m / self.gear_ratio)

    def thrust_n(self, point: OperatingPoint) -> float:
        return float(self.blades * self.forces(point)[0].sum())

    def trim(self, wind_m_s: float, ratings: Ratings) -> OperatingPoint:
        """Where the baseline law settles in this wind."""

        def at_speed(speed: float) -> OperatingPoint:
            return OperatingPoint(wind_m_s, speed, ratings.min_pitch_rad)

        def at_pitch(pitch: float) -> OperatingPoint:
            return OperatingPoint(wind_m_s, ratings.speed_rad_s, pitch)

        # From the feathered side, since in high wind the stalled side also gives rated torque.
        pitch = _last_positive(
            lambda pitch: self.torque_nm(at_pitch(pitch)) - ratings.torque_nm,
            ratings.min_pitch_rad,
            np.radians(50.0),
        )
        if pitch > ratings.min_pitch_rad:
            return at_pitch(pitch)
        return at_speed(
            _last_positive(
                lambda speed: (
                    self.torque_nm(at_speed(speed)) - ratings.region_2_gain_nm_s2 * speed**2
                ),
                ratings.min_speed_rad_s,
                ratings.speed_rad_s,
            )
        )


def _last_positive(function: Callable[[float], float], low: float, high: float) -> float:
    """The highest argument at which `function` is not negative, or `low`."""
    above, value_above = high, function(high)
    if value_above >= 0:
        return high
    for below in np.linspace(high, low, 21)[1:]:
        if (value := function(below)) >= 0:
            return float(below + (above - below) * value / (value - value_above))
        above, value_above = below, value
    return low
