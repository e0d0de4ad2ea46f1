"""Damage-equivalent loads: the range that, repeated once a second, does the same damage."""

from math import gamma

import numpy as np

from pycore.arrays import Floats

STEEL_SLOPE = 4.0
COMPOSITE_SLOPE = 10.0


def equivalent_load(values: Floats, step_s: float, slope: float = STEEL_SLOPE) -> float:
    """By rainflow counting, with the residue as half cycles."""
    import rainflow

    rises = np.diff(values) > 0
    turning = values[np.r_[True, rises[1:] != rises[:-1], True]]  # all that the counter needs
    damage = sum(
        count * size**slope for size, _, count, _, _ in rainflow.extract_cycles(turning.tolist())
    )
    return float((damage / (step_s * len(values))) ** (1 / slope))


def spectral_equivalent_load(moments: Floats, slope: float = STEEL_SLOPE) -> Floats:
    """By Dirlik's formula (1985). The last axis holds spectral moments 0, 1, 2 and 4, in Hz."""
    m0, m1, m2, m4 = np.moveaxis(moments, -1, 0)
    regularity = m2 / np.sqrt(m0 * m4)
    mean_frequency = m1 / m0 * np.sqrt(m2 / m4)
    d1 = 2 * (mean_frequency - regularity**2) / (1 + regularity**2)
    rest = 1 - regularity - d1 + d1**2
    r = (regularity - mean_frequency - d1**2) / rest
    d2 = rest / (1 - r)
    d3 = 1 - d1 - d2
    exponential = d1 * (1.25 * d1) ** slope * gamma(1 + slope)
    rayleigh = 2 ** (slope / 2) * gamma(1 + slope / 2) * (d2 * np.abs(r) ** slope + d3)
    return np.asarray(
        2 * np.sqrt(m0) * (np.sqrt(m4 / m2) * (exponential + rayleigh)) ** (1 / slope)
    )
