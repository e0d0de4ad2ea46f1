"""The gauges' gains, cross-talk and offsets, and the azimuth's zero, by weighted least squares.

Two things are known at each operating point. Healthy blades carry the same loads, each at its own
azimuth. And part of that load is known: gravity's swing, and in production the torque. What is
true of a blade is (1 + E) · reading + offset, with E a 2 × 2 matrix in the blade's frame. Every
equation is linear in E, the offsets and a small change of the zero.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from pycore.arrays import Floats
from pycore.calibration.survey import COSINE, EDGE, FLAP, MEAN, SINE, Point, Survey, turned
from pycore.logs.revolutions import BLADE_PHASES
from pycore.turbine.description import Rotor

# The unknowns: blade × gauge × (edge reading, flap reading, offset), the zero, and then for each
# survey its gauges' drift and the ice on each blade.
OFFSET, ZERO, _SHARED, _OWN = 2, 18, 19, 9
_PRIOR = np.array([[0.025, 0.03, 0.3], [0.03, 0.03, 0.4]])
_COMMON_GAIN_SD, _ZERO_SD_RAD, _ICE_SD = 0.02, 0.2, 0.1
# The blades' loads differ by this much however long the record, and turns are not independent.
_LEAST_APART, _DEPENDENCE = np.array([0.002, 0.001, 0.001]), 1.3
# Gauges are on the blade, unless several pitch angles show otherwise by so much.
_CLEARLY_BETTER = 25.0
_CONTRASTS = np.array([BLADE_PHASES.real, BLADE_PHASES.imag]) / np.sqrt(1.5)
# What the air adds to the known loads: in plane and out of plane × (mean, cosine, sine). In light
# wind it is what the decks in ROSCO's wheel show. A large figure leaves the load free.
_LIGHT_WIND_M_S = 3.5
_AIR_SD = {
    "idling": [[0.03, 0.002, 0.003], [0.15, 0.015, 0.008]],
    "feathered": [[0.15, 0.006, 0.004], [0.02, 0.004, 0.003]],
    "producing": [[0.03, 0.025, 0.025], [1e3, 1e3, 1e3]],
}


@dataclass(frozen=True)
class Fit:
    """`gauges` is blade × gauge × (edge reading, flap reading, offset). The true azimuth is the
    one that the points were turned to, plus `zero_rad`. `covariance` is of both, in that order.
    The gauges are `pitching` with the blade, or fixed to the hub. `misfit` is the sum of squares.
    """

    gauges: Floats
    zero_rad: float
    covariance: Floats
    pitching: bool
    misfit: float


def fit(
    surveys: Sequence[tuple[Survey, list[Floats]]], rotor: Rotor, drifts: Sequence[float]
) -> Fit:
    """Each survey comes with its points' moments, each blade's against its own azimuth.

    `drifts` are the standard deviations of each survey's offsets from the present ones.
    """
    on_blade, on_hub = (_fit(surveys, rotor, drifts, pitching) for pitching in (True, False))
    return on_hub if on_hub.misfit < on_blade.misfit - _CLEARLY_BETTER else on_blade


def _fit(
    surveys: Sequence[tuple[Survey, list[Floats]]],
    rotor: Rotor,
    drifts: Sequence[float],
    pitching: bool,
) -> Fit:
    size = _SHARED + _OWN * len(surveys)
    sds = [np.tile(_PRIOR.ravel(), 3), [_ZERO_SD_RAD]]
    prior = np.diag(np.concatenate([*sds, *([drift] * 6 + [_ICE_SD] * 3 for drift in drifts)]) ** 2)
    gains = np.flatnonzero(np.tile(np.eye(2, 3).ravel(), 3))
    prior[np.ix_(gains, gains)] += _COMMON_GAIN_SD**2  # the description's weight may be off

    counts = Counter(point.regime for survey, _ in surveys for point in survey.points)
    found = None
    for _ in range(3):
        rows: list[Floats] = [np.zeros((0, size + 1))]
        for number, (survey, moments) in enumerate(surveys):
            for point, own in zip(survey.points, moments, strict=True):
                first, earlier = _SHARED + _OWN * number, found if survey.balanced else None
                loads = _loads(own, point, size, first, survey.clean, pitching, earlier)
                rows += _equations(loads, point, survey, rotor, counts[point.regime])
        design, target = (table := np.vstack(rows))[:, :size], -table[:, size]
        covariance = np.linalg.inv(np.linalg.inv(prior) + design.T @ design)
        found = covariance @ design.T @ target
    assert found is not None
    # Sensors that do not fit the model are not known as well as the equations would have it.
    misfit = np.sum((design @ found - target) ** 2) + found @ np.linalg.solve(prior, found)
    covariance *= max(float(misfit) / max(len(target), 10), 1.0)
    gauges = found[:ZERO].reshape(3, 2, 3) + np.eye(2, 3)
    return Fit(gauges, float(found[ZERO]), covariance[:_SHARED, :_SHARED], pitching, float(misfit))


def _loads(
    moments: Floats,
    point: Point,
    size: int,
    first: int,
    clean: bool,
    pitching: bool,
    earlier: Floats | None,
) -> Floats:
    """Plane × blade × harmonic of the clean rotor's loads: each unknown's factor, and a rest."""
    if not pitching:
        moments = turned(moments.swapaxes(0, 1), -point.pitch_rad).swapaxes(0, 1)
    loads: Floats = np.zeros((2, 3, 3, size + 1))
    loads[..., size] = moments.swapaxes(0, 1)
    for blade in range(3):
        for gauge in (EDGE, FLAP):
            own, at = loads[gauge, blade], 6 * blade + 3 * gauge
            own[:, at : at + 2] = moments[blade].T
            own[MEAN, [at + OFFSET, first + 2 * blade + gauge]] = 1
            own[COSINE, ZERO] = -moments[blade, gauge, SINE]
            own[SINE, ZERO] = moments[blade, gauge, COSINE]
    if earlier is not None:
        # Smaller gains would shrink the gusts' scatter too, and so seem to fit better with each
        # survey. So the gains multiply the readings less the scatter that an earlier fit left.
        corrected = loads @ np.append(earlier, 1.0)
        scatter = corrected - corrected.mean(axis=1, keepdims=True)
        for blade in range(3):
            for gauge in (EDGE, FLAP):
                at = 6 * blade + 3 * gauge
                loads[gauge, blade, :, at : at + 2] -= scatter[:, blade].T
    loads = turned(loads, -point.pitch_rad * pitching)
    if not clean:
        loads[EDGE, range(3), SINE, first + 6 + np.arange(3)] = -1
    return loads


def _equations(
    loads: Floats, point: Point, survey: Survey, rotor: Rotor, like_points: int
) -> Iterator[Floats]:
    """Rows that should be zero, each divided by its standard deviation."""
    producing = point.regime == "producing"
    if survey.balanced or not producing:
        turning = np.abs(turned(np.eye(2), point.pitch_rad)) ** 2
        scatter = np.sqrt(turning @ np.square(point.scatter) / point.turns)
        apart = np.einsum("cb,pbhu->cphu", _CONTRASTS, loads)
        apart[..., ZERO] = 0  # it turns all blades alike
        sd = np.hypot(_DEPENDENCE * scatter, _LEAST_APART)
        yield (apart / sd[..., None]).reshape(-1, loads.shape[-1])

    common, sd = loads.mean(axis=1), np.array(_AIR_SD[point.regime])
    tilt, cone = np.radians([-rotor.shaft_tilt_deg, rotor.precone_deg])
    if producing:
        common[EDGE, COSINE:] -= point.leak * common[FLAP, COSINE:]
        common[EDGE, MEAN, -1] -= 0.95 * point.torque  # the rest of it is the roots' shear
    else:
        sd *= max(point.wind_m_s / _LIGHT_WIND_M_S, 1.0) ** 2
    common[EDGE, SINE, -1] -= 1
    common[FLAP, MEAN, -1] -= np.tan(tilt)
    common[FLAP, COSINE, -1] -= np.sin(cone)
    # The air errs alike at all points of a regime, so together they count once.
    yield (common / (np.sqrt(like_points) * sd[..., None])).reshape(-1, loads.shape[-1])
