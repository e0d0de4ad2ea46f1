"""Unsteady air loads on a vibrating blade, linearised strip by strip about steady operation.

The attached-flow part of the Beddoes-Leishman model, in the form of M. H. Hansen, M. Gaunaa and
H. A. Madsen: the effective angle of attack lags that at three-quarter chord through two states,
and the lag induces drag. The wake is frozen.
"""

from dataclasses import dataclass

import numpy as np

from pycore.arrays import Floats
from pycore.turbine.description import Turbine
from pycore.turbine.finite_elements import Motion, Stations, gram
from pycore.turbine.rotor import OperatingPoint, SteadyRotor

# R. T. Jones's fit to Wagner's function: each term's size, and its rate per half chord travelled.
WAGNER_LAGS = ((0.165, 0.0455), (0.335, 0.3))
# Slopes are taken over this much to either side, as tabulated polars have corners.
_SLOPE_STEP_DEG = 1.0


@dataclass(frozen=True)
class Flow:
    """The steady flow at each station. Rows are lift, drag and moment; slopes are per rad."""

    density_kg_m3: float
    speed_m_s: Floats
    attack_rad: Floats
    # Of the chord to the axes of the structure's section, towards feather.
    chord_angle_rad: Floats
    coefficients: Floats
    slopes: Floats


@dataclass(frozen=True)
class AirLoads:
    """Force = −mass · q̈ − damping · q̇ − stiffness · q + force_per_lag · z.

    The lag states follow ż = lag_rate · (lag_per_position · q + lag_per_velocity · q̇ − z).
    """

    mass: Floats
    damping: Floats
    stiffness: Floats
    force_per_lag: Floats
    lag_rate_1_s: Floats
    lag_per_position: Floats
    lag_per_velocity: Floats


def steady_flow(turbine: Turbine, point: OperatingPoint, stations: Stations) -> Flow:
    """From blade-element momentum theory at the description's nodes."""
    shape, rotor = turbine.blade_shape, SteadyRotor(turbine)
    rotor.forces(point)
    induced = rotor.elements.induced
    facing = np.cos(np.radians([turbine.rotor.precone_deg, turbine.rotor.shaft_tilt_deg])).prod()
    axial = point.wind_m_s * facing - induced[:, 0]
    tangential = rotor.radius_m * point.generator_speed_rad_s / rotor.gear_ratio + induced[:, 1]
    twist = np.radians(shape.twist_deg)
    attack = np.arctan2(axial, tangential) - twist - point.pitch_rad
    around = np.array([-_SLOPE_STEP_DEG, 0.0, _SLOPE_STEP_DEG])
    below, at, above = np.transpose(
        [
            [
                np.interp(angle + around, foil.angle_deg, part)
                for part in (foil.lift, foil.drag, foil.moment)
            ]
            for angle, foil in zip(
                np.degrees(attack), (shape.airfoils[i] for i in shape.airfoil), strict=True
            )
        ]
    )

    def spread(values: Floats) -> Floats:
        # The theory gives the very tip no wake, so its neighbour's flow stands in.
        return np.asarray(np.interp(stations.span_m, rotor.span_m[:-1], values[:-1]))

    slopes = (above - below) / np.radians(2 * _SLOPE_STEP_DEG)
    return Flow(
        density_kg_m3=turbine.air_density_kg_m3,
        speed_m_s=spread(np.hypot(axial, tangential)),
        attack_rad=spread(attack),
        chord_angle_rad=spread(twist) - stations.twist_rad,
        coefficients=np.array([spread(row) for row in at]),
        slopes=np.array([spread(row) for row in slopes]),
    )


def air_loads(
    stations: Stations,
    motion: Motion,
    flow: Flow,
    lags: tuple[tuple[float, float], ...] = WAGNER_LAGS,
    strips: int = 24,
) -> AirLoads:
    """The stations of one strip share their lag states. With no `lags`, flow is quasi-steady."""
    chord, speed, axis = stations.chord_m, flow.speed_m_s, stations.axis_behind_nose_m
    pressure = 0.5 * flow.density_kg_m3 * speed**2 * chord * stations.width_m
    inflow = (flow.attack_rad + flow.chord_angle_rad)[:, None]

    def in_wind_axes(chord_fraction: float) -> tuple[Floats, Floats]:
        """The motion of a point on the chord, along the steady lift and along the drag."""
        flap, edge = motion.across_chord(chord_fraction * chord - axis), motion.edge
        cosine, sine = np.cos(inflow), np.sin(inflow)
        return flap * cosine - edge * sine, flap * sine + edge * cosine

    along_lift, along_drag = in_wind_axes(0.25)
    nose_up = -chord[:, None] * motion.torsion
    # Per unit of velocity: the turn of the relative wind, and its relative gain in speed.
    turn, gain = (-part / speed[:, None] for part in in_wind_axes(0.75))
    lift, drag, moment = flow.coefficients[:, :, None]
    lift_slope, drag_slope, moment_slope = flow.slopes[:, :, None]

    # The work done, per unit of pressure, by a change in each of the flow's quantities.
    steady = lift * along_lift + drag * along_drag + moment * nose_up
    per_turn = drag * along_lift - lift * along_drag
    per_attack = lift * along_drag
    per_effective = lift_slope * along_lift + drag_slope * along_drag + moment_slope * nose_up
    per_effective -= per_attack
    per_attack += (1 - sum(size for size, _ in lags)) * per_effective

    damping = -gram(per_turn + per_attack, pressure, turn) - 2 * gram(steady, pressure, gain)
    chordwise = (drag * np.cos(inflow) - lift * np.sin(inflow))[:, 0]
    stiffness = gram(per_attack, pressure, motion.torsion)
    stiffness += gram(motion.torsion, pressure * chordwise * (chord / 4 - axis))

    # The air that a flat plate carries along. Like lift, it is left out for a root cylinder.
    carried = flow.density_kg_m3 * np.pi * chord**2 / 4 * stations.width_m * flow.slopes.any(axis=0)
    mass = gram(motion.across_chord(chord / 2 - axis), carried)
    mass += gram(motion.torsion, carried * chord**2 / 32)
    damping += gram(motion.across_chord(0.75 * chord - axis), carried * speed, motion.torsion)

    strip = np.minimum(stations.span_m / stations.span_m[-1] * strips, strips - 1).astype(int)
    member = (strip == np.unique(strip)[:, None]).astype(float)
    mean = member * pressure / (member @ pressure)[:, None]
    sizes, rates = np.reshape(lags, (-1, 2)).T
    return AirLoads(
        mass=mass,
        damping=damping,
        stiffness=stiffness,
        force_per_lag=np.kron(sizes, gram(per_effective, pressure, member.T)),
        lag_rate_1_s=np.kron(rates, mean @ (2 * speed / chord)),
        lag_per_position=np.tile(-mean @ motion.torsion, (len(lags), 1)),
        lag_per_velocity=np.tile(mean @ turn, (len(lags), 1)),
    )
