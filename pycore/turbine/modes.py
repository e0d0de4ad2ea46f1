"""Assumed-mode models of blade and tower, lumped at element centres as ElastoDyn does."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from math import ceil

import numpy as np

from pycore.arrays import Complexes, Floats
from pycore.turbine.description import Mode, Turbine
from pycore.turbine.ice_shape import gl_shape

GRAVITY_M_S2 = 9.80665
# Among a blade's modes, after the two flapwise ones.
EDGE_MODE = 2


@dataclass(frozen=True)
class Beam:
    """Nodes run from the root, with one at the tip; the other axes count modes.

    Shapes and slopes are complex: out of plane (downwind) + i · in plane (towards the trailing
    edge), at zero pitch. A node moves inwards by ½ qᵀ · shortening · q.
    """

    span_m: Floats
    width_m: Floats
    mass_kg: Floats
    shape: Complexes
    slope: Complexes
    shortening: Floats
    stiffness: Floats
    damping: Floats

    def at(self, span_m: Floats, values: Complexes) -> Complexes:
        """Per-node, per-mode `values` that are zero at the root, at other stations."""
        nodes = np.append(0.0, self.span_m)
        return np.column_stack([np.interp(span_m, nodes, np.append(0, v)) for v in values.T])

    def ice_shares(self) -> Floats:
        """Each node's share of a mass that lies as the GL guideline's ice does."""
        spread = gl_shape(self.span_m / self.span_m[-1]) * self.width_m
        return np.asarray(spread / spread.sum())


def _polynomial(modes: Sequence[Mode], x: Floats, derivative: int) -> Floats:
    powers = np.arange(2, 7)
    factors = (np.ones(5), powers, powers * (powers - 1))[derivative]
    shapes = np.array([mode.shape for mode in modes])
    return np.asarray((factors * x[:, None] ** (powers - derivative)) @ shapes.T)


def _integrate(values: Complexes, width_m: Floats) -> Complexes:
    """The running integral from the root to each node."""
    parts = (values.T * width_m).T
    return np.asarray(np.cumsum(parts, axis=0) - 0.5 * parts)


def _beam(
    length_m: float,
    elements: int,
    fraction: Sequence[float],
    mass_kg_m: Sequence[float],
    families: Sequence[tuple[Sequence[Mode], Sequence[float], complex]],
    twist_deg: Sequence[float] | None = None,
    tip_mass_kg: float = 0.0,
    lumped: Iterable[tuple[float, float]] = (),
) -> Beam:
    """Each family is modes that bend about one axis, their stiffness, and their direction.

    Each of `lumped` is a fraction of the length and a mass, which joins the element there.
    """
    x = np.append((np.arange(elements) + 0.5) / elements, 1.0)
    width = np.append(np.full(elements, length_m / elements), 0.0)
    mass = np.interp(x, fraction, mass_kg_m) * width
    for place, kg in lumped:
        mass[np.clip(ceil(place * elements) - 1, 0, elements - 1)] += kg
    modes = [mode for family, _, _ in families for mode in family]
    bending = _polynomial(modes, x, 2) / length_m**2

    stiffness = np.zeros((len(modes), len(modes)))
    directions: list[complex] = []
    for family, rigidity, direction in families:
        own = slice(len(directions), len(directions) + len(family))
        tuned = bending[:, own] * np.sqrt([mode.stiffness_factor for mode in family])
        stiffness[own, own] = (tuned.T * np.interp(x, fraction, rigidity) * width) @ tuned
        directions += [direction] * len(family)
    plain = _polynomial(modes, x, 0)
    natural = np.sqrt(np.diag(stiffness) / (mass @ plain**2))
    damping = stiffness * 2 * np.array([mode.damping_ratio for mode in modes]) / natural

    if twist_deg is None:
        shape = plain * np.array(directions)
        slope = _polynomial(modes, x, 1) / length_m * np.array(directions)
    else:
        twist = np.radians(np.interp(x, fraction, twist_deg))
        slope = _integrate(bending * np.outer(np.exp(-1j * twist), directions), width)
        shape = _integrate(slope, width)
    shortening = _integrate(slope[:, :, None] * slope[:, None, :].conj(), width).real
    mass[-1] = tip_mass_kg
    return Beam(x * length_m, width, mass, shape, slope, shortening, stiffness, damping)


def blade_beam(turbine: Turbine) -> Beam:
    """Modes: first flap, second flap, first edge."""
    blade = turbine.blade_structure
    families = [
        (blade.flap_modes, blade.flap_stiffness_nm2, 1 + 0j),
        ((blade.edge_mode,), blade.edge_stiffness_nm2, 1j),
    ]
    return _beam(
        turbine.rotor.blade_length_m,
        blade.elements,
        blade.fraction,
        blade.mass_kg_m,
        families,
        blade.twist_deg,
        blade.tip_mass_kg,
    )


def weight_moment_nm(turbine: Turbine) -> float:
    """Gravity's moment at the root of a level blade."""
    beam = blade_beam(turbine)
    return float(GRAVITY_M_S2 * beam.mass_kg @ beam.span_m)


def tower_beam(turbine: Turbine) -> Beam:
    """Modes: two fore-aft, which are real, then two side-side, which are imaginary."""
    tower = turbine.tower
    families = [
        (tower.fore_aft_modes, tower.fore_aft_stiffness_nm2, 1 + 0j),
        (tower.side_side_modes, tower.side_side_stiffness_nm2, 1j),
    ]
    length = tower.top_height_m - tower.base_height_m
    lumped = zip(tower.lumped_fraction, tower.lumped_mass_kg, strict=True)
    return _beam(length, tower.elements, tower.fraction, tower.mass_kg_m, families, lumped=lumped)


def modal_mass(beam: Beam) -> Floats:
    return np.asarray(((beam.shape.T * beam.mass_kg) @ beam.shape.conj()).real)


@dataclass(frozen=True)
class LoadedTower:
    """Two modes in one direction, with nacelle and rotor as point masses on top.

    `sway` and `lean` are the top's displacement and slope in each.
    """

    mass: Floats
    damping: Floats
    stiffness: Floats
    sway: Floats
    lean: Floats


def loaded_tower(turbine: Turbine, *, side_side: bool) -> LoadedTower:
    tower, nacelle = tower_beam(turbine), turbine.nacelle
    own, direction = (slice(2, 4), 1j) if side_side else (slice(0, 2), 1)
    sway, lean = ((top[-1, own] / direction).real for top in (tower.shape, tower.slope))
    sinking = tower.shortening[:, own, own]
    mass = modal_mass(tower)[own, own]
    stiffness = tower.stiffness[own, own] - GRAVITY_M_S2 * np.tensordot(tower.mass_kg, sinking, 1)
    rotor_kg = turbine.rotor.hub_mass_kg + turbine.rotor.blades * blade_beam(turbine).mass_kg.sum()
    for kg, height_m in (
        (nacelle.yaw_bearing_mass_kg, 0.0),
        (nacelle.mass_kg, nacelle.centre_m[2]),
        (rotor_kg, turbine.hub_height_m - turbine.tower.top_height_m),
    ):
        mass += kg * np.outer(sway + height_m * lean, sway + height_m * lean)
        stiffness -= kg * GRAVITY_M_S2 * (sinking[-1] + height_m * np.outer(lean, lean))
    return LoadedTower(mass, tower.damping[own, own], stiffness, sway, lean)


def edge_sampling_interval_s(turbine: Turbine) -> float:
    """Five samples in each cycle of the blade's edgewise mode."""
    beam = blade_beam(turbine)
    mass, stiffness = (part[EDGE_MODE, EDGE_MODE] for part in (modal_mass(beam), beam.stiffness))
    return float(0.4 * np.pi * np.sqrt(mass / stiffness))
