"""Fuses the indicators of mass into kilograms on each blade.

Gravity's moment is the sharper indicator, but a gauge's gain imitates it. Frequency and sway need
no calibrated gauge, but damage imitates the first. So each side is a check of the other.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from math import hypot

from pycore.ice.detection.baseline import Residual
from pycore.logs.phasor import zero_sum

# Ice of another shape than the GL guideline's shows less in one indicator, but at least this.
_LEAST_SHARE = 0.35
# The error of the mass that is read for each kg.
_SCALE_ERROR = 0.035
# In standard errors: a gap that sets the two sides at odds, and one that sets an exact gauge free.
_AT_ODDS, _SLIGHT = 3.5, 1.5


@dataclass(frozen=True)
class Fused:
    """`unconfirmed` if only one side shows it. `excess_kg` is what the other side showed beyond
    this, if they disagree: positive for the gauges, negative for frequency and sway. The dispute
    is `open` unless this side is known to be the right one.
    """

    value: complex
    sd: float
    unconfirmed: bool = False
    excess_kg: float = 0.0
    open: bool = False

    @property
    def whole_sd(self) -> float:
        return hypot(self.sd, _SCALE_ERROR * abs(self.value), self.open * self.excess_kg / 2)


@dataclass(frozen=True)
class Weight:
    """The blades' mean, and their unevenness. At least one is known.

    `share_sd` is a further error of the masses, as a share of them.
    """

    mean: Fused | None
    uneven: Fused | None
    share_sd: float = 0.0

    @property
    def mass_kg(self) -> list[float]:
        """Without the mean, the lightest blade counts as clean."""
        apart = zero_sum(self.uneven.value if self.uneven else 0j).tolist()
        mean = self.mean.value.real if self.mean else -min(apart)
        return [max(mean + own, 0.0) for own in apart]

    @property
    def sd_kg(self) -> float:
        mean, uneven = (part.whole_sd if part else 0.0 for part in (self.mean, self.uneven))
        return hypot(mean, 2 / 3 * uneven, self.share_sd * max(self.mass_kg))


def weigh(
    indicators: Mapping[str, Residual], leeway_kg: tuple[float, float] | None, modal_mass_sd: float
) -> Weight | None:
    """`leeway_kg` is for exact gauges: how far below and above them the frequency may read."""

    def present(*names: str) -> list[Residual]:
        return [indicators[name] for name in names if name in indicators]

    gauged, free = present("uneven_gravity"), present("uneven_frequency", "uneven_sway")
    uneven = _fuse(gauged, free) if gauged or free else None
    # A gauge that alone shows an uneven rotor has spoilt the gauges' mean too.
    spoilt = uneven is not None and uneven.excess_kg > 0 and "frequency" in indicators
    gauged, free = [] if spoilt else present("gravity"), present("frequency")
    if leeway_kg and gauged and free and not free[0].learned:
        return Weight(_by_exact_gauges(gauged[0], free[0], *leeway_kg), uneven)
    mean = _fuse(gauged, free) if gauged or free else None
    by_frequency = (_average(gauged + free).sd / free[0].sd) ** 2 if free else 0.0
    return Weight(mean, uneven, by_frequency * modal_mass_sd) if mean or uneven else None


def _average(parts: Sequence[Residual]) -> Residual:
    weight = sum(part.sd**-2 for part in parts)
    value = sum(part.value / part.sd**2 for part in parts) / weight
    noise = sum(part.noise**-2 for part in parts) ** -0.5
    learned, trusted = all(part.learned for part in parts), all(part.trusted for part in parts)
    return Residual(value, weight**-0.5, noise, learned, trusted)


def _by_exact_gauges(
    gauge: Residual, frequency: Residual, below_kg: float, above_kg: float
) -> Fused:
    """They decide alone where a stiff blade, or a simulator's long step, explains the gap."""
    gap, sd = (gauge.value - frequency.value).real, hypot(gauge.sd, frequency.sd)
    if gap > below_kg:
        return Fused(frequency.value, frequency.sd, excess_kg=gap, open=True)
    stiff = gap > _SLIGHT * sd
    long_step = above_kg > _SLIGHT * sd and 0 < -gap < above_kg + below_kg + _AT_ODDS * sd
    if stiff or (long_step and (-gap > _SLIGHT * sd or gauge.value.real < 3 * gauge.sd)):
        return Fused(gauge.value, gauge.sd)
    return _fuse([gauge], [frequency])


def _fuse(gauged: Sequence[Residual], free: Sequence[Residual]) -> Fused:
    both = _average([*gauged, *free])
    if not gauged or not free:
        return Fused(both.value, both.sd, unconfirmed=bool(gauged) and not both.trusted)
    gauge, other = _average(gauged), _average(free)
    larger, gap = max(abs(gauge.value), abs(other.value)), abs(gauge.value - other.value)
    apart = gap / hypot(gauge.sd, other.sd)
    if apart > _AT_ODDS and gap > (1 - _LEAST_SHARE) * larger:
        if abs(gauge.value) < abs(other.value):
            return Fused(gauge.value, gauge.sd, excess_kg=-gap, open=True)
        # No fault stiffens a blade, so a frequency that has not fallen rules the mass out.
        return Fused(other.value, other.sd, excess_kg=gap, open=not other.trusted)
    along = (other.value * both.value.conjugate()).real / (abs(both.value) + 1e-9)
    unconfirmed = not gauge.trusted and along < 1.5 * other.sd
    return Fused(both.value, both.sd * max(apart / _SLIGHT, 1.0), unconfirmed)
