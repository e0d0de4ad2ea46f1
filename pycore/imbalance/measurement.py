"""The rotor's unevenness from all its sensors, with their errors and the description's."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cache
from math import degrees, hypot, radians

import numpy as np

from pycore.feature.base import NEEDS_THREE_BLADES
from pycore.feature.plant import Plant
from pycore.feature.sensor_errors import SensorErrors
from pycore.imbalance.verdict import SIGNIFICANT
from pycore.logs.revolutions import Revolutions
from pycore.turbine.asymmetry.estimate import (
    ROOT_SOURCES,
    SWAYING_SOURCES,
    Estimate,
    NoEstimateError,
    Unevenness,
    estimate,
)

# Shares of a fault's size: what the rotor's model, an accelerometer's gain, and the shape of an
# added mass leave uncertain.
_ROTOR_SD, _ACCELEROMETER_SD, _SHAPE_SD = 0.06, 0.03, 0.15
# The standard error of the tower's stiffness, by what it stands on. Its model has a rigid base.
_TOWER_SD = {"rigid": 0.12, "flexible": 0.25, "floating": 0.6}
# A description that was scaled from another turbine's has neither its rotor nor its tower.
_SCALED_SD = 0.35
# With a zero that is known no better, a signal on the nacelle cannot name the blade.
_MOST_AZIMUTH_SD_RAD = radians(15.0)
# An error of each blade against their mean gives this much unevenness in any one direction.
_UNEVEN = 1.5
# A pitch error passes for this share of the blade's weight in its gauges, for each degree.
_WEIGHT_PER_DEG = 0.0017
# Of a blade's weight: what a healthy rotor's sway shows, however long the record.
_LEAST_WEIGHT_SD = 0.0005
# A heavy blade is pulled harder towards the rotor's plane, which passes for up to so much pitch.
_PITCH_PER_WEIGHT_RAD = radians(2.0)
_NO_ZERO = (
    "the azimuth's zero is unchecked, so it cannot be named; log the root gauges, or set "
    "`host.azimuth_up_deg` and `calibration.azimuth_known`"
)
_NO_TOWER = (
    "the tower's model is too rough to name it from the nacelle's motion; that takes calibrated "
    "root gauges or the hub's moments"
)


def measure(turns: Revolutions, plant: Plant, sensors: SensorErrors) -> list[Estimate]:
    """One estimate from the best source, or for real sensors the root gauges' beside it."""

    def attempt(only: Sequence[str] | None) -> Estimate | NoEstimateError:
        try:
            return _with_model_errors(turns, plant, sensors, only)
        except NoEstimateError as reason:
            return reason

    if plant.setup.turbine.rotor.blades != 3:
        raise NoEstimateError(NEEDS_THREE_BLADES)
    if sensors.simulated and not sensors.gauge_fault:
        return [_with_model_errors(turns, plant, sensors, None)]
    best = attempt(None)
    if fault := sensors.gauge_fault:
        if isinstance(best, NoEstimateError):
            raise NoEstimateError(f"{best}; {fault}")
        if best.pitch.source in ROOT_SOURCES:
            raise NoEstimateError(fault)
        return [_without_gauges(best)]
    if isinstance(roots := attempt(ROOT_SOURCES), NoEstimateError):
        if isinstance(best, NoEstimateError):
            raise roots
        return [best]
    roots = _with_gauge_errors(roots, turns, plant, sensors)
    # The gauges do not mind the tower's resonance. If the best pitch is theirs, so is its mass.
    if isinstance(best, NoEstimateError) or best.pitch.source in ROOT_SOURCES:
        return [roots]
    # The gauges' mass is in `roots`, with their errors.
    return [_without_gauges(best), roots]


def _without_gauges(found: Estimate) -> Estimate:
    return replace(found, mass=None) if found.mass and found.mass.source in ROOT_SOURCES else found


def fused(estimates: Sequence[Estimate]) -> Estimate:
    masses = [one.mass for one in estimates if one.mass]
    pitch = _fused([one.pitch for one in estimates])
    return replace(estimates[0], pitch=pitch, mass=_fused(masses) if masses else None)


def as_labelled(found: Estimate, sensors: SensorErrors) -> Estimate:
    """By the user's numbers of the blades. Changing two of them over mirrors an unevenness."""

    def mirrored(part: Unevenness) -> Unevenness:
        return replace(part, value=part.value.conjugate()) if sensors.swapped else part

    return replace(found, pitch=mirrored(found.pitch), mass=found.mass and mirrored(found.mass))


def _with_model_errors(
    turns: Revolutions, plant: Plant, sensors: SensorErrors, only: Sequence[str] | None
) -> Estimate:
    """What a softer tower would make of the same signals shows how much hangs on its model."""
    turbine, signatures = plant.setup.turbine, plant.signatures
    found = estimate(turns, signatures, only, exact=sensors.simulated)
    guessed = _SCALED_SD * bool(turbine.scaled)
    tower_sd = max(_TOWER_SD[turbine.support], guessed)

    @cache
    def on_softer_tower() -> Estimate:
        return estimate(turns, signatures, only, 1 - tower_sd, sensors.simulated)

    def widened(
        part: Unevenness, again: Callable[[], Unevenness | None], share: float
    ) -> Unevenness:
        if part.source in SWAYING_SOURCES:
            # A reading that is lost in noise has no size to go by.
            moved = 2 * tower_sd
            if abs(part.value) > 2 * part.sd:
                moved = abs((again() or part).value / part.value - 1)
            share = hypot(share, moved)
        if part.source not in ROOT_SOURCES:
            unknown = sensors.azimuth_rad > _MOST_AZIMUTH_SD_RAD
            gain = _ACCELEROMETER_SD * (not sensors.simulated)
            share = hypot(share, gain, 0.0 if unknown else sensors.azimuth_rad)
            part = replace(part, blade_unknown=_NO_ZERO * unknown)
        return replace(part, share_sd=hypot(share, guessed))

    pitch, mass = widened(found.pitch, lambda: on_softer_tower().pitch, _ROTOR_SD), found.mass
    if pitch.source in SWAYING_SOURCES and (turbine.support != "rigid" or guessed):
        # A turn of 30° in the reading would already name another blade, off the other way.
        pitch = replace(pitch, blade_unknown=_NO_TOWER)
    if mass:
        blade_kg = signatures.weight_moment_nm / signatures.gravity_moment_per_kg
        mistaken = _PITCH_PER_WEIGHT_RAD * abs(mass.value) / blade_kg
        pitch = replace(pitch, sd=hypot(pitch.sd, mistaken))
        mass = replace(mass, sd=hypot(mass.sd, _LEAST_WEIGHT_SD * blade_kg))
        shape_sd = _SHAPE_SD if mass.source in ROOT_SOURCES else _ROTOR_SD
        mass = widened(mass, lambda: on_softer_tower().mass, shape_sd)
    return replace(found, pitch=pitch, mass=mass)


def _with_gauge_errors(
    found: Estimate, turns: Revolutions, plant: Plant, sensors: SensorErrors
) -> Estimate:
    """They take the place of a doubt: a gauge that is not calibrated has an error that says so."""
    signatures = plant.signatures
    weight_nm = signatures.weight_moment_nm
    load = float(turns.of_blades("root_out_of_plane").mean()) / weight_nm
    flap_sd = hypot(sensors.own_flap_offset, sensors.own_flap_gain * (load - sensors.flap_load))
    sd = hypot(found.pitch.sd, _UNEVEN * flap_sd * weight_nm / found.pitch.scale)
    share_sd = hypot(found.pitch.share_sd, sensors.common_flap_gain)
    pitch, mass = replace(found.pitch, sd=sd, share_sd=share_sd, doubt=""), found.mass
    if mass:
        mistaken = _WEIGHT_PER_DEG * degrees(hypot(abs(pitch.value), min(sd, radians(1.0))))
        share = hypot(_UNEVEN * sensors.own_edge_gain, mistaken)
        sd = hypot(mass.sd, share * weight_nm / signatures.gravity_moment_per_kg)
        mass = replace(mass, sd=sd, doubt="")
    return replace(found, pitch=pitch, mass=mass)


def _shows(part: Unevenness) -> bool:
    return abs(part.value) > SIGNIFICANT * part.sd


def _fused(parts: Sequence[Unevenness]) -> Unevenness:
    """By their whole errors. Parts that disagree widen the result."""
    nameless = [part for part in parts if part.blade_unknown]
    parts = [part for part in parts if not part.blade_unknown] or parts
    # Gauges that are not calibrated must not hide a fault whose size the nacelle shows.
    if nameless and _shows(nameless[0]) and not any(map(_shows, parts)):
        return nameless[0]
    # At one size for all, or the part that reads least would seem the surest.
    size = abs(min(parts, key=lambda part: part.whole_sd).value)
    variances = np.array([part.sd**2 + (part.share_sd * size) ** 2 for part in parts]) + 1e-30
    weights = (1 / variances) / (1 / variances).sum()
    values = np.array([part.value for part in parts])
    value = complex(weights @ values)
    spread = max(float(np.sqrt((np.abs(values - value) ** 2 / variances).sum() / 4)), 1.0)
    return replace(
        parts[int(weights.argmax())],
        value=value,
        sd=spread * float(np.linalg.norm(weights * [part.sd for part in parts])),
        share_sd=spread * float(weights @ [part.share_sd for part in parts]),
    )
