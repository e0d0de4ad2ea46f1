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

    `inertia_kg_m2` is the whole drivetrain's, at the generator.
    """

    pitch_rad: Floats
    wind_ratio_m: Floats
    loads: Floats
    gear_ratio: float
    inertia_kg_m2: float

    def rising_torque(self) -> Floats:
        """At the generator. Made to rise with wind, so that it can be inverted through stall."""
        torque = 3 * self.loads[..., 1] / self.gear_ratio
        rise = 1e-9 * np.ptp(torque) * np.arange(torque.shape[1])
        return np.ascontiguousarray(np.maximum.accumulate(torque, axis=1) + rise)

    def per_pitch(self, pitch_rad: Floats, wind_ratio_m: Floats) -> Floats:
        """The change of `loads` for each rad of pitch, as load × point."""
        slopes = np.gradient(self.loads, self.pitch_rad, axis=0)
        row, down = _locate(pitch_rad, self.pitch_rad)
        column, right = _locate(wind_ratio_m, self.wind_ratio_m)
        near, far = (
            slopes[at, column].T * (1 - right) + slopes[at, column + 1].T * right
            for at in (row, row + 1)
        )
        return np.asarray(near * (1 - down) + far * down)


def _locate(values: Floats, axis: Floats) -> tuple[Indices, Floats]:
    place = np.clip((values - axis[0]) / (axis[1] - axis[0]), 0, len(axis) - 1.000001)
    return place.astype(int), place % 1


def tabulate(turbine: Turbine, ratings: Ratings) -> Performance:
    rotor, ratio = SteadyRotor(turbine, 1.0), turbine.drivetrain.gear_ratio
    speed, root_m = ratings.speed_rad_s, turbine.rotor.hub_radius_m
    pitch = ratings.min_pitch_rad + np.radians(np.arange(-2.0, 33.0, 2.0))
    # Tip-speed ratios from 16 down to 2.5.
    wind_ratio = np.linspace(1 / 16, 1 / 2.5, 22) * turbine.rotor.tip_radius_m / ratio
    forces = np.array(
        [[rotor.forces(OperatingPoint(w * speed, speed, p)) for w in wind_ratio] for p in pitch]
    )
    normal, driving = forces[..., 0, :], forces[..., 1, :]
    loads = np.stack([normal @ rotor.radius_m, driving @ rotor.radius_m, driving.sum(-1)], -1)
    beam = blade_beam(turbine)
    spinning = turbine.rotor.hub_inertia_kg_m2 + 3 * beam.mass_kg @ (root_m + beam.span_m) ** 2
    inertia = turbine.drivetrain.generator_inertia_kg_m2 + spinning / ratio**2
    return Performance(pitch, wind_ratio, loads / speed**2, ratio, float(inertia))
