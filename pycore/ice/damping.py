"""Aeroelastic frequencies and damping of a blade against wind speed, and the unsafe winds."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import groupby
from math import degrees, inf, pi

import numpy as np
from scipy.optimize import linear_sum_assignment

from pycore.arrays import Complexes, Floats
from pycore.ice.load import IceLoad
from pycore.ice.polars import with_iced_polars
from pycore.ice.strips import AirLoads, air_loads, steady_flow
from pycore.turbine.description import Turbine
from pycore.turbine.finite_elements import BladeModel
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


def rising_wind_points(
    turbine: Turbine, ratings: Ratings, winds_m_s: Sequence[float]
) -> list[OperatingPoint]:
    """Where the baseline law settles as the wind rises through `winds_m_s`.

    A stalled rotor could reach rated power by pitching, but the law stays at fine pitch until it
    has that power. This is the less damped of the two states.
    """
    rotor, points, pitching = SteadyRotor(turbine), [], False
    for wind in winds_m_s:
        point = rotor.trim(wind, replace(ratings, shaft_power_w=inf))
        pitching = pitching or rotor.torque_nm(point) >= ratings.torque_nm
        points.append(rotor.trim(wind, ratings) if pitching else point)
    return points


def damping_sweep(
    turbine: Turbine,
    model: BladeModel,
    ratings: Ratings,
    load: IceLoad,
    winds_m_s: Sequence[float] = WINDS_M_S,
) -> list[Stability]:
    """With the same ice on all three blades. The winds must rise."""
    iced, added_kg = with_iced_polars(turbine, load), load.between(model.stations.edges_m)
    points = rising_wind_points(iced, ratings, winds_m_s)
    return [stability_at(iced, model, added_kg, point) for point in points]


def unsafe_winds(sweep: Sequence[Stability]) -> list[tuple[float, float]]:
    """The first and last wind of each run of winds at which some vibration grows."""
    runs = groupby(sweep, key=lambda one: one.least_damping_ratio < 0)
    winds = [[one.wind_m_s for one in run] for growing, run in runs if growing]
    return [(run[0], run[-1]) for run in winds]
