"""Finds the isolated wild samples that a sensor or a logger leaves in a recording."""

import numpy as np
from scipy import ndimage

from pycore.arrays import Floats, Mask

LONGEST_RUN = 3
_NEIGHBOURS = 101
# A wild sample lies this many of its neighbours' larger steps outside their range,
_STEPS_AWAY = 8.0
# and this share of the signal's size, so that a flickering last digit is not wild.
_LEAST_SHARE = 0.005


def wild_samples(values: Floats, circular: bool = False) -> Mask:
    """True for runs of up to `LONGEST_RUN` samples. `circular` values are angles in rad."""
    wild, present = np.zeros(len(values), bool), np.isfinite(values)
    values = values[present] % (2 * np.pi) if circular else values[present]
    if len(values) <= 4 * LONGEST_RUN:
        return wild
    usual = ndimage.median_filter(values, 2 * LONGEST_RUN + 1, mode="mirror")
    steps = np.diff(values, prepend=values[0])
    if circular:
        away, steps = np.abs(_wrapped(values - usual)), _wrapped(steps)
    else:
        # Against the range, since a test signal's short pulses reach no further than its long.
        above = values - ndimage.maximum_filter1d(usual, _NEIGHBOURS)
        away = np.maximum(above, ndimage.minimum_filter1d(usual, _NEIGHBOURS) - values)
    larger_step = ndimage.percentile_filter(np.abs(steps), 80, min(_NEIGHBOURS, len(steps)))
    wild[present] = away > np.maximum(_STEPS_AWAY * larger_step, _LEAST_SHARE * np.abs(usual).max())
    wild[-LONGEST_RUN:] = False  # the log ends before it shows whether these come back
    return wild


def _wrapped(angle_rad: Floats) -> Floats:
    return np.asarray((angle_rad + np.pi) % (2 * np.pi) - np.pi)
