"""From the weight and the rotor's losses to a verdict, with persistence and hysteresis."""

from collections.abc import Mapping
from dataclasses import dataclass
from enum import IntEnum
from typing import Literal, NamedTuple

from pycore.ice.detection.baseline import Residual
from pycore.ice.detection.weighing import Fused, Weight

Verdict = Literal["clear", "warning", "stop", "unknown"]

# In standard errors, which include what is not known of the healthy turbine.
_MEAN_SIGNIFICANT, _UNEVEN_SIGNIFICANT, _LOSS_SIGNIFICANT = 3.0, 4.6, 3.5
_LOADS_AGREE = 1.0
# A verdict holds until its evidence is down to this share of what raised it.
_RELEASE = 0.6
_STALE = ", when last seen; now "
_RANK = {"unknown": 0, "clear": 0, "warning": 1, "stop": 2}


@dataclass(frozen=True)
class Thresholds:
    """`persistence` counts assessments."""

    warning_kg: float
    stop_kg: float
    persistence: int
    unsafe_wind_m_s: tuple[tuple[float, float], ...] = ()


class Sight(IntEnum):
    """The most that a measurement can see."""

    LOSSES = 0
    UNEVENNESS = 1
    WEIGHT = 2


class Finding(NamedTuple):
    """What one measurement says by itself."""

    verdict: Verdict
    reason: str
    sight: Sight = Sight.LOSSES


def find(
    indicators: Mapping[str, Residual],
    weight: Weight | None,
    wind_m_s: float | None,
    limits: Thresholds,
    standing: Verdict,
) -> Finding:
    ease = _RELEASE if _RANK[standing] else 1.0
    lacking = _lost_wind(indicators, ease)
    loss = f"the rotor works as if in {lacking:.0%} less wind than the anemometer shows"
    heavy = _heavy_parts(weight, limits.warning_kg, ease) if weight else []
    sight = Sight.LOSSES if not weight else Sight.WEIGHT if weight.mean else Sight.UNEVENNESS
    if weight and any(not part.unconfirmed for part in heavy):
        most = max(weight.mass_kg)
        masses = "{:.0f}, {:.0f} and {:.0f} kg".format(*weight.mass_kg)
        masses = f"the blades carry {'' if weight.mean else 'at least '}{masses}"
        if most >= limits.stop_kg * (_RELEASE if standing == "stop" else 1.0):
            return Finding("stop", masses, sight)
        if lacking:
            return Finding("stop", f"{masses}, and {loss}", sight)
        if any(low <= (wind_m_s or -1) <= high for low, high in limits.unsafe_wind_m_s):
            return Finding("stop", f"{masses}, in a wind that is unsafe with ice", sight)
        return Finding("warning", masses, sight)
    if lacking:
        return Finding("warning", loss)
    if heavy:
        return Finding("unknown", "only the root gauges show added mass, as an error of gain would")
    if weight is None or weight.mean is None:
        if "speed" not in indicators:
            return Finding("unknown", "no signal would show ice that is alike on all blades")
        least = _LOSS_SIGNIFICANT * indicators["speed"].sd
        return Finding(
            "clear",
            f"without root moments, only ice that costs {least:.0%} of the wind would show",
            sight,
        )
    if -weight.mean.excess_kg > limits.warning_kg and indicators["frequency"].value.real > 0:
        return Finding(
            "unknown",
            "the edgewise frequency is low but the gauges show no added weight, which may be "
            "damage, an error in the description, or gauges that read low",
        )
    least = max(limits.warning_kg, _MEAN_SIGNIFICANT * weight.mean.sd)
    excess_kg = max(part.excess_kg for part in (weight.mean, weight.uneven) if part)
    aside = f"; the root gauges alone show {excess_kg:.0f} kg, so check their gains"
    return Finding(
        "clear", f"the blades carry under {least:.0f} kg each" + aside * (excess_kg > least), sight
    )


def is_quiet(indicators: Mapping[str, Residual], weight: Weight | None, limits: Thresholds) -> bool:
    """So far from a warning that it may be learned as healthy."""
    heavy = weight and _heavy_parts(weight, limits.warning_kg, _RELEASE)
    return not heavy and not _lost_wind(indicators, _RELEASE)


def _heavy_parts(weight: Weight, warning_kg: float, ease: float) -> list[Fused]:
    mean, uneven, parts = weight.mean, weight.uneven, []
    if mean and mean.value.real > ease * max(warning_kg, _MEAN_SIGNIFICANT * mean.sd):
        parts.append(mean)
    if uneven and abs(uneven.value) > ease * max(warning_kg, _UNEVEN_SIGNIFICANT * uneven.sd):
        parts.append(uneven)
    return parts


def _lost_wind(indicators: Mapping[str, Residual], ease: float) -> float:
    """As a share; zero unless it stands out, and loads that need no anemometer bear it out."""
    speed = indicators.get("speed")
    loads = [indicators[name] for name in ("root_moment", "thrust") if name in indicators]
    if speed is None or speed.value.real < ease * _LOSS_SIGNIFICANT * speed.sd:
        return 0.0
    agreed = not loads or any(load.value.real > ease * _LOADS_AGREE * load.sd for load in loads)
    return speed.value.real if agreed else 0.0


@dataclass
class Standing:
    """The verdict in force. `streak` counts findings in a row above it; if negative, below.

    While the ice cannot be seen, `last_seen` is the reason that was given when it last could.
    """

    verdict: Verdict = "unknown"
    reason: str = "nothing has been measured yet"
    streak: int = 0
    sight: Sight = Sight.LOSSES
    last_seen: str | None = None

    def __post_init__(self) -> None:
        # Checkpoints from before `last_seen` hold it only as the start of the reason.
        earlier, found, _ = self.reason.partition(_STALE)
        if found and self.last_seen is None:
            self.last_seen = earlier

    @property
    def iced(self) -> bool:
        return _RANK[self.verdict] > 0

    @property
    def stale(self) -> bool:
        return self.last_seen is not None

    def is_blind(self, finding: Finding) -> bool:
        """Ice is not cleared by a measurement that could not have seen it."""
        return finding.verdict == "unknown" or finding.sight < self.sight

    def update(self, finding: Finding, persistence: int) -> None:
        step = _RANK[finding.verdict] - _RANK[self.verdict]
        if self.iced and self.is_blind(finding):
            self.last_seen = self.last_seen if self.stale else self.reason
            self.reason = f"{self.last_seen}{_STALE}{finding.reason}"
            return
        self.streak = max(self.streak, 0) + 1 if step > 0 else min(self.streak, 0) - 1
        if step == 0 or abs(self.streak) >= persistence:
            self._take(finding.verdict, finding)
            self.streak = 0
        elif step > 0 and finding.sight > Sight.LOSSES:  # a weight needs no persistence to warn
            self._take("warning", finding)
            self.streak *= finding.verdict == "stop"
        elif self.verdict == "unknown":
            self.reason = f"{finding.reason}, but not yet for long enough"

    def _take(self, verdict: Verdict, finding: Finding) -> None:
        self.verdict, self.reason, self.sight = verdict, finding.reason, finding.sight
        self.last_seen = None
