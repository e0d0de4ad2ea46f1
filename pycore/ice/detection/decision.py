"""From the weight and the rotor's losses to a verdict, with persistence and hysteresis."""

from collections.abc import Mapping
from dataclasses import dataclass
from enum import IntEnum
from math import hypot
from typing import Literal, NamedTuple

from pycore.ice.detection.baseline import Residual
from pycore.ice.detection.weighing import Fused, Weight

Verdict = Literal["clear", "warning", "stop", "unknown"]

# In standard errors, which include what is not known of the healthy turbine.
_MEAN_SIGNIFICANT, _UNEVEN_SIGNIFICANT, _LOSS_SIGNIFICANT = 3.0, 4.6, 3.5
_LIKELY, _LOADS_AGREE = 2.0, 1.0
# A load that is known less well than this share cannot show ice.
_USEFUL_LOAD_SD = 0.06
# A stop needs this share of the stop mass to be there beyond doubt.
_SURE_SHARE = 0.8
# A verdict holds until its evidence is down to this share of what raised it.
_RELEASE = 0.6
# A measurement with up to so many times the error of that which found the ice can see it go.
_COARSER = 1.5
_STALE = ", when last seen; now "
_RANK = {"unknown": 0, "clear": 0, "warning": 1, "stop": 2}
_LEARN = (
    "let the monitor see the clean turbine, by `--baseline` for a log, or by `ice.known_clean` "
    "or a thermometer and a warm day"
)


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
    """What one measurement says by itself. `sd_kg` is its error, if it weighed the blades.

    An `unknown` is `coarse` if it shows no ice, but could have missed some that matters.
    """

    verdict: Verdict
    reason: str
    sight: Sight = Sight.LOSSES
    sd_kg: float = 0.0
    coarse: bool = False


class Circumstances(NamedTuple):
    """`wind_m_s` is the range in which the true wind lies.

    With `imbalance_likely`, a single heavy blade is not taken for ice.
    """

    wind_m_s: tuple[float, float] | None = None
    imbalance_likely: bool = False


def detectable_kg(weight: Weight | None, limits: Thresholds) -> float | None:
    """The least mass on a blade that this measurement rules out."""
    if weight is None or weight.mean is None:
        return None
    return max(limits.warning_kg, max(weight.mass_kg) + _MEAN_SIGNIFICANT * weight.sd_kg)


def find(
    indicators: Mapping[str, Residual],
    weight: Weight | None,
    around: Circumstances,
    limits: Thresholds,
    standing: Verdict,
) -> Finding:
    ease = _RELEASE if _RANK[standing] else 1.0
    lacking = _lost_wind(indicators, weight, ease)
    loss = f"the rotor works as if in {lacking:.0%} less wind than the anemometer shows"
    heavy = _heavy_parts(weight, limits.warning_kg, ease) if weight else []
    if weight and not _RANK[standing] and _may_be_the_description(indicators, weight):
        heavy = [part for part in heavy if part is not weight.mean]
    if weight is None or not any(not part.unconfirmed for part in heavy):
        return Finding("warning", loss) if lacking else _without_ice(indicators, weight, limits)
    if lacking and not weight.mean:
        return Finding("warning", f"{loss}, and one side of it is heavier")
    masses = "{:.0f}, {:.0f} and {:.0f} kg".format(*weight.mass_kg)
    masses = f"the blades carry {'' if weight.mean else 'at least '}{masses}"
    if around.imbalance_likely and not (lacking or _RANK[standing]) and _one_blade(weight, limits):
        return Finding(
            "unknown",
            f"{masses}, which may be a mass imbalance; only air below `ice.icing_below_c` and a "
            "healthy baseline would mark it as ice",
        )
    most, stop_kg = max(weight.mass_kg), limits.stop_kg * (_RELEASE if standing == "stop" else 1.0)
    unsafe = around.wind_m_s is not None and any(
        low <= around.wind_m_s[1] and around.wind_m_s[0] <= high
        for low, high in limits.unsafe_wind_m_s
    )
    found = Finding("stop", masses, _sight(weight), weight.sd_kg)
    if most >= stop_kg and most - _LIKELY * weight.sd_kg >= _SURE_SHARE * stop_kg:
        return found
    if lacking:
        return found._replace(reason=f"{masses}, and {loss}")
    if unsafe:
        return found._replace(reason=f"{masses}, in a wind that is unsafe with ice")
    doubt = f", but an error of {weight.sd_kg:.0f} kg is too large for a stop" * (most >= stop_kg)
    return found._replace(verdict="warning", reason=masses + doubt)


def _may_be_the_description(indicators: Mapping[str, Residual], weight: Weight) -> bool:
    """Before any baseline, gravity and frequency both count from the described mass, and so err
    together. Their mean then needs a wider margin, or a loss of power to bear it out.
    """
    gravity, speed = indicators.get("gravity"), indicators.get("speed")
    if gravity is None or gravity.trusted or weight.mean is None:
        return False
    losing = speed is not None and speed.value.real > _MEAN_SIGNIFICANT * speed.sd
    return not losing and weight.mean.value.real < _UNEVEN_SIGNIFICANT * weight.mean.sd


def _sight(weight: Weight | None) -> Sight:
    return Sight.LOSSES if not weight else Sight.WEIGHT if weight.mean else Sight.UNEVENNESS


def _without_ice(
    indicators: Mapping[str, Residual], weight: Weight | None, limits: Thresholds
) -> Finding:
    """`clear` only if the stop mass would have been seen."""
    least_kg, sight = detectable_kg(weight, limits), _sight(weight)
    if weight is None or weight.mean is None or least_kg is None:
        reason = "no signal would show ice that is alike on all blades"
        if "speed" in indicators:
            reason = (
                "no signal gives the blades' mass, and only ice that costs "
                f"{_LOSS_SIGNIFICANT * indicators['speed'].sd:.0%} of the wind would show"
            )
        advice = "that takes root moments, or gusts and accelerometers in the blades or the nacelle"
        return Finding("unknown", f"{reason}; {advice}", sight, coarse="speed" in indicators)
    if doubt := _doubt(weight.mean, indicators, limits):
        return Finding("unknown", doubt)
    if any(part.unconfirmed for part in _heavy_parts(weight, limits.warning_kg, 1.0)):
        return Finding("unknown", f"only some of the indicators show added mass; {_LEARN}")
    if least_kg > limits.stop_kg:
        advice = "" if any(one.learned for one in indicators.values()) else f"; {_LEARN}"
        reason = f"up to {least_kg:.0f} kg a blade could go unseen, which is over the stop mass"
        return Finding("unknown", reason + advice, sight, weight.sd_kg, coarse=True)
    excess_kg = max(part.excess_kg for part in (weight.mean, weight.uneven) if part)
    aside = f"; the root gauges alone show {excess_kg:.0f} kg, so check their gains"
    reason = f"the blades carry under {least_kg:.0f} kg each" + aside * (excess_kg > least_kg)
    return Finding("clear", reason, sight, weight.sd_kg)


def _doubt(mean: Fused, indicators: Mapping[str, Residual], limits: Thresholds) -> str:
    """Why a mean mass that is no warning is no all-clear either."""
    mass_kg = mean.value.real
    if mean.open and mean.excess_kg < 0 < indicators["frequency"].value.real:
        return (
            "the edgewise frequency is low but the gauges show no added weight, which may be "
            "damage, an error in the description, or gauges that read low"
        )
    if mean.open:
        return (
            f"the root gauges and the edgewise frequency differ by {abs(mean.excess_kg):.0f} kg a "
            f"blade; check the gauges' gains and the description, or {_LEARN}"
        )
    if -mass_kg > max(limits.warning_kg, _UNEVEN_SIGNIFICANT * mean.sd):
        return (
            f"the blades seem {-mass_kg:.0f} kg lighter than clean ones, which could hide ice; "
            f"check the description, or {_LEARN}"
        )
    if mass_kg > max(limits.warning_kg, _LIKELY * mean.sd):
        return f"the blades may carry {mass_kg:.0f} ± {mean.sd:.0f} kg each, too uncertain to warn"
    return ""


def is_quiet(indicators: Mapping[str, Residual], weight: Weight | None, limits: Thresholds) -> bool:
    """So far from a warning that it may be learned as healthy."""
    heavy = weight and _heavy_parts(weight, limits.warning_kg, _RELEASE)
    return not heavy and not _lost_wind(indicators, weight, _RELEASE)


def _heavy_parts(weight: Weight, warning_kg: float, ease: float) -> list[Fused]:
    mean, uneven, parts = weight.mean, weight.uneven, []
    if mean and mean.value.real > ease * max(warning_kg, _MEAN_SIGNIFICANT * mean.sd):
        parts.append(mean)
    if uneven and abs(uneven.value) > ease * max(warning_kg, _UNEVEN_SIGNIFICANT * uneven.sd):
        parts.append(uneven)
    return parts


def _one_blade(weight: Weight, limits: Thresholds) -> bool:
    """Whether a single heavy blade accounts for it all. That adds a third to the mean."""
    mean, uneven = weight.mean, weight.uneven
    if uneven is None or abs(uneven.value) < _LIKELY * uneven.sd:
        return False
    if mean is None:
        return True
    rest_kg = mean.value.real - abs(uneven.value) / 3
    return rest_kg < max(limits.warning_kg, _MEAN_SIGNIFICANT * hypot(mean.sd, uneven.sd / 3))


def _lost_wind(indicators: Mapping[str, Residual], weight: Weight | None, ease: float) -> float:
    """As a share; zero unless it stands out, and what needs no anemometer bears it out."""
    speed, mean = indicators.get("speed"), weight.mean if weight else None
    if speed is None or speed.value.real < ease * _LOSS_SIGNIFICANT * speed.sd:
        return 0.0
    loads = [indicators[name] for name in ("root_moment", "thrust") if name in indicators]
    witnesses: list[Residual | Fused] = [load for load in loads if load.sd < _USEFUL_LOAD_SD]
    witnesses = witnesses or ([mean] if mean else [])
    agreed = not witnesses or any(w.value.real > ease * _LOADS_AGREE * w.sd for w in witnesses)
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
    sd_kg: float = 0.0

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
        if finding.verdict == "unknown":
            coarser = self.sight == Sight.WEIGHT and finding.sd_kg > _COARSER * self.sd_kg
            if coarser or not finding.coarse:
                return True
        return finding.sight < self.sight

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
        self.last_seen, self.sd_kg = None, finding.sd_kg
