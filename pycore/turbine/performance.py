"""The steady rotor, tabulated over pitch and over wind per unit of generator speed."""

from dataclasses import dataclass

import numpy as np

from pycore.arrays import Floats, Indices
from pycore.turbine.description import Turbine
from pycore.turbine.modes import blade_beam
from pycore.turbine.rotor import OperatingPoint, Ratings, SteadyRotor


@dataclass(frozen=True)
class Performance:
    """`loads` is pitch × ratio × (out-of-plane moment, in-plane moment, driving force) of one
    blade about the rotor's axis, per unit of density · generator speed².

    `forces` is the same for the normal and driving force at each node, which lie at `span_m` and
    `radius_m`. `inertia_kg_m2` is the whole drivetrain's, at the generator.
    """

    pitch_rad: Floats
    wind_ratio_m: Floats
    loads: Floats
    forces: Floats
    span_m: Floats
    radius_m: Floats
    gear_ratio: float
    inertia_kg_m2: float
    blades: int

    def rising_torque(self) -> Floats:
        """At the generator. Made to rise with wind, so that it can be inverted through stall."""
        torque = self.blades * self.loads[..., 1] / self.gear_ratio
        rise = 1e-9 * np.ptp(torque) * np.arange(torque.shape[1])
        return np.ascontiguousarray(np.maximum.accumulate(torque, axis=1) + rise)

    def per_pitch(self, pitch_rad: Floats, wind_ratio_m: Floats) -> Floats:
        """The change of `loads` for each rad of pitch, as load × point."""
        slopes = np.gradient(self.loads, self.pitch_rad, axis=0)
        return self.look_up(slopes, pitch_rad, wind_ratio_m).T

    def look_up(self, table: Floats, pitch_rad: Floats, wind_ratio_m: Floats) -> Floats:
        """In any table over this pitch × ratio, which the points then replace."""
        row, down = _locate(pitch_rad, self.pitch_rad)
        column, right = _locate(wind_ratio_m, self.wind_ratio_m)
        corners = table[row[:, None] + (0, 0, 1, 1), column[:, None] + (0, 1, 0, 1)]
        both = down * right
        weights = np.column_stack([1 - down - right + both, right - both, down - both, both])
        mixed = weights[:, None, :] @ corners.reshape(len(row), 4, -1)
        return np.asarray(mixed.reshape(len(row), *table.shape[2:]))


def _locate(values: Floats, axis: Floats) -> tuple[Indices, Floats]:
    place = np.interp(values, axis[[0, -1]], (0, len(axis) - 1))
    low = np.minimum(place.astype(int), len(axis) - 2)
    return low, place - low


def drivetrain_inertia_kg_m2(turbine: Turbine) -> float:
    """With the rotor, at the generator."""
    beam, rotor, shaft = blade_beam(turbine), turbine.rotor, turbine.drivetrain
    of_blade = beam.mass_kg @ (rotor.hub_radius_m + beam.span_m) ** 2
    spinning = rotor.hub_inertia_kg_m2 + rotor.blades * of_blade
    return float(shaft.generator_inertia_kg_m2 + spinning / shaft.gear_ratio**2)


def tabulate(turbine: Turbine, ratings: Ratings) -> Performance:
    rotor, ratio = SteadyRotor(turbine, 1.0), turbine.drivetrain.gear_ratio
    speed = ratings.speed_rad_s
    pitch = ratings.min_pitch_rad + np.radians(np.arange(-2.0, 33.0, 2.0))
    # Tip-speed ratios from 16 down to 2.5.
    wind_ratio = np.linspace(1 / 16, 1 / 2.5, 22) * turbine.rotor.tip_radius_m / ratio
    forces = np.array(
        [[rotor.forces(OperatingPoint(w * speed, speed, p)) for w in wind_ratio] for p in pitch]
    )
    normal, driving = forces[..., 0, :], forces[..., 1, :]
    loads = np.stack([normal @ rotor.radius_m, driving @ rotor.radius_m, driving.sum(-1)], -1)
    return Performance(
        pitch,
        wind_ratio,
        loads / speed**2,
        forces / speed**2,
        rotor.span_m,
        rotor.radius_m,
        ratio,
        drivetrain_inertia_kg_m2(turbine),
        rotor.blades,
    )
