"""Turns a turbine's description into the compiled plant."""

from dataclasses import dataclass

import numpy as np

from pycore.arrays import Complexes, Floats
from pycore.sim.builtin.blade import Blade
from pycore.sim.builtin.carrier import Carrier
from pycore.sim.builtin.dynamics import Dynamics
from pycore.sim.builtin.inflow import Inflow
from pycore.sim.wind import WindField
from pycore.turbine.description import Turbine
from pycore.turbine.modes import GRAVITY_M_S2, Beam, blade_beam, modal_mass, tower_beam
from pycore.turbine.rotor import blade_elements, trapezoid_widths

AZIMUTH, TWIST = 5, 6
MASS_COLUMN = 16
_FREEDOMS = ("fore_aft_1", "fore_aft_2", "side_side_1", "side_side_2", "yaw", "azimuth", "shaft")
_FREEDOMS_OF_BLADE = ("flap_1", "flap_2", "edge_1")


@dataclass(frozen=True)
class Parts:
    """The constants of the equations of motion. `mass` is the tower's own.

    The tower's modes add `tower_base_weight · q − tower_base_inertia · q̈` to its base moment:
    the real part fore and aft, and the imaginary part sideways.
    """

    turbine: Turbine
    blade: Beam
    tower: Beam
    mass: Floats
    stiffness: Floats
    damping: Floats
    locked: list[bool]
    hub_centre_m: tuple[float, float, float]
    nacelle_own_inertia_kg_m2: float
    tower_base_inertia: Complexes
    tower_base_weight: Complexes


def _on_shaft(turbine: Turbine, distance_m: float) -> tuple[float, float, float]:
    """From the tower top to a point of the shaft."""
    tilt = np.radians(turbine.rotor.shaft_tilt_deg)
    rise = turbine.rotor.shaft_above_tower_m + distance_m * np.sin(tilt)
    return distance_m * np.cos(tilt), 0.0, rise


def make_parts(turbine: Turbine) -> Parts:
    blade, tower = blade_beam(turbine), tower_beam(turbine)
    nacelle, shaft = turbine.nacelle, turbine.drivetrain
    mass, stiffness, damping = np.zeros((3, 16, 16))
    mass[:4, :4] = modal_mass(tower)
    own_weight = GRAVITY_M_S2 * np.tensordot(tower.mass_kg, tower.shortening, 1)
    stiffness[:4, :4], damping[:4, :4] = tower.stiffness - own_weight, tower.damping
    stiffness[4, 4], damping[4, 4] = nacelle.yaw_stiffness_nm_rad, nacelle.yaw_damping_nm_s_rad
    stiffness[TWIST, TWIST] = shaft.shaft_stiffness_nm_rad
    damping[TWIST, TWIST] = shaft.shaft_damping_nm_s_rad
    stiffness[7:, 7:] = np.kron(np.eye(3), blade.stiffness)
    damping[7:, 7:] = np.kron(np.eye(3), blade.damping)
    offset_inertia = nacelle.mass_kg * (nacelle.centre_m[0] ** 2 + nacelle.centre_m[1] ** 2)
    return Parts(
        turbine=turbine,
        blade=blade,
        tower=tower,
        mass=mass,
        stiffness=stiffness,
        damping=damping,
        locked=[name in turbine.locked for name in _FREEDOMS + 3 * _FREEDOMS_OF_BLADE],
        hub_centre_m=_on_shaft(turbine, turbine.rotor.overhang_m + turbine.rotor.hub_offset_m),
        nacelle_own_inertia_kg_m2=max(nacelle.yaw_inertia_kg_m2 - offset_inertia, 0.0),
        tower_base_inertia=(tower.mass_kg * tower.span_m) @ tower.shape,
        tower_base_weight=GRAVITY_M_S2 * tower.mass_kg @ tower.shape,
    )


def make_plant(
    parts: Parts,
    field: WindField,
    yaw_rad: float,
    upflow_rad: float,
    heading_rad: float,
    density_kg_m3: float,
) -> Dynamics:
    turbine, tower = parts.turbine, parts.tower
    turned = np.exp(-1j * heading_rad)  # the plant's axes are the nacelle's, at rest
    carrier = Carrier(
        height=turbine.tower.top_height_m,
        apex_offset=_on_shaft(turbine, turbine.rotor.overhang_m),
        tilt=np.radians(turbine.rotor.shaft_tilt_deg),
        cone=np.radians(turbine.rotor.precone_deg),
        gravity=GRAVITY_M_S2,
        top_shape=[(z.real, z.imag, 0.0) for z in turned * tower.shape[-1]] + [(0.0, 0.0, 0.0)],
        top_slope=[(-z.imag, z.real, 0.0) for z in turned * tower.slope[-1]] + [(0.0, 0.0, 1.0)],
        shortening=tower.shortening[-1].ravel().tolist(),
    )
    inflow = Inflow(field, yaw_rad, upflow_rad, _tower_outline(turbine))
    blades = [_make_blade(parts, density_kg_m3) for _ in range(3)]
    return Dynamics(carrier, inflow, blades, parts)


def stable_substeps(parts: Parts, step_s: float) -> int:
    """Enough for the stiffest motion, taking each mode against the lightest mass it can move."""
    shaft = parts.turbine.drivetrain
    blade_inertia = 3 * parts.blade.mass_kg @ parts.blade.span_m**2
    # With the blades bending the other way, only a small part of their inertia follows the hub.
    ends = shaft.generator_inertia_kg_m2 * shaft.gear_ratio**2, 0.02 * blade_inertia
    yawing = parts.turbine.nacelle.yaw_inertia_kg_m2 + ends[1]
    inertia = np.r_[np.diag(parts.mass)[:4], yawing, np.inf, 1 / (1 / ends[0] + 1 / ends[1])]
    inertia = np.r_[inertia, np.tile(np.diag(modal_mass(parts.blade)), 3)]
    rate = np.sqrt(np.diag(parts.stiffness) / inertia) + np.diag(parts.damping) / inertia
    return int(np.ceil(step_s * rate[~np.array(parts.locked)].max() + 1e-9))


def _pairs(values: Complexes) -> Floats:
    return np.stack([values.real, values.imag], axis=-1).reshape(len(values), -1)


def _make_blade(parts: Parts, density_kg_m3: float) -> Blade:
    beam, shape = parts.blade, parts.turbine.blade_shape
    root_m, span = parts.turbine.rotor.hub_radius_m, np.array(shape.span_m)
    shortening = beam.shortening.reshape(-1, 9)
    masses = np.column_stack([root_m + beam.span_m, _pairs(beam.shape), shortening, beam.mass_kg])
    stations = np.column_stack(
        [
            root_m + span,
            _pairs(beam.at(span, beam.shape)),
            beam.at(span, shortening.astype(complex)).real,
            trapezoid_widths(span),
            _pairs(beam.at(span, beam.slope)),
            np.gradient(shape.prebend_m, span),
        ]
    )
    elements = blade_elements(parts.turbine, density_kg_m3)
    return Blade(np.ascontiguousarray(masses), np.ascontiguousarray(stations), elements)


def _tower_outline(turbine: Turbine) -> tuple[float, float, float]:
    """A straight taper from the top to the lowest point that a blade passes."""
    tower = turbine.tower
    if not tower.outline_height_m:
        return tower.top_height_m, 0.0, 0.0
    heights = [turbine.hub_height_m - turbine.rotor.tip_radius_m, tower.top_height_m]
    low, top = 0.5 * np.interp(heights, tower.outline_height_m, tower.outline_diameter_m)
    return tower.top_height_m, top, (low - top) / (heights[1] - heights[0])
