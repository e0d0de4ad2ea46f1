"""Where the ice is: three zone masses, given only if the measured modes can resolve them."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from math import isfinite
from typing import Literal

import numpy as np

from pycore.errors import PydisconError
from pycore.ice.study.inversion import Fit, fit_gl_shape, fit_zones
from pycore.ice.study.network import even_ice_samples, train_network
from pycore.ice.study.response import IcedBlade

Method = Literal["inversion", "network"]
# Torsion depends more on where the ice lies along the chord, which is not known.
USABLE_MODES = ("F1", "E1", "F2", "E2", "F3", "F4", "E3")
# The SD of the model's own clean frequencies, where no measured ones stand in for them.
MODEL_SD = 0.01
# A zone is resolved if its SD is within either share: of its GL load, or of its own mass.
_RESOLVED_OF_LIMIT, _RESOLVED_OF_MASS = 0.1, 0.25
_LEAST_PROBABILITY = 1e-3


@dataclass(frozen=True)
class ZoneEstimate:
    """`zone_kg` is None if the zones cannot be told, and `reason` then says why.

    `gl_equivalent_kg` is the ice of the GL shape that fits best; its SD takes that shape as given.
    """

    method: Method
    modes: tuple[str, ...]
    sd_percent: float
    zone_kg: tuple[float, ...] | None
    zone_sd_kg: tuple[float, ...] | None
    gl_equivalent_kg: float
    gl_equivalent_sd_kg: float
    gl_shape_fits: bool
    reason: str


def locate_ice(
    blade: IcedBlade,
    limit_kg: float,
    measured_hz: Mapping[str, float],
    clean_hz: Mapping[str, float] | None = None,
    sd: float = 1e-3,
    method: Method = "inversion",
) -> ZoneEstimate:
    """`clean_hz` is the same blade without ice, at the same speed, pitch and temperature.

    `sd` is the relative SD of each ratio of the two, and `limit_kg` the blade's GL load.
    """
    _check(measured_hz, clean_hz, sd)
    names = list(measured_hz)
    baseline = np.array([clean_hz[n] for n in names]) if clean_hz else blade.clean_hz(names)
    ratios = np.array(list(measured_hz.values())) / baseline
    for name, ratio, hz in zip(names, ratios, baseline, strict=True):
        if not 0.4 < ratio < 1.2:
            raise PydisconError(
                f"{name} at {measured_hz[name]:g} Hz is too far from its clean {hz:.3f} Hz for "
                "ice to explain; check the mode's name and the turbine."
            )
    sd = sd if clean_hz else float(np.hypot(sd, MODEL_SD))
    whole = fit_gl_shape(blade, names, ratios, sd, limit_kg)
    zones = fit_zones(blade, names, ratios, sd, limit_kg) if len(names) >= 3 else None
    reason = why_unresolved(zones, limit_kg, bool(clean_hz))
    if zones and not reason and method == "network":
        # The network cannot tell a misfit or an odd shape, so the inversion has vetted its input.
        if (zones.mass_kg - 2 * zones.sd_kg).max() > limit_kg / 3:
            reason = "the network knows no ice beyond the GL load; use the inversion"
        else:
            network = train_network(*even_ice_samples(blade, names, limit_kg), noise_sd=sd)
            sd_kg = np.maximum(zones.sd_kg, network.test_rms_kg)
            zones = replace(zones, mass_kg=network.zone_kg(ratios), sd_kg=sd_kg)
            reason = why_unresolved(zones, limit_kg, bool(clean_hz))
    return ZoneEstimate(
        method=method,
        modes=tuple(names),
        sd_percent=100 * sd,
        zone_kg=tuple(zones.mass_kg.tolist()) if zones and not reason else None,
        zone_sd_kg=tuple(zones.sd_kg.tolist()) if zones else None,
        gl_equivalent_kg=float(whole.mass_kg[0]),
        gl_equivalent_sd_kg=float(whole.sd_kg[0]),
        gl_shape_fits=whole.probability >= _LEAST_PROBABILITY,
        reason=reason,
    )


def why_unresolved(zones: Fit | None, limit_kg: float, has_baseline: bool) -> str:
    """Empty if the zones can be given."""
    if zones is None:
        return "three zones need at least three modes, and in practice five"
    if zones.probability < _LEAST_PROBABILITY:
        return (
            "ice alone does not explain these frequencies at the stated precision; check the "
            "modes' names, the speed and pitch, and the blade for damage"
        )
    allowed_kg = np.maximum(_RESOLVED_OF_LIMIT * limit_kg / 3, _RESOLVED_OF_MASS * zones.mass_kg)
    worst = int(np.argmax(zones.sd_kg / allowed_kg))
    if zones.sd_kg[worst] <= allowed_kg[worst]:
        return ""
    remedy = (
        "more modes, or more precisely" if has_baseline else "the clean blade's frequencies too"
    )
    return (
        f"zone {worst + 1} is uncertain by {zones.sd_kg[worst]:.0f} kg, and "
        f"{allowed_kg[worst]:.0f} kg would resolve it; measure {remedy}"
    )


def _check(
    measured_hz: Mapping[str, float], clean_hz: Mapping[str, float] | None, sd: float
) -> None:
    if not measured_hz:
        raise PydisconError("no frequency was measured; give at least one.")
    for name, hz in [*measured_hz.items(), *(clean_hz or {}).items()]:
        if name not in USABLE_MODES:
            raise PydisconError(f"`{name}` cannot weigh ice; use {', '.join(USABLE_MODES)}.")
        if not (isfinite(hz) and hz > 0):
            raise PydisconError(f"{name} is given as {hz:g} Hz; give a positive frequency.")
    if clean_hz and (missing := [name for name in measured_hz if name not in clean_hz]):
        raise PydisconError(
            f"{missing[0]} has no clean frequency; give one for each measured mode."
        )
    if not 1e-6 <= sd <= 0.1:
        raise PydisconError(f"the frequencies' SD is {100 * sd:g} %; give from 0.0001 to 10 %.")
