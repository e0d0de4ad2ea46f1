"""The tower on a floating platform that surges and pitches, for the tuning of the pitch loop.

Coordinates: the tower top's deflection in m, the surge in m, and the platform's pitch in rad.
"""

from dataclasses import dataclass, replace

import numpy as np

from pycore.arrays import Floats
from pycore.errors import PydisconError
from pycore.turbine.description import Turbine
from pycore.turbine.modes import GRAVITY_M_S2, blade_beam, loaded_tower, tower_beam

# Moorings and drag are not read. These are usual for a platform on slack lines.
_SURGE_PERIOD_S, _SURGE_DAMPING, _PITCH_DAMPING = 120.0, 0.08, 0.01
# Lines that hold down more than this share of the mass are tension legs, and stop the pitching.
_TENSION_LEG_SHARE = 0.15
# For a platform of which only the frequency is known: its tilt at peak thrust, and its mass.
_USUAL_TILT_RAD, _USUAL_MASS_RATIO = np.radians(6.0), 12.0
# A normal sea: its significant height for each m/s of wind, its period, and the pitch it gives.
_WAVE_HEIGHT_S, _WAVE_PERIOD_S, _TILT_PER_WAVE_RAD_M = 0.16, 8.0, np.radians(0.25)


@dataclass(frozen=True)
class Afloat:
    """`hub` and `nod` are the hub's travel and the nacelle's tilt for each coordinate."""

    mass: Floats
    stiffness: Floats
    tower_damping: float
    hub: Floats
    nod: Floats

    def frequencies_hz(self) -> Floats:
        """Of surge, of pitch and of the tower."""
        squares = np.linalg.eigvals(np.linalg.solve(self.mass, self.stiffness)).real
        return np.asarray(np.sqrt(np.sort(squares).clip(0)) / (2 * np.pi))

    def pitching_at(self, frequency_hz: float) -> "Afloat":
        moved = self
        for _ in range(8):
            stiffness = moved.stiffness.copy()
            stiffness[2, 2] *= (frequency_hz / moved.frequencies_hz()[1]) ** 2
            moved = replace(moved, stiffness=stiffness)
        return moved

    def damping(self) -> Floats:
        critical = 2 * np.sqrt(np.diag(self.mass) * np.diag(self.stiffness))[1:]
        return np.diag([self.tower_damping, *(critical * [_SURGE_DAMPING, _PITCH_DAMPING])])

    def wave_forces(self, frequency_hz: Floats) -> Floats:
        """Frequency × coordinate, for each m of wave: what rocks the platform as waves do."""
        rocking = _TILT_PER_WAVE_RAD_M * self.mass[:, 2] * [0, 1, 1]
        return np.outer((2 * np.pi * np.minimum(frequency_hz, 1 / _WAVE_PERIOD_S)) ** 2, rocking)


def wave_spectrum(wind_m_s: float, frequency_hz: Floats) -> Floats:
    """Pierson and Moskowitz's, in m²/Hz. Short waves pass a platform by."""
    ratio = 1 / (_WAVE_PERIOD_S * frequency_hz)
    whole = 5 / 16 * (_WAVE_HEIGHT_S * wind_m_s) ** 2 * _WAVE_PERIOD_S * ratio**5
    return np.asarray(whole * np.exp(-1.25 * ratio**4) * np.minimum(ratio, 1) ** 4)


def afloat(turbine: Turbine, platform_hz: float | None, thrust_n: float) -> Afloat | None:
    """None on the ground, or on tension legs. A given frequency goes before the platform's."""
    if turbine.support != "floating":
        return None
    tower, platform = loaded_tower(turbine, side_side=False), turbine.platform
    kg, height_m, bend = _masses_above(turbine)
    moves = np.array([bend, np.ones_like(kg), height_m])
    mass, stiffness = (moves * kg) @ moves.T, np.zeros((3, 3))
    stiffness[0, 0] = tower.stiffness[0, 0] / tower.sway[0] ** 2
    if "fore_aft_1" in turbine.locked:
        stiffness[0, 0] *= 100
    stiffness[0, 2] = stiffness[2, 0] = -GRAVITY_M_S2 * kg @ bend
    if platform:
        is_taut = platform.spare_buoyancy_kg - kg.sum() > _TENSION_LEG_SHARE * platform.mass_kg
        if is_taut and not platform_hz:
            return None
        moment = platform.mass_moment_kg_m
        mass[1:, 1:] += [[platform.mass_kg, moment], [moment, platform.inertia_kg_m2]]
        stiffness[2, 2] = platform.stiffness_nm_rad - GRAVITY_M_S2 * kg @ height_m
    if not stiffness[2, 2] > 2 * stiffness[0, 2] ** 2 / stiffness[0, 0]:
        if not platform_hz:
            raise PydisconError(
                "the deck does not show at what frequency the platform pitches; give it as "
                "--platform-hz, or keep the deck's controller with --wrap."
            )
        stiffness[2, 2] = thrust_n * turbine.hub_height_m / _USUAL_TILT_RAD
        if not platform:
            mass[1, 1] *= _USUAL_MASS_RATIO
            mass[2, 2] = max(stiffness[2, 2] / (2 * np.pi * platform_hz) ** 2, 1.2 * mass[2, 2])
    stiffness[1, 1] = mass[1, 1] * (2 * np.pi / _SURGE_PERIOD_S) ** 2
    found = Afloat(
        mass=mass,
        stiffness=stiffness,
        tower_damping=float(tower.damping[0, 0] / tower.sway[0] ** 2),
        hub=np.array([1.0, 1.0, turbine.hub_height_m]),
        nod=np.array([tower.lean[0] / tower.sway[0], 0.0, 1.0]),
    )
    return found.pitching_at(platform_hz) if platform_hz else found


def _masses_above(turbine: Turbine) -> tuple[Floats, Floats, Floats]:
    """Each one's mass, its height, and its travel in the tower's first mode."""
    beam, nacelle, rotor = tower_beam(turbine), turbine.nacelle, turbine.rotor
    rotor_kg = rotor.hub_mass_kg + rotor.blades * blade_beam(turbine).mass_kg.sum()
    top_kg = nacelle.yaw_bearing_mass_kg + nacelle.mass_kg + rotor_kg
    return (
        np.append(beam.mass_kg, top_kg),
        np.append(turbine.tower.base_height_m + beam.span_m, turbine.hub_height_m),
        np.append(beam.shape[:, 0].real / beam.shape[-1, 0].real, 1.0),
    )
