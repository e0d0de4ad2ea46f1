"""The parked, clean blade as a twisted Euler-Bernoulli cantilever of finite elements.

Bending has cubic elements; torsion and stretching have quadratic ones, and are rigid where the
description has no sections. The lowest modes then serve as the basis for every speed, pitch and
added mass, which keeps those problems small. NumPy only.
"""

from dataclasses import dataclass

import numpy as np
from numpy.polynomial import legendre, polynomial

from pycore.arrays import Floats
from pycore.turbine.description import Turbine, known_sections

# Rows are shape functions, as coefficients of the powers of the place within an element.
_CUBIC = np.array([[1, 0, -3, 2], [0, 1, -2, 1], [0, 0, 3, -2], [0, 0, -1, 1.0]])
_QUADRATIC = np.array([[1, -3, 2], [0, 4, -4], [0, -1, 2.0]])
_GAUSS_PLACES, _GAUSS_WEIGHTS = legendre.leggauss(4)
_BASIS_SIZE = 48


@dataclass(frozen=True)
class Stations:
    """The quadrature points from the root, then the tip, which has no width.

    `offset_m` is the centre of mass behind the axis; the inertias are about that centre.
    """

    span_m: Floats
    width_m: Floats
    twist_rad: Floats
    chord_m: Floats
    axis_behind_nose_m: Floats
    mass_kg: Floats
    offset_m: Floats
    flap_inertia_kg_m2: Floats
    edge_inertia_kg_m2: Floats

    @property
    def edges_m(self) -> Floats:
        """The ends of the stretch of blade that each station stands for."""
        return np.append(0.0, np.cumsum(self.width_m))


@dataclass(frozen=True)
class Motion:
    """Station × coordinate, in the axes of each twisted section.

    Flap is towards the suction side, edge towards the trailing edge, and torsion towards feather.
    """

    flap: Floats
    edge: Floats
    torsion: Floats
    axial: Floats
    flap_slope: Floats
    edge_slope: Floats

    def combined(self, vectors: Floats) -> "Motion":
        """With the columns of `vectors` as the new coordinates."""
        return Motion(**{name: field @ vectors for name, field in vars(self).items()})

    def across_chord(self, behind_axis_m: Floats) -> Floats:
        """The flap of a point on the chord line."""
        return self.flap + behind_axis_m[:, None] * self.torsion


@dataclass(frozen=True)
class BladeModel:
    stations: Stations
    motion: Motion
    elastic_stiffness: Floats
    hub_radius_m: float
    has_torsion: bool


def gram(left: Floats, weights: Floats, right: Floats | None = None) -> Floats:
    """Σ leftᵀ · weight · right over the stations; `right` defaults to `left`."""
    return np.asarray((left.T * weights) @ (left if right is None else right))


def point_mass_matrix(motion: Motion, mass_kg: Floats, offset_m: Floats) -> Floats:
    """Of masses on the chord line, `offset_m` behind the axis."""
    fields = motion.across_chord(offset_m), motion.edge, motion.axial
    return np.asarray(sum(gram(field, mass_kg) for field in fields))


def clean_mass_matrix(stations: Stations, motion: Motion) -> Floats:
    polar = stations.flap_inertia_kg_m2 + stations.edge_inertia_kg_m2
    own = point_mass_matrix(motion, stations.mass_kg, stations.offset_m)
    return own + gram(motion.torsion, polar)


def lowest_modes(mass: Floats, stiffness: Floats, count: int) -> tuple[Floats, Floats]:
    """Squared frequencies in (rad/s)², and columns of unit modal mass.

    It factors the stiffness, which keeps the lowest modes the most exact, and raises
    `LinAlgError` if that is not positive.
    """
    inverse = np.linalg.inv(np.linalg.cholesky(stiffness))
    compliance, vectors = np.linalg.eigh(inverse @ mass @ inverse.T)
    squares = 1 / compliance[::-1][:count]
    return squares, inverse.T @ vectors[:, ::-1][:, :count] * np.sqrt(squares)


def blade_model(turbine: Turbine, elements: int = 48) -> BladeModel:
    blade, sections = turbine.blade_structure, known_sections(turbine)
    length_m, step_m = turbine.rotor.blade_length_m, turbine.rotor.blade_length_m / elements
    element = np.append(np.repeat(np.arange(elements), len(_GAUSS_PLACES)), elements - 1)
    place = np.append(np.tile((_GAUSS_PLACES + 1) / 2, elements), 1.0)
    width_m = np.append(np.tile(_GAUSS_WEIGHTS / 2, elements), 0.0) * step_m
    stations = _stations(turbine, (element + place) * step_m, width_m)

    def field(shapes: Floats, block: int, derivative: int) -> Floats:
        """Station × freedom. Each of the four blocks has two freedoms for each element."""
        local = polynomial.polyval(place, polynomial.polyder(shapes.T, derivative, 1 / step_m))
        columns = 2 * element + np.arange(len(shapes))[:, None]
        whole = np.zeros((len(place), 2 * elements + len(shapes) - 2))
        whole[np.arange(len(place)), columns] = local
        blocks = np.zeros((len(place), 4, 2 * elements))
        blocks[:, block] = whole[:, -2 * elements :]  # the root is clamped
        return blocks[:, : 4 if sections else 2].reshape(len(place), -1)

    def bending(derivative: int) -> tuple[Floats, Floats]:
        out, back = field(_CUBIC, 0, derivative), field(_CUBIC, 1, derivative)
        cosine, sine = np.cos(stations.twist_rad)[:, None], np.sin(stations.twist_rad)[:, None]
        return out * cosine - back * sine, out * sine + back * cosine

    def strain_energy(
        strain: Floats, fraction: tuple[float, ...], rigidity: tuple[float, ...]
    ) -> Floats:
        return gram(strain, np.interp(stations.span_m / length_m, fraction, rigidity) * width_m)

    flap_curvature, edge_curvature = bending(2)
    stiffness = strain_energy(flap_curvature, blade.fraction, blade.flap_stiffness_nm2)
    stiffness += strain_energy(edge_curvature, blade.fraction, blade.edge_stiffness_nm2)
    if sections:
        for block, rigidity in (2, sections.torsion_stiffness_nm2), (3, sections.axial_stiffness_n):
            stiffness += strain_energy(field(_QUADRATIC, block, 1), sections.fraction, rigidity)
    motion = Motion(*bending(0), field(_QUADRATIC, 2, 0), field(_QUADRATIC, 3, 0), *bending(1))
    squares, basis = lowest_modes(clean_mass_matrix(stations, motion), stiffness, _BASIS_SIZE)
    hub_m = turbine.rotor.hub_radius_m
    return BladeModel(stations, motion.combined(basis), np.diag(squares), hub_m, bool(sections))


def _stations(turbine: Turbine, span_m: Floats, width_m: Floats) -> Stations:
    blade, shape, sections = turbine.blade_structure, turbine.blade_shape, known_sections(turbine)
    fraction = span_m / turbine.rotor.blade_length_m

    def section(name: str, default: float = 0.0) -> Floats:
        if sections is None:
            return np.full_like(span_m, default)
        return np.asarray(np.interp(fraction, sections.fraction, getattr(sections, name)))

    chord_m = np.interp(span_m, shape.span_m, shape.chord_m)
    mass_kg = np.interp(fraction, blade.fraction, blade.mass_kg_m) * width_m
    mass_kg[-1] = blade.tip_mass_kg
    return Stations(
        span_m=span_m,
        width_m=width_m,
        twist_rad=np.radians(np.interp(fraction, blade.fraction, blade.twist_deg)),
        chord_m=chord_m,
        axis_behind_nose_m=section("axis_chord_fraction", 0.25) * chord_m,
        mass_kg=mass_kg,
        offset_m=section("mass_offset_m"),
        flap_inertia_kg_m2=section("flap_inertia_kg_m") * width_m,
        edge_inertia_kg_m2=section("edge_inertia_kg_m") * width_m,
    )
