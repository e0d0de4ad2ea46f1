"""The rotor's power, thrust and torque coefficients over tip-speed ratio and pitch."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from pycore.arrays import Floats
from pycore.files.atomic import write_atomically
from pycore.turbine.description import Turbine
from pycore.turbine.rotor import OperatingPoint, SteadyRotor

# Down one side, since shear is the same on the other.
_AZIMUTHS_RAD = np.radians([30.0, 90.0, 150.0])


@dataclass(frozen=True)
class Coefficients:
    """Tables are ratio × pitch, on the disc of the tip radius."""

    wind_m_s: float
    tip_speed_ratio: Floats
    pitch_deg: Floats
    power: Floats
    thrust: Floats

    @property
    def torque(self) -> Floats:
        return self.power / self.tip_speed_ratio[:, None]


def coefficients(
    turbine: Turbine, tip_speed_ratio: Floats, pitch_deg: Floats, shear_exponent: float = 0.2
) -> Coefficients:
    """Means over a turn. The default shear is that of IEC 61400-1, and of ROSCO's toolbox."""
    rotor, radius_m, wind = SteadyRotor(turbine), turbine.rotor.tip_radius_m, 10.0
    spins = tip_speed_ratio * wind / radius_m
    rises = np.outer(np.cos(_AZIMUTHS_RAD), rotor.radius_m) / turbine.hub_height_m
    profiles = (1 + rises) ** shear_exponent

    def of_rotor(spin: float, pitch_rad: float) -> Floats:
        point = OperatingPoint(wind, spin * rotor.gear_ratio, pitch_rad)
        of_blade = np.mean([rotor.forces(point, profile=at) for at in profiles], axis=0)
        return np.asarray(rotor.blades * of_blade)

    forces = np.array([[of_rotor(spin, p) for p in np.radians(pitch_deg)] for spin in spins])
    disc_n = 0.5 * turbine.air_density_kg_m3 * np.pi * (radius_m * wind) ** 2
    power = forces[:, :, 1] @ rotor.radius_m * spins[:, None] / (disc_n * wind)
    return Coefficients(wind, tip_speed_ratio, pitch_deg, power, forces[:, :, 0].sum(-1) / disc_n)


def write_coefficients(path: Path, turbine: Turbine) -> None:
    """In the layout of ROSCO's tables, which its tools and weio read."""
    found = coefficients(turbine, np.arange(2.0, 14.6, 0.5), np.arange(-5.0, 30.5))

    def rows(table: Floats) -> str:
        return "\n".join("   ".join(f"{v:.6f}" for v in row) for row in np.atleast_2d(table))

    lines = [
        f"# Rotor performance tables of the {turbine.name}",
        "# From pydiscon's blade-element model, for a rigid rotor in a shear of 0.2\n",
        f"# Pitch angle vector, {len(found.pitch_deg)} entries: columns (deg)",
        rows(found.pitch_deg),
        f"# TSR vector, {len(found.tip_speed_ratio)} entries: rows (-)",
        rows(found.tip_speed_ratio),
        f"# Wind speed vector (m/s)\n{found.wind_m_s}\n",
        f"# Power coefficient\n\n{rows(found.power)}\n\n",
        f"#  Thrust coefficient\n\n{rows(found.thrust)}\n\n",
        f"# Torque coefficient\n\n{rows(found.torque)}\n",
    ]
    write_atomically(path, "\n".join(lines).encode())
