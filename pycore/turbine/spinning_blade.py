"""The modes of one blade on a rigid, turning hub, with mass added at its leading edge.

Rotation adds the tension N(x) = Ω² ∫ₓ m r dr, softens motion in the rotor's plane, and turns the
chord towards that plane. Gravity, cone and Coriolis forces are left out. NumPy only.
"""

from dataclasses import dataclass

import numpy as np

from pycore.arrays import Floats
from pycore.errors import PydisconError
from pycore.turbine.finite_elements import (
    BladeModel,
    clean_mass_matrix,
    gram,
    lowest_modes,
    point_mass_matrix,
)

# Flap, edge, torsion and axial. A mode's name is its letter and its rank in that family.
FAMILIES = "FETA"
MODE_COUNT = 16


@dataclass(frozen=True)
class Spin:
    speed_rad_s: float
    pitch_rad: float = 0.0


@dataclass(frozen=True)
class BladeModes:
    """From the lowest. The columns of `vectors` are in the model's basis, of unit modal mass."""

    names: tuple[str, ...]
    frequency_hz: Floats
    vectors: Floats

    def by_name(self) -> dict[str, float]:
        return dict(zip(self.names, self.frequency_hz.tolist(), strict=True))


def _centrifugal(model: BladeModel, spin: Spin, mass_kg: Floats, offset_m: Floats) -> Floats:
    """The stiffness that rotation gives to masses on the chord line."""
    stations, motion = model.stations, model.motion
    angle = stations.twist_rad + spin.pitch_rad
    cosine, sine = np.cos(angle), np.sin(angle)
    pull = mass_kg * (model.hub_radius_m + stations.span_m)
    tension = (np.cumsum(pull[::-1])[::-1] - pull / 2) * stations.width_m
    in_plane = motion.edge * cosine[:, None] - motion.across_chord(offset_m) * sine[:, None]
    coupling = gram(motion.torsion, pull * offset_m, motion.flap_slope)
    stiffening = gram(motion.flap_slope, tension) + gram(motion.edge_slope, tension)
    softening = gram(in_plane, mass_kg) + gram(motion.axial, mass_kg)
    propeller = gram(motion.torsion, mass_kg * (offset_m * cosine) ** 2)
    return spin.speed_rad_s**2 * (stiffening - softening + propeller + coupling + coupling.T)


def clean_matrices(model: BladeModel, spin: Spin) -> Floats:
    """Mass and stiffness, stacked."""
    stations = model.stations
    flatness = stations.edge_inertia_kg_m2 - stations.flap_inertia_kg_m2
    propeller = spin.speed_rad_s**2 * flatness * np.cos(2 * (stations.twist_rad + spin.pitch_rad))
    stiffness = model.elastic_stiffness + gram(model.motion.torsion, propeller)
    stiffness += _centrifugal(model, spin, stations.mass_kg, stations.offset_m)
    return np.array([clean_mass_matrix(stations, model.motion), stiffness])


def added_matrices(model: BladeModel, spin: Spin, added_kg: Floats) -> Floats:
    """What a mass at each station's leading edge adds to `clean_matrices`. Linear in it."""
    nose_m = -model.stations.axis_behind_nose_m
    mass = point_mass_matrix(model.motion, added_kg, nose_m)
    return np.array([mass, _centrifugal(model, spin, added_kg, nose_m)])


def solve_modes(model: BladeModel, matrices: Floats, count: int = MODE_COUNT) -> BladeModes:
    try:
        squares, vectors = lowest_modes(matrices[0], matrices[1], count)
    except np.linalg.LinAlgError:
        raise PydisconError(
            "the blade has no stiffness left at this rotor speed; check the speed and the mass."
        ) from None
    return BladeModes(_names(model, vectors), np.sqrt(squares) / (2 * np.pi), vectors)


def blade_modes(
    model: BladeModel, spin: Spin, added_kg: Floats | None = None, count: int = MODE_COUNT
) -> BladeModes:
    matrices = clean_matrices(model, spin)
    if added_kg is not None:
        matrices += added_matrices(model, spin, added_kg)
    return solve_modes(model, matrices, count)


def _names(model: BladeModel, vectors: Floats) -> tuple[str, ...]:
    """By shares of kinetic energy. What a mixed mode leaves of a family counts towards the next
    mode, so two modes that trade shapes take one name each, and those above keep theirs.
    """
    stations, motion = model.stations, model.motion
    energy = np.array(
        [
            weights @ (field @ vectors) ** 2
            for field, weights in (
                (motion.across_chord(stations.offset_m), stations.mass_kg),
                (motion.edge, stations.mass_kg),
                (motion.torsion, stations.flap_inertia_kg_m2 + stations.edge_inertia_kg_m2),
                (motion.axial, stations.mass_kg),
            )
        ]
    )
    named, names = np.zeros(len(FAMILIES), int), []
    for seen in np.cumsum(energy / energy.sum(axis=0), axis=1).T:
        family = int(np.argmax(seen - named))
        named[family] += 1
        names.append(f"{FAMILIES[family]}{named[family]}")
    return tuple(names)
