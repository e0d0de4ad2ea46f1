"""What the healthy turbine shows: how far it is from its description, by indicator and by wind.

Each indicator's offset is one part for all winds and one for each bin. Until they are learned, both
are taken as zero within a prior spread. The spreads here are a simulation's; the evidence brings
what real sensors and a real turbine add.
"""

from dataclasses import dataclass, replace
from math import hypot, sqrt
from typing import NamedTuple

from pycore.ice.detection.evidence import Evidence, Indicator, as_indicator

_BIN_M_S = 2.0
_PARKED = "parked"
# A bin forgets over about so many measurements, and so follows the blades' wear.
_MEMORY = 500
# Gauges whose error passes for less than this share of a blade's mass count as calibrated.
_CALIBRATED = 0.006


class Spread(NamedTuple):
    """Standard deviations: of the two parts, and of what learning cannot take out."""

    everywhere: float
    in_bin: float
    wander: float


# In shares of a blade's mass.
_OF_MASS = {
    "frequency": Spread(0.0008, 0.0007, 0.0003),
    "gravity": Spread(0.001, 0.0005, 0.0003),
    "uneven_frequency": Spread(0.0005, 0.0005, 0.0003),
    "uneven_gravity": Spread(0.0005, 0.0002, 0.0002),
    "uneven_sway": Spread(0.0003, 0.0002, 0.0002),
}
# An anemometer drifts, and a yaw error or a new shear moves all three.
_OF_LOAD = {
    "speed": Spread(0.02, 0.005, 0.025),
    "root_moment": Spread(0.03, 0.02, 0.015),
    "thrust": Spread(0.03, 0.02, 0.015),
}

# By indicator and bin: the mean, whose `sd` is its standard error.
Baseline = dict[str, dict[str, Indicator]]


@dataclass(frozen=True)
class Residual:
    """An indicator less its offset. `noise` is the part of `sd` that this measurement adds.

    It is `trusted` if it rests on a baseline, a calibration or a simulation, and not on a guess.
    """

    value: complex
    sd: float
    noise: float
    learned: bool
    trusted: bool


def _bin(evidence: Evidence) -> str:
    wind_m_s = evidence.wind_m_s
    return _PARKED if wind_m_s is None else f"{_BIN_M_S * round(wind_m_s / _BIN_M_S):g} m/s"


def _recalibration(then: Indicator, now: Indicator) -> float:
    """How far the calibration may have moved an indicator, by how much its error has changed."""
    return sqrt(abs(then.sensors**2 - now.sensors**2))


def learn(baseline: Baseline, evidence: Evidence) -> None:
    for name, new in evidence.indicators.items():
        bins = baseline.get(name, {})
        bins = baseline[name] = {
            at: old for at, old in bins.items() if _recalibration(old, new) <= new.sd
        }
        if (old := bins.get(_bin(evidence))) is not None:
            kept, added = (1 - 1 / _MEMORY) / old.sd**2, 1 / new.sd**2
            mean = (kept * old.value + added * new.value) / (kept + added)
            new = replace(as_indicator(mean, 1 / sqrt(kept + added)), sensors=old.sensors)
        bins[_bin(evidence)] = new


def residuals(baseline: Baseline, evidence: Evidence, blade_kg: float) -> dict[str, Residual]:
    found, here = {}, _bin(evidence)
    for name, seen in evidence.indicators.items():
        spread = _OF_LOAD.get(name) or Spread(*(blade_kg * part for part in _OF_MASS[name]))
        unlearned = hypot(spread.everywhere, evidence.unlearned.get(name, 0.0), seen.sensors)
        # An idling rotor is no guide to a running one.
        bins = {
            at: mean
            for at, mean in baseline.get(name, {}).items()
            if (here == _PARKED or at != _PARKED) and _recalibration(mean, seen) < unlearned
        }
        moved = max((_recalibration(mean, seen) for mean in bins.values()), default=0.0)
        offset, sd = _offset(bins, here, spread._replace(everywhere=unlearned))
        noise = hypot(seen.sd, spread.wander)
        calibrated = 0 < seen.sensors < _CALIBRATED * blade_kg
        trusted = bool(bins) or evidence.simulated or calibrated
        found[name] = Residual(
            seen.value - offset, hypot(noise, sd, moved), noise, bool(bins), trusted
        )
    return found


def _offset(bins: dict[str, Indicator], here: str, spread: Spread) -> tuple[complex, float]:
    def local_variance(at: str) -> float:
        # The feathered blade swings another way, and leans harder on the model of the tower.
        return (spread.in_bin * (2.5 if at == _PARKED else 1)) ** 2

    weights = {at: 1 / (mean.sd**2 + local_variance(at)) for at, mean in bins.items()}
    total, weighted = sum(weights.values()), sum(w * bins[at].value for at, w in weights.items())
    # A turbine that is far from its description is believed, and not drawn back towards it.
    prior = max(spread.everywhere, abs(weighted) / total if total else 0.0)
    variance = 1 / (total + prior**-2)
    common, own = weighted * variance, local_variance(here) * weights.get(here, 0.0)
    offset = common + own * (bins[here].value - common) if own else common
    return offset, sqrt(variance * (1 - own) ** 2 + local_variance(here) * (1 - own))
