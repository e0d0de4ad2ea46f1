"""Makes a turbine of another size from a known one, by similarity.

Lengths follow the radius. Frequencies fall as it grows, so that at the same tip speed each mode
keeps its place among the rotor's harmonics.
"""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from msgspec.structs import replace

from pycore.turbine.description import BladeShape, Column, Turbine, built_in_turbine

# Of the built-in turbine.
_POWER_W, TIP_SPEED_RATIO = 5e6, 7.55
# Plain similarity gives the cube, but longer blades are built lighter than that.
_BLADE_MASS_EXPONENT = 2.3


@dataclass(frozen=True)
class Size:
    """The power is electrical. The last three multiply what similarity alone would give."""

    radius_m: float
    power_w: float
    gear_ratio: float
    tip_speed_ratio: float = TIP_SPEED_RATIO
    fine_pitch_deg: float = 0.0
    blade_mass: float = 1.0
    blade_frequency: float = 1.0
    tower_stiffness: float = 1.0


def scaled_turbine(size: Size) -> Turbine:
    """From the NREL 5 MW. Hub and drivetrain follow the blades; nacelle and tower, the power."""
    stock = built_in_turbine()
    rotor, shaft, nacelle, tower = stock.rotor, stock.drivetrain, stock.nacelle, stock.tower
    blade = stock.blade_structure
    longer, stronger = size.radius_m / rotor.tip_radius_m, size.power_w / _POWER_W
    heavier = size.blade_mass * longer**_BLADE_MASS_EXPONENT
    # A beam's frequency goes with √(EI / (mass · length³)).
    blade_rigidity = heavier * longer * size.blade_frequency**2
    tower_rigidity = stronger * longer * size.tower_stiffness
    geared = (shaft.gear_ratio / size.gear_ratio) ** 2
    x_m, y_m, z_m = _times(nacelle.centre_m, longer)
    return replace(
        stock,
        rotor=replace(
            rotor,
            tip_radius_m=size.radius_m,
            hub_radius_m=longer * rotor.hub_radius_m,
            overhang_m=longer * rotor.overhang_m,
            shaft_above_tower_m=longer * rotor.shaft_above_tower_m,
            hub_mass_kg=heavier * rotor.hub_mass_kg,
            hub_inertia_kg_m2=heavier * longer**2 * rotor.hub_inertia_kg_m2,
        ),
        drivetrain=replace(
            shaft,
            gear_ratio=size.gear_ratio,
            generator_inertia_kg_m2=heavier * longer**2 * geared * shaft.generator_inertia_kg_m2,
            shaft_stiffness_nm_rad=heavier * shaft.shaft_stiffness_nm_rad,
            shaft_damping_nm_s_rad=heavier * longer * shaft.shaft_damping_nm_s_rad,
        ),
        nacelle=replace(
            nacelle,
            mass_kg=stronger * nacelle.mass_kg,
            centre_m=(x_m, y_m, z_m),
            yaw_inertia_kg_m2=stronger * longer**2 * nacelle.yaw_inertia_kg_m2,
            yaw_stiffness_nm_rad=stronger * nacelle.yaw_stiffness_nm_rad,
            yaw_damping_nm_s_rad=stronger * longer * nacelle.yaw_damping_nm_s_rad,
        ),
        tower=replace(
            tower,
            top_height_m=longer * tower.top_height_m,
            mass_kg_m=_times(tower.mass_kg_m, stronger / longer),
            fore_aft_stiffness_nm2=_times(tower.fore_aft_stiffness_nm2, tower_rigidity),
            side_side_stiffness_nm2=_times(tower.side_side_stiffness_nm2, tower_rigidity),
            outline_height_m=_times(tower.outline_height_m, longer),
            outline_diameter_m=_times(tower.outline_diameter_m, longer),
        ),
        blade_structure=replace(
            blade,
            mass_kg_m=_times(blade.mass_kg_m, heavier / longer),
            flap_stiffness_nm2=_times(blade.flap_stiffness_nm2, blade_rigidity),
            edge_stiffness_nm2=_times(blade.edge_stiffness_nm2, blade_rigidity),
        ),
        blade_shape=_shape(stock, longer, size),
    )


def _shape(stock: Turbine, longer: float, size: Size) -> BladeShape:
    """Keeps each section's angle of attack and induction at the new tip-speed ratio and pitch.

    In Glauert's optimum rotor the inflow angle is φ = ⅔ · arctan(1 / local speed ratio), and the
    chord goes with 1 − cos φ.
    """
    shape, rotor = stock.blade_shape, stock.rotor
    place = (rotor.hub_radius_m + np.array(shape.span_m)) / rotor.tip_radius_m
    old, new = (
        2 / 3 * np.arctan(1 / (ratio * place)) for ratio in (TIP_SPEED_RATIO, size.tip_speed_ratio)
    )
    return replace(
        shape,
        span_m=_times(shape.span_m, longer),
        chord_m=_times((1 - np.cos(new)) / (1 - np.cos(old)) * shape.chord_m, longer),
        twist_deg=_times(np.degrees(new - old) + shape.twist_deg - size.fine_pitch_deg, 1.0),
        prebend_m=_times(shape.prebend_m, longer),
    )


def _times(values: Iterable[float], factor: float) -> Column:
    return tuple(float(f"{factor * value:.7g}") for value in values)
