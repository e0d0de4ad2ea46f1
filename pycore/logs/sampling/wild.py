"""Finds the isolated wild samples that a sensor or a logger leaves in a recording."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import ndimage

from pycore.arrays import Floats, Indices, Mask

LONGEST_RUN = 3
_NEIGHBOURS = 101
# A wild sample lies this many of its neighbours' larger steps outside their range,
_STEPS_AWAY = 8.0
# and this share of the signal's size, so that a flickering last digit is not wild.
_LEAST_SHARE = 0.005
# For more of the rows than this, a filter over all of them takes less time.
_FEW_SHARE = 0.1
_BLOCK_ROWS = 500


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
    far = away > _LEAST_SHARE * np.abs(usual).max()
    far[far] = _beyond_steps(away, np.abs(steps), np.flatnonzero(far))
    wild[present] = far
    wild[-LONGEST_RUN:] = False  # the log ends before it shows whether these come back
    return wild


def _beyond_steps(away: Floats, steps: Floats, rows: Indices) -> Mask:
    """Against the 80th percentile of the steps around each of `rows`, which are seldom many."""
    size = min(_NEIGHBOURS, len(steps))
    if len(rows) > _FEW_SHARE * len(steps):
        larger = ndimage.percentile_filter(steps, 80, size)[rows]
    else:
        padded = np.pad(steps, (size // 2, (size - 1) // 2), "symmetric")
        rank = int(0.8 * size + 1e-9)
        around = sliding_window_view(padded, size)
        blocks = np.array_split(rows, len(rows) // _BLOCK_ROWS + 1)
        larger = np.concatenate([np.sort(around[some])[:, rank].copy() for some in blocks])
    return np.asarray(away[rows] > _STEPS_AWAY * larger)


def _wrapped(angle_rad: Floats) -> Floats:
    return np.asarray((angle_rad + np.pi) % (2 * np.pi) - np.pi)
