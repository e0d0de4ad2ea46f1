"""Fuses the indicators of mass into kilograms on each blade.

Gravity's moment is the sharper indicator, but a gauge's gain imitates it. Frequency and sway need
no calibrated gauge, but damage imitates the first. So each side must bear the other out.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from math import hypot

from pycore.ice.detection.baseline import Residual
from pycore.logs.phasor import zero_sum

# Ice of another shape than the GL guideline's shows less in one indicator, but at least this.
_LEAST_SHARE = 0.35


@dataclass(frozen=True)
class Fused:
    """`unconfirmed` if only one side shows it. `excess_kg` is what the other side showed beyond
    this, if they disagree: positive for the gauges, negative for frequency and sway.
    """

    value: complex
    sd: float
    unconfirmed: bool = False
    excess_kg: float = 0.0


@dataclass(frozen=True)
class Weight:
    """The blades' mean, and their unevenness. At least one is known."""

    mean: Fused | None
    uneven: Fused | None

    @property
    def mass_kg(self) -> list[float]:
        """Without the mean, the lightest blade counts as clean."""
        apart = zero_sum(self.uneven.value if self.uneven else 0j).tolist()
        mean = self.mean.value.real if self.mean else -min(apart)
        return [max(mean + own, 0.0) for own in apart]

    @property
    def sd_kg(self) -> float:
        return hypot(self.mean.sd if self.mean else 0, 2 / 3 * self.uneven.sd if self.uneven else 0)


def weigh(indicators: Mapping[str, Residual]) -> Weight | None:
    def present(*names: str) -> list[Residual]:
        return [indicators[name] for name in names if name in indicators]

    uneven = _fuse(present("uneven_gravity"), present("uneven_frequency", "uneven_sway"))
    # A gauge that alone shows an uneven rotor has spoilt the gauges' mean too.
    spoilt = uneven is not None and uneven.excess_kg > 0 and "frequency" in indicators
    mean = _fuse([] if spoilt else present("gravity"), present("frequency"))
    return Weight(mean, uneven) if mean or uneven else None


def _average(parts: Sequence[Residual]) -> Residual:
    weight = sum(part.sd**-2 for part in parts)
    value = sum(part.value / part.sd**2 for part in parts) / weight
    noise = sum(part.noise**-2 for part in parts) ** -0.5
    return Residual(value, weight**-0.5, noise, all(part.learned for part in parts))


def _fuse(gauged: Sequence[Residual], free: Sequence[Residual]) -> Fused | None:
    if not gauged and not free:
        return None
    both = _average([*gauged, *free])
    if not gauged or not free:
        return Fused(both.value, both.sd, unconfirmed=bool(gauged) and not both.learned)
    gauge, other = _average(gauged), _average(free)
    larger, gap = max(abs(gauge.value), abs(other.value)), abs(gauge.value - other.value)
    if gap > max(3.5 * hypot(gauge.noise, other.noise), (1 - _LEAST_SHARE) * larger):
        lesser = min(gauge, other, key=lambda side: abs(side.value))
        along = (gauge.value * other.value.conjugate()).real / (abs(other.value) + 1e-9)
        if not gauge.learned and along > 3 * gauge.sd and lesser is gauge:
            return Fused(other.value, other.sd)  # borne out, by gauges that may read low
        return Fused(lesser.value, lesser.sd, excess_kg=gap if lesser is other else -gap)
    along = (other.value * both.value.conjugate()).real / (abs(both.value) + 1e-9)
    return Fused(both.value, both.sd, unconfirmed=not gauge.learned and along < 1.5 * other.noise)
