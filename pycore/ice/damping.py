"""Aeroelastic frequencies and damping of a blade against wind speed, and the unsafe winds."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from math import degrees, pi

import numpy as np
from scipy.optimize import linear_sum_assignment

from pycore.arrays import Complexes, Floats
from pycore.ice.load import IceLoad, gl_load
from pycore.ice.polars import with_iced_polars
from pycore.ice.study.strips import AirLoads, air_loads, steady_flow
from pycore.turbine.description import Airfoil, Turbine
from pycore.turbine.finite_elements import BladeModel, blade_model
from pycore.turbine.rotor import OperatingPoint, Ratings, SteadyRotor
from pycore.turbine.spinning_blade import BladeModes, Spin, blade_modes

WINDS_M_S = tuple(np.arange(4.0, 25.25, 0.5).tolist())
_KEPT_MODES = 12


@dataclass(frozen=True)
class Stability:
    """At one steady wind.

    `least_damping_ratio` is over every root, so it is −1 if the blade diverges. `stalled_share`
    is the share of the swept area where lift falls with angle: there the model is least sure.
    """

    wind_m_s: float
    rotor_speed_rpm: float
    pitch_deg: float
    shaft_power_kw: float
    stalled_share: float
    frequency_hz: dict[str, float]
    damping_ratio: dict[str, float]
    least_damping_ratio: float


def structural_damping(turbine: Turbine, names: Sequence[str]) -> Floats:
    """Modes that the description gives no ratio for take that of their nearest relative."""
    blade = turbine.blade_structure
    first, second = (mode.damping_ratio for mode in blade.flap_modes)
    edge = blade.edge_mode.damping_ratio
    return np.array([first if n == "F1" else second if n[0] == "F" else edge for n in names])


def state_matrix(modes: BladeModes, damping_ratio: Floats, air: AirLoads) -> Floats:
    """The states are the modes' positions, their velocities, and the lags."""
    omega, count = 2 * pi * modes.frequency_hz, len(modes.names)
    forces = [
        -np.diag(omega**2) - air.stiffness,
        -np.diag(2 * damping_ratio * omega) - air.damping,
        air.force_per_lag,
    ]
    lags = [air.lag_per_position, air.lag_per_velocity, -np.eye(len(air.lag_rate_1_s))]
    return np.vstack(
        [
            np.eye(count, 2 * count + len(air.lag_rate_1_s), count),
            np.linalg.solve(np.eye(count) + air.mass, np.hstack(forces)),
            air.lag_rate_1_s[:, None] * np.hstack(lags),
        ]
    )


def modal_roots(matrix: Floats, count: int) -> tuple[Complexes, Complexes]:
    """The root in which each of `count` modes takes the most part, and then all roots."""
    roots, right = np.linalg.eig(matrix)
    part = np.abs(right * np.linalg.inv(right).T)
    upper = np.flatnonzero(roots.imag >= 0)
    own = (part[:count] + part[count : 2 * count]) / part.sum(axis=0)
    return roots[upper[linear_sum_assignment(own[:, upper], maximize=True)[1]]], roots


def damping_ratios(roots: Complexes) -> Floats:
    return np.asarray(-roots.real / np.abs(roots))


def stability_at(
    turbine: Turbine, model: BladeModel, added_kg: Floats, point: OperatingPoint
) -> Stability:
    """`turbine` brings the polars, clean or iced, and `added_kg` the mass at each station."""
    stations = model.stations
    spin = Spin(point.generator_speed_rad_s / turbine.drivetrain.gear_ratio, point.pitch_rad)
    modes = blade_modes(model, spin, added_kg, _KEPT_MODES)
    flow = steady_flow(turbine, point, stations)
    air = air_loads(stations, model.motion.combined(modes.vectors), flow)
    matrix = state_matrix(modes, structural_damping(turbine, modes.names), air)
    own, roots = modal_roots(matrix, len(modes.names))
    area = (model.hub_radius_m + stations.span_m) * stations.width_m
    return Stability(
        wind_m_s=point.wind_m_s,
        rotor_speed_rpm=spin.speed_rad_s * 30 / pi,
        pitch_deg=degrees(point.pitch_rad),
        shaft_power_kw=SteadyRotor(turbine).torque_nm(point) * point.generator_speed_rad_s / 1e3,
        stalled_share=float(area @ (flow.slopes[0] < 0) / area.sum()),
        frequency_hz=dict(zip(modes.names, (own.imag / (2 * pi)).tolist(), strict=True)),
        damping_ratio=dict(zip(modes.names, damping_ratios(own).tolist(), strict=True)),
        least_damping_ratio=float(damping_ratios(roots).min()),
    )


def settled_points(rotor: SteadyRotor, ratings: Ratings, wind_m_s: float) -> list[OperatingPoint]:
    """Every state that the baseline law can hold in this wind, the slowest first.

    Heavy ice gives several: a rotor that has stalled at fine pitch lacks the torque to speed up,
    and the law does not pitch it out of stall until it has rated power.
    """

    def at_fine_pitch(speed_rad_s: float) -> OperatingPoint:
        return OperatingPoint(wind_m_s, float(speed_rad_s), ratings.min_pitch_rad)

    grid = np.linspace(ratings.min_speed_rad_s, ratings.speed_rad_s, 25)
    torque_nm = np.array([rotor.torque_nm(at_fine_pitch(speed)) for speed in grid])
    surplus_nm = torque_nm - ratings.region_2_gain_nm_s2 * grid**2
    speeds = [grid[0]] if surplus_nm[0] < 0 else []
    for low in np.flatnonzero((surplus_nm[:-1] >= 0) & (surplus_nm[1:] < 0)):
        speeds.append(np.interp(0, -surplus_nm[low : low + 2], grid[low : low + 2]))
    if surplus_nm[-1] >= 0 and torque_nm[-1] < ratings.torque_nm:
        speeds.append(grid[-1])
    points, best = [at_fine_pitch(speed) for speed in speeds], rotor.trim(wind_m_s, ratings)
    return [*points, best] if best.pitch_rad > ratings.min_pitch_rad or not points else points


def damping_sweep(
    turbine: Turbine,
    model: BladeModel,
    ratings: Ratings,
    load: IceLoad,
    winds_m_s: Sequence[float] = WINDS_M_S,
    polars: Mapping[int, Airfoil] | None = None,
) -> list[Stability]:
    """With the same ice on all three blades. `polars` are iced ones, by station from 0.

    Of a wind's settled states it gives the most unstable, or the slowest if all are stable.
    """
    iced, added_kg = with_iced_polars(turbine, load, polars), load.between(model.stations.edges_m)
    rotor, sweep = SteadyRotor(iced), []
    for wind_m_s in winds_m_s:
        points = settled_points(rotor, ratings, wind_m_s)
        states = [stability_at(iced, model, added_kg, point) for point in points]
        sweep.append(min(states, key=lambda state: min(state.least_damping_ratio, 0.0)))
    return sweep


def unsafe_winds(sweep: Sequence[Stability]) -> list[tuple[float, float]]:
    """The ranges of a rising sweep in which a vibration grows.

    Each reaches to the stable wind on either side, since the true edge lies somewhere between.
    """
    growing = np.array([False, *(state.least_damping_ratio < 0 for state in sweep), False])
    return [
        (sweep[max(first - 1, 0)].wind_m_s, sweep[min(after, len(sweep) - 1)].wind_m_s)
        for first, after in np.flatnonzero(np.diff(growing)).reshape(-1, 2).tolist()
    ]


def unsafe_wind_ranges(
    turbine: Turbine, ratings: Ratings, ice_kg: float
) -> list[tuple[float, float]]:
    """In m/s, for `ice_kg` of the GL shape on each blade. Empty if every wind is stable."""
    load = gl_load(turbine.rotor.blade_length_m, ice_kg)
    return unsafe_winds(damping_sweep(turbine, blade_model(turbine), ratings, load))
