"""How ice is spread along a blade: as the GL guideline has it, by zones, or in any other way."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import exp

import numpy as np

from pycore.arrays import Floats
from pycore.errors import PydisconError
from pycore.turbine.description import Turbine
from pycore.turbine.ice_shape import GL_MEAN, GL_PROFILE

# As fractions of the blade. Each zone holds a third of the GL load.
ZONE_EDGES = np.array([0.0, 0.5, 0.75, 1.0])
# No study or fit goes beyond this many times the GL load.
MOST_GL_LOADS = 3.0


@dataclass(frozen=True)
class IceLoad:
    """Mass per length, straight between the given places from the root, and zero beyond them.

    A place given twice makes a step.
    """

    span_m: Floats
    mass_kg_m: Floats

    def __post_init__(self) -> None:
        if len(self.span_m) < 2 or len(self.span_m) != len(self.mass_kg_m):
            raise PydisconError("an ice load needs a mass per length at two or more places.")
        if not np.all(np.diff(self.span_m, prepend=0.0) >= 0):
            raise PydisconError("the places of an ice load must rise from the root; sort them.")
        if not np.all(np.isfinite(self.mass_kg_m) & (self.mass_kg_m >= 0)):
            raise PydisconError("a mass of ice is negative or not finite; give zero or more.")

    @property
    def total_kg(self) -> float:
        return float(np.trapezoid(self.mass_kg_m, self.span_m))

    def between(self, edges_m: Floats) -> Floats:
        """The exact mass in kg from each edge to the next."""
        widths = np.diff(self.span_m)
        covered = np.clip(edges_m[:, None] - self.span_m[:-1], 0, widths)
        slopes = np.diff(self.mass_kg_m) / np.where(widths > 0, widths, np.inf)
        inboard = (covered * (self.mass_kg_m[:-1] + slopes * covered / 2)).sum(axis=1)
        return np.asarray(np.diff(inboard))


def gl_limit_kg(turbine: Turbine) -> float:
    """The certification load of Germanischer Lloyd's guideline, on one blade.

    Its outer half carries 700 · k · c_min · (c_max + c_min) kg/m, k = 0.00675 + 0.3 exp(−0.32 R).
    """
    chords = turbine.blade_shape.chord_m
    # The outline may end in a point, which the guideline's tip chord does not mean.
    tip_m = float(
        np.interp(0.98 * turbine.rotor.blade_length_m, turbine.blade_shape.span_m, chords)
    )
    k = 0.00675 + 0.3 * exp(-0.32 * turbine.rotor.tip_radius_m)
    return GL_MEAN * turbine.rotor.blade_length_m * 700 * k * tip_m * (max(chords) + tip_m)


def gl_load(length_m: float, total_kg: float) -> IceLoad:
    return profile_load(length_m, total_kg / (GL_MEAN * length_m) * GL_PROFILE)


def zone_load(length_m: float, zone_kg: Sequence[float] | Floats, ramp: float = 0.0) -> IceLoad:
    """Even within each zone. A `ramp` of 1 makes the first zone rise from nothing, as GL's does."""
    if len(zone_kg) != 3:
        raise PydisconError(f"a blade has three zones, not {len(zone_kg)}; give a mass for each.")
    edges_m = ZONE_EDGES * length_m
    mass_kg_m = np.repeat(np.array(zone_kg) / np.diff(edges_m), 2)
    mass_kg_m[:2] *= 1 - ramp, 1 + ramp
    return IceLoad(np.repeat(edges_m, 2)[1:-1], mass_kg_m)


def profile_load(length_m: float, mass_kg_m: Sequence[float] | Floats) -> IceLoad:
    """From values at equal steps, the first at the root and the last at the tip."""
    return IceLoad(np.linspace(0, length_m, len(mass_kg_m)), np.array(mass_kg_m, float))
