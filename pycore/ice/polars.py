"""Lift and drag of iced airfoils, for the study and for simulators.

The factors are S. Rissanen's (2016), as Q. Shi tabulates them in "Model-Based Detection for Ice
on Wind Turbine Blades", MSc thesis, NTNU and TU Delft, 2017. Severity is the mass of ice as a
share of the GL limit; between the published cases the factors are interpolated.
"""

from collections.abc import Mapping

import numpy as np
from msgspec.structs import replace

from pycore.arrays import Floats
from pycore.ice.load import IceLoad, gl_limit_kg, gl_load
from pycore.turbine.description import Airfoil, Turbine
from pycore.turbine.rotor import trapezoid_widths

SEVERITY = {"clean": 0.0, "start": 1 / 18, "light": 1 / 6, "moderate": 1 / 3, "extreme": 1.0}
# For each severity, polynomials in the angle of attack in degrees, highest power first.
_LIFT_FACTOR = [
    (0.0, 0.0, 1.0),
    (-0.0016, 0.0046, 0.98),
    (-0.0018, 0.0018, 0.97),
    (-0.0012, -0.0023, 0.95),
    (-0.0008, -0.0152, 0.91),
]
_DRAG_FACTOR = [(0.0, 1.0), (0.09, 1.7), (0.08, 1.9), (0.38, 2.7), (0.30, 5.2)]
# Beyond these angles the fits give negative lift, and more drag than a flat plate has.
_LIFT_RANGE_DEG, _DRAG_RANGE_DEG = (-4.0, 15.0), (-4.0, 8.0)
_FADE_DEG = (15.0, 30.0)


def polar_change(foil: Airfoil, severity: float, angle_deg: Floats) -> tuple[Floats, Floats]:
    """A factor on lift and an increment of drag.

    Each is held outside its fit's range and fades in deep stall. A root cylinder stays clean.
    """

    def fit(table: Floats, at_deg: Floats) -> Floats:
        terms = [np.interp(severity, list(SEVERITY.values()), column) for column in table.T]
        return np.asarray(np.polyval(terms, at_deg))

    reach = np.interp(np.abs(angle_deg), _FADE_DEG, (1.0, 0.0)) * any(foil.lift)
    lift_factor = fit(np.array(_LIFT_FACTOR), np.clip(angle_deg, *_LIFT_RANGE_DEG))
    held_deg = np.clip(angle_deg, *_DRAG_RANGE_DEG)
    clean_drag = np.interp(held_deg, foil.angle_deg, foil.drag)
    increment = (fit(np.array(_DRAG_FACTOR), held_deg) - 1) * clean_drag
    return 1 + (lift_factor - 1) * reach, increment * reach


def iced_airfoil(foil: Airfoil, severity: float) -> Airfoil:
    """The source gives no change of pitching moment."""
    angle_deg = np.union1d(foil.angle_deg, np.arange(-_FADE_DEG[1], _FADE_DEG[1] + 0.25, 0.5))
    lift, drag, moment = (
        np.interp(angle_deg, foil.angle_deg, part) for part in (foil.lift, foil.drag, foil.moment)
    )
    factor, increment = polar_change(foil, severity, angle_deg)
    columns = angle_deg, lift * factor, drag + increment, moment
    return Airfoil(foil.name, *(tuple(column.tolist()) for column in columns))


def with_iced_polars(
    turbine: Turbine, load: IceLoad, given: Mapping[int, Airfoil] | None = None
) -> Turbine:
    """Each station's airfoil as `given`, or else iced by the mass around it.

    The blade's own mass is unchanged.
    """
    shape = turbine.blade_shape
    edges_m = shape.span_m[0] + np.append(0.0, np.cumsum(trapezoid_widths(np.array(shape.span_m))))
    limit_kg = gl_load(shape.span_m[-1], gl_limit_kg(turbine)).between(edges_m)
    foils = tuple(
        (given or {}).get(at) or iced_airfoil(shape.airfoils[shape.airfoil[at]], severity)
        for at, severity in enumerate(load.between(edges_m) / limit_kg)
    )
    iced = replace(shape, airfoil=tuple(range(len(foils))), airfoils=foils)
    return replace(turbine, blade_shape=iced)
