"""From the surveys to a correction of the sensors, and the errors that it leaves."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from math import degrees, hypot, pi, radians
from typing import Any, NamedTuple

import numpy as np

from pycore.arrays import Complexes, Floats
from pycore.calibration.encoder import ROUGH_RAD, wrapped
from pycore.calibration.fit import OFFSET, ZERO, Fit, fit
from pycore.calibration.survey import (
    COSINE,
    EDGE,
    FLAP,
    SINE,
    Survey,
    gravity_moment_nm,
    turned,
)
from pycore.config.schema import Setup
from pycore.feature.base import NEEDS_THREE_BLADES
from pycore.feature.sensor_errors import EXACT, SensorErrors
from pycore.logs.log import listed
from pycore.logs.revolutions import BLADE_PHASES
from pycore.step.monitors.calibrator import correction_of

# The three gauges' swings must lie this nearly a third of a turn apart, and be this large.
_LEAST_COHERENCE, _SWING = 0.97, (0.6, 1.6)
# Surveys whose zeros differ by more are of another encoder.
_ANOTHER_RAD = radians(8.0)
# By so many standard errors, the encoder has slipped. A false alarm only widens the zero's error.
_SLIP_SDS = 2.0
_GAUGE_ERRORS = (
    *("common_edge_gain", "own_edge_gain", "common_flap_gain", "own_flap_gain"),
    *("cross_talk", "common_flap_offset", "own_flap_offset"),
)
_UNKNOWN_ZERO_RAD = pi / 2


@dataclass(frozen=True)
class Geometry:
    """The azimuth of blade 1 is `direction` times the reading, plus `zero_rad`."""

    direction: int
    zero_rad: float
    swapped: bool
    signs: tuple[int, int]

    def matches(self, other: "Geometry") -> bool:
        near = abs(self.ahead_of(other)) < _ANOTHER_RAD
        return near and replace(other, zero_rad=self.zero_rad) == self

    def ahead_of(self, other: "Geometry") -> float:
        return float(wrapped(np.array(self.zero_rad - other.zero_rad)))

    def turned_by(self, angle_rad: float) -> "Geometry":
        return replace(self, zero_rad=self.zero_rad + angle_rad)


class _Sighting(NamedTuple):
    """What one survey alone shows of the azimuth."""

    survey: Survey
    geometry: Geometry
    zero_sd_rad: float


@dataclass(frozen=True)
class Calibration:
    """`correction` is for the step's `Calibrator`, or None for none. `summary` is for people."""

    errors: SensorErrors
    correction: list[float] | None
    summary: dict[str, Any] = field(default_factory=dict)


SIMULATED = Calibration(
    EXACT, None, {"verdict": "exact", "reason": "the signals are a simulator's, and need none"}
)
TWO_BLADED = Calibration(SensorErrors(), None, {"verdict": "unknown", "reason": NEEDS_THREE_BLADES})


def geometry_of(survey: Survey, signs: tuple[int, int] | None = None) -> Geometry | None:
    """None unless the gauges show gravity going round the three blades."""
    if not survey.points:
        return None
    signs = signs or survey.signs
    swings: list[Complexes] = []
    for point in survey.points:
        signed = np.swapaxes(point.moments, 0, 1) * np.reshape(signs, (2, 1, 1))
        along, out = turned(signed, -point.pitch_rad)
        along -= point.leak * out
        swings.append(along[:, SINE] + 1j * along[:, COSINE])
    swing = np.average(swings, axis=0, weights=[point.turns for point in survey.points])
    forward, backward = np.mean(swing / BLADE_PHASES), np.mean(swing * BLADE_PHASES)
    found = max(forward, backward, key=abs)
    sizes = np.abs(swing)
    if not (_SWING[0] < sizes.min() and sizes.max() < _SWING[1]):
        return None
    if abs(found) < _LEAST_COHERENCE * sizes.mean():
        return None
    return Geometry(survey.direction, float(np.angle(found)), bool(found == backward), signs)


def calibrate(surveys: Sequence[Survey], setup: Setup, ageing: bool = False) -> Calibration:
    """The last survey is of the present. With `ageing`, earlier ones count less for the offsets."""
    if not surveys:
        return _unchecked(None, setup, "the azimuth does not follow a turning rotor")
    # Only production shows the gauges' signs.
    signs = next((one.signs for one in reversed(surveys) if one.signs != (1, 1)), (1, 1))
    latest, fault = surveys[-1], surveys[-1].fault
    if latest.points and not geometry_of(latest, signs):
        fault = "the root gauges do not show gravity's 1P; check their signs, units and names"
    found = [
        _sighting(one, geometry, setup)
        for one in surveys
        if one.direction == latest.direction and (geometry := geometry_of(one, signs))
    ]
    result = _from(found, latest, setup, ageing) if found else _unchecked(latest, setup, fault)
    if not fault:
        return result
    # Earlier surveys may still give the azimuth's zero, but no monitor can trust these gauges.
    errors = replace(result.errors, gauge_fault=fault, **dict.fromkeys(_GAUGE_ERRORS, 1.0))  # type: ignore[arg-type]
    return Calibration(errors, result.correction, {"verdict": "unknown", "reason": fault})


def _sighting(survey: Survey, geometry: Geometry, setup: Setup) -> _Sighting:
    """Gusts turn the edgewise swing by many degrees, and the fit takes them out."""
    for _ in range(2):  # since the fit is linear in the zero
        moments = [(survey, _own_moments(survey, geometry))]
        fitted = fit(moments, setup.turbine.rotor, [setup.config.calibration.gauge_drift_ratio])
        geometry = geometry.turned_by(fitted.zero_rad)
    return _Sighting(survey, geometry, float(np.sqrt(fitted.covariance[ZERO, ZERO])))


def _slips(alike: Sequence[_Sighting]) -> tuple[list[float], _Sighting]:
    """How far each one's zero is from the present zero, if clearly; and which shows that best."""
    best, slips = alike[-1], []
    for one in reversed(alike):
        apart = one.geometry.ahead_of(best.geometry)
        slipped = abs(apart) > _SLIP_SDS * hypot(one.zero_sd_rad, best.zero_sd_rad)
        if not slipped and one.zero_sd_rad < best.zero_sd_rad:
            best = one
        slips.append(apart * slipped)
    return slips[::-1], best


def _teaches(survey: Survey) -> bool:
    return survey.clean or any(point.regime != "producing" for point in survey.points)


def _from(found: Sequence[_Sighting], latest: Survey, setup: Setup, ageing: bool) -> Calibration:
    alike = [one for one in found if one.geometry.matches(found[-1].geometry)]
    slips, best = _slips(alike)
    each = [(one.survey, slip) for one, slip in zip(alike, slips, strict=True)]
    # The present one may be faulty, and must not move the gains that the others are judged with.
    known = [(survey, slip) for survey, slip in each if _teaches(survey)]
    used, slips = map(list, zip(*(known or each), strict=True))
    geometry, signs = best.geometry, best.geometry.signs
    drift = setup.config.calibration.gauge_drift_ratio
    drifts = [drift * (len(used) - at if ageing else 1) for at in range(len(used))]
    for _ in range(2):
        turned_to = map(geometry.turned_by, slips)
        moments = list(zip(used, map(_own_moments, used, turned_to), strict=True))
        fitted = fit(moments, setup.turbine.rotor, drifts)
        geometry = geometry.turned_by(fitted.zero_rad)
    errors = replace(_errors(fitted, drift), swapped=geometry.swapped)
    if any(slips):  # those surveys still hold for the gauges, but not for the zero
        geometry, errors = best.geometry, replace(errors, azimuth_rad=best.zero_sd_rad)

    gauges = fitted.gauges if known else np.tile(np.eye(2, 3), (3, 1, 1))
    gauges = gauges * [*signs, gravity_moment_nm(setup.turbine)]
    summary = _summary(used if known else [], latest, geometry, errors, gauges)
    if any(slips):
        moved_deg = degrees(max(map(abs, slips)))
        summary["reason"] += f"; the azimuth's zero has moved by {moved_deg:.1f} deg"
    if not known and any(_teaches(one.survey) for one in found):
        summary["reason"] += "; the earlier calibration is of another azimuth or order of blades"
    summary |= {"gauges_on": "blade" if fitted.pitching else "hub"} if known else {}
    return Calibration(
        errors, _correction(latest, geometry, setup, gauges, fitted.pitching), summary
    )


def _own_moments(survey: Survey, geometry: Geometry) -> list[Floats]:
    """For each point: blade × gauge × harmonic, in the order of rotation, at their own azimuths."""
    moments = np.array([point.moments for point in survey.points])
    moments = moments[:, [0, 2, 1] if geometry.swapped else [0, 1, 2]]
    moments *= np.reshape(geometry.signs, (2, 1))
    ahead = BLADE_PHASES * np.exp(1j * geometry.zero_rad)
    wave = (moments[..., SINE] + 1j * moments[..., COSINE]) / ahead[:, None]
    moments[..., SINE], moments[..., COSINE] = wave.real, wave.imag
    return list(moments)


def _errors(fitted: Fit, drift: float) -> SensorErrors:
    of_gauges = fitted.covariance[:ZERO, :ZERO].reshape(3, 6, 3, 6)
    common = of_gauges.mean(axis=(0, 2))
    own = np.einsum("bibj->ij", of_gauges) / 3 - common
    edge_gain, flap_gain, flap_offset = 3 * EDGE + EDGE, 3 * FLAP + FLAP, 3 * FLAP + OFFSET
    # The load at which gain and offset together are known best.
    load = -own[flap_gain, flap_offset] / own[flap_gain, flap_gain]
    own_offset = np.sqrt(max(own[flap_offset, flap_offset] + load * own[flap_gain, flap_offset], 0))
    common_sd, own_sd = np.sqrt(np.diag(common)).tolist(), np.sqrt(np.diag(own)).tolist()
    return SensorErrors(
        azimuth_rad=float(np.sqrt(fitted.covariance[ZERO, ZERO])),
        common_edge_gain=common_sd[edge_gain],
        own_edge_gain=own_sd[edge_gain],
        common_flap_gain=common_sd[flap_gain],
        own_flap_gain=own_sd[flap_gain],
        cross_talk=max(common_sd[3 * EDGE + FLAP], common_sd[3 * FLAP + EDGE]),
        common_flap_offset=hypot(common_sd[flap_offset], drift * (1 / 3) ** 0.5),
        own_flap_offset=hypot(own_offset, drift * (2 / 3) ** 0.5),
        flap_load=float(load),
    )


def _correction(
    latest: Survey, geometry: Geometry, setup: Setup, gauges: Floats | None, pitching: bool = True
) -> list[float]:
    # The demodulator takes the configured zero off again.
    zero_rad = geometry.zero_rad + radians(setup.config.host.azimuth_up_deg)
    rough = latest.roughness_rad > ROUGH_RAD
    per_speed = latest.speed_ratio / setup.turbine.drivetrain.gear_ratio if rough else 0.0
    return correction_of(
        geometry.direction, zero_rad, per_speed, geometry.swapped, gauges, pitching
    )


def _unchecked(latest: Survey | None, setup: Setup, fault: str) -> Calibration:
    """Without gravity to go by, the zero is as configured. A rough encoder's may be anywhere."""
    errors, correction = SensorErrors(zero_assumed=not setup.config.calibration.azimuth_known), None
    if latest is not None:
        zero_rad = -latest.direction * radians(setup.config.host.azimuth_up_deg)
        geometry = Geometry(latest.direction, zero_rad, False, (1, 1))
        doubtful = latest.roughness_rad > ROUGH_RAD or latest.direction < 0
        if doubtful:
            correction = _correction(latest, geometry, setup, None)
        if (doubtful or fault) and not setup.config.calibration.azimuth_known:
            errors = replace(errors, azimuth_rad=_UNKNOWN_ZERO_RAD)
    reason = fault or (
        "it needs the root gauges of all three blades, in both planes, so the azimuth's zero is "
        "taken to be `host.azimuth_up_deg`"
    )
    return Calibration(errors, correction, {"verdict": "unknown", "reason": reason})


def _summary(
    used: Sequence[Survey], latest: Survey, geometry: Geometry, errors: SensorErrors, gauges: Floats
) -> dict[str, Any]:
    regimes = sorted({str(point.regime) for survey in used for point in survey.points})
    up_deg = degrees(-geometry.direction * geometry.zero_rad) % 360
    order = [1, 3, 2] if geometry.swapped else [1, 2, 3]
    summary = {
        "verdict": "calibrated" if used else "partial",
        "reason": f"the gauges are calibrated from a rotor that was {listed(regimes)}"
        if used
        else "the azimuth is checked, but the gauges need idling, or a rotor known to be healthy",
        "azimuth_up_deg": up_deg,
        "azimuth_up_sd_deg": degrees(errors.azimuth_rad),
        "azimuth_direction": geometry.direction,
        "azimuth_roughness_deg": degrees(latest.roughness_rad),
        "blade_order": order,
    }
    if not used:
        return summary
    # As the sensors are, and not as they are corrected; by the user's numbers of the blades.
    gauges = gauges[np.subtract(order, 1)]
    reading = np.linalg.inv(gauges[..., :OFFSET])
    offset_nm = -np.einsum("bgt,bt->bg", reading, gauges[..., OFFSET])
    for name, gauge, other in (("edge", EDGE, FLAP), ("flap", FLAP, EDGE)):
        summary[f"{name}_gain"] = reading[:, gauge, gauge].tolist()
        summary[f"{name}_cross_talk"] = reading[:, gauge, other].tolist()
        summary[f"{name}_offset_nm"] = offset_nm[:, gauge].tolist()
    summary["edge_gain_sd"] = hypot(errors.common_edge_gain, errors.own_edge_gain)
    summary["flap_gain_sd"] = hypot(errors.common_flap_gain, errors.own_flap_gain)
    return summary
