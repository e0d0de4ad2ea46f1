"""Turns an estimate into a verdict that names the blade."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from math import degrees, hypot
from typing import Literal

from pycore.logs.phasor import against_the_pair, odd_blade, unevenness
from pycore.turbine.asymmetry.estimate import Estimate, Unevenness

# In standard errors. Chance gives this in under one record of five thousand.
SIGNIFICANT = 4.6
# A fault so many standard errors beyond that is all but sure to be seen.
_SURELY_SEEN = 2.0
# A rotor is not called balanced if a pitch error larger than this could have gone unseen.
_MOST_HIDDEN_DEG = 1.5


@dataclass(frozen=True)
class Tolerance:
    """Less than this is balanced, however sure."""

    pitch_rad: float
    mass_kg: float


@dataclass(frozen=True)
class Verdict:
    """Blades count from 1. Their values count from the mean of the two that are most alike.

    The `detectable_` sizes are the smallest faults that would have been seen.
    """

    verdict: Literal["balanced", "pitch", "mass", "both", "unknown"]
    reason: str
    pitch_error_deg: list[float] | None = None
    pitch_error_sd_deg: float | None = None
    pitch_blade: int | None = None
    mass_kg: list[float] | None = None
    mass_sd_kg: float | None = None
    mass_blade: int | None = None
    signals: tuple[str, ...] = ()
    revolutions: int = 0
    pitch_may_be_ice: bool = False
    detectable_pitch_deg: float | None = None
    detectable_mass_kg: float | None = None


def _stands_out(part: Unevenness, tolerance: float) -> bool:
    return abs(part.value) > max(tolerance, SIGNIFICANT * part.sd)


def _detectable(part: Unevenness, tolerance: float) -> float:
    least = max(tolerance, SIGNIFICANT * part.sd) + _SURELY_SEEN * part.sd
    return least * (1 + _SURELY_SEEN * part.share_sd)


def less_baseline(found: Estimate, healthy: Sequence[Estimate]) -> Estimate:
    """Take off what the same signals showed on the healthy turbine, if that was more than noise."""

    def corrected(part: Unevenness, others: list[Unevenness | None]) -> Unevenness:
        same = [one for one in others if one is not None and one.source == part.source]
        if part.source == "root_out_of_plane":  # a gauge's error is another angle in another wind
            same = [one for one in same if abs(one.scale / part.scale - 1) < 0.15]
        if not same:
            return part
        weights = [1 / (one.sd**2 + 1e-30) for one in same]
        value = sum(w * one.value for w, one in zip(weights, same, strict=True)) / sum(weights)
        sd = sum(weights) ** -0.5
        if abs(value) > 3.5 * sd:
            part = replace(part, value=part.value - value, sd=hypot(part.sd, sd))
        return replace(part, doubt="")  # the gauges' own errors are now known

    mass = found.mass and corrected(found.mass, [one.mass for one in healthy])
    return replace(found, pitch=corrected(found.pitch, [one.pitch for one in healthy]), mass=mass)


def judge(found: Estimate, tolerance: Tolerance, zero_assumed: bool = False) -> Verdict:
    pitch, mass = found.pitch, found.mass
    errors = [degrees(value) for value in against_the_pair(pitch.value)]
    masses = against_the_pair(mass.value).tolist() if mass else None
    faults, doubts, pitch_blade, mass_blade = {}, [], None, None
    if _stands_out(pitch, tolerance.pitch_rad):
        pitch_blade = odd_blade(pitch.value) + 1
        error = errors[pitch_blade - 1]
        side = "feather" if error > 0 else "stall"
        faults["pitch"] = f"blade {pitch_blade} is {abs(error):.2f} deg towards {side}"
        doubts += [faults.pop("pitch") + f", but {pitch.doubt}"] if pitch.doubt else []
        if pitch.blade_unknown and "pitch" in faults:
            del faults["pitch"]
            size_deg = degrees(abs(pitch.value))
            doubts.append(f"a blade is about {size_deg:.1f} deg off, but {pitch.blade_unknown}")
    if mass and masses and _stands_out(mass, tolerance.mass_kg):
        mass_blade = odd_blade(mass.value) + 1
        extra = masses[mass_blade - 1]
        side = "heavier" if extra > 0 else "lighter"
        faults["mass"] = f"blade {mass_blade} is {abs(extra):.0f} kg {side}"
        doubts += [faults.pop("mass") + f", but {mass.doubt}"] if mass.doubt else []
        if mass.blade_unknown and "mass" in faults:
            del faults["mass"]
            doubts.append(
                f"a blade is about {abs(mass.value):.0f} kg off, but {mass.blade_unknown}"
            )

    verdict: Literal["balanced", "pitch", "mass", "both", "unknown"] = "balanced"
    least_deg = degrees(_detectable(pitch, tolerance.pitch_rad))
    least_kg = _detectable(mass, tolerance.mass_kg) if mass else None
    calm = f"no blade is off by {least_deg:.2f} deg"
    calm += "; no signal shows mass" if least_kg is None else f" or by {least_kg:.0f} kg"
    if not (faults or doubts) and least_deg > _MOST_HIDDEN_DEG:
        doubts.append(
            f"a pitch error of {least_deg:.1f} deg could go unseen with these sensors; calibrate "
            "the root gauges on the idling or the healthy turbine"
        )
    if faults:
        verdict = "both" if len(faults) == 2 else "pitch" if "pitch" in faults else "mass"
        if zero_assumed:
            doubts.append("the blade is right only if blade 1 is up at `host.azimuth_up_deg`")
    elif doubts:
        verdict = "unknown"
    # A size without its blade is no value for each blade.
    nameless = pitch.blade_unknown and pitch_blade, mass and mass.blade_unknown and mass_blade
    return Verdict(
        verdict=verdict,
        reason="; ".join([*faults.values(), *doubts]) or calm,
        pitch_error_deg=None if nameless[0] else errors,
        pitch_error_sd_deg=degrees(pitch.whole_sd),
        pitch_blade=None if nameless[0] else pitch_blade,
        mass_kg=None if nameless[1] else masses,
        mass_sd_kg=mass.whole_sd if mass else None,
        mass_blade=None if nameless[1] else mass_blade,
        detectable_pitch_deg=least_deg,
        detectable_mass_kg=least_kg,
        signals=(pitch.source, mass.source) if mass else (pitch.source,),
        revolutions=found.revolutions,
    )


def beside_ice(verdict: Verdict, mimic_rad: float) -> Verdict:
    """Says so if the pitch error is no more than the blades' uneven ice could pass for."""
    if verdict.verdict not in ("pitch", "both") or not verdict.pitch_error_deg:
        return verdict
    if abs(unevenness(verdict.pitch_error_deg)) > degrees(mimic_rad):
        return verdict
    reason = f"{verdict.reason}; uneven ice could read as that pitch error"
    return replace(verdict, reason=reason, pitch_may_be_ice=True)
