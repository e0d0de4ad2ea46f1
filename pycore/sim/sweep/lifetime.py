"""From runs at several wind speeds to a figure for the turbine's life, and its uncertainty."""

from collections.abc import Callable, Collection
from math import gamma
from typing import NamedTuple

import numpy as np
from scipy.special import stdtrit

from pycore.arrays import Floats
from pycore.sim.sweep.plan import Site

CONFIDENCE = 0.95


class Estimate(NamedTuple):
    """The bounds are None where the seeds are too few."""

    value: float
    low: float | None
    high: float | None


def bin_edges_m_s(speeds_m_s: Floats) -> Floats:
    """Halfway between the rising speeds, and as far beyond the first and the last."""
    middles = 0.5 * (speeds_m_s[1:] + speeds_m_s[:-1])
    ends = 2 * speeds_m_s[[0, -1]] - middles[[0, -1]]
    return np.concatenate([[max(ends[0], 0.0)], middles, [ends[1]]])


def shares_of_time(speeds_m_s: Floats, site: Site) -> Floats:
    """Of each speed's bin. They sum to less than one, since winds outside count for nothing."""
    scale_m_s = site.mean_wind_m_s / gamma(1 + 1 / site.weibull_shape)
    exceeded = np.exp(-((bin_edges_m_s(speeds_m_s) / scale_m_s) ** site.weibull_shape))
    return np.asarray(-np.diff(exceeded))


def coverage_of(speeds_m_s: Collection[float], site: Site) -> dict[str, float] | None:
    """The winds that lifetime figures take in. None if the speeds are too few to make bins."""
    if len(speeds := np.array(sorted(speeds_m_s))) < 2:
        return None
    from_m_s, to_m_s = bin_edges_m_s(speeds)[[0, -1]].tolist()
    share = float(shares_of_time(speeds, site).sum())
    return {"from_m_s": from_m_s, "to_m_s": to_m_s, "share_of_time": share}


def weighted(values: Floats, weights: Floats, exponent: float) -> float:
    """(Σ weight · mean over seeds of value^m)^(1/m), for seed × speed with NaN where none ran.

    With a fatigue slope as m this adds damage, by Miner's rule. With 1 it is a weighted sum.
    """
    counts = np.isfinite(values).sum(axis=0)
    if not counts.all():
        return np.nan
    return float((weights @ (np.nansum(values**exponent, axis=0) / counts)) ** (1 / exponent))


def over_seeds(figure: Callable[[Floats], float], values: Floats) -> Estimate | None:
    """`figure` of `values`, whose first axis is the seed, with a jackknife's t interval.

    Whole seeds are left out in turn, since one seed gives like gusts at every speed.
    """
    values = values[np.isfinite(values).reshape(len(values), -1).any(axis=1)]
    if not np.isfinite(value := figure(values)):
        return None
    count = len(values)
    without = np.array([figure(np.delete(values, seed, axis=0)) for seed in range(count)])
    if not np.isfinite(without).all():
        return Estimate(value, None, None)
    half = float(stdtrit(count - 1, 0.5 + CONFIDENCE / 2) * np.sqrt((count - 1) * without.var()))
    return Estimate(value, value - half, value + half)
