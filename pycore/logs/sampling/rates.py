"""Finds the true samples of a channel that was logged at a lower rate than the rest."""

import numpy as np

from pycore.arrays import Floats, Indices

_LEAST_UPDATES = 20
_REGULAR_SHARE = 0.95


def rows_between_blanks(values: Floats) -> Indices | None:
    """The rows with values, if the others are blank at a steady rhythm."""
    if (present := np.isfinite(values)).mean() > 0.9 or present.sum() < 2:
        return None
    strides = np.diff(rows := np.flatnonzero(present))
    regular = np.abs(strides - np.median(strides)) <= max(1, 0.1 * np.median(strides))
    return rows if regular.mean() >= 0.8 and strides[regular].mean() > 1.1 else None


def rows_of_updates(values: Floats) -> Indices | None:
    """The rows with new samples, if each is held over the next rows at a steady rhythm.

    A coarse sensor also repeats its value, but for no steady number of rows.
    """
    changed = values[1:] != values[:-1]
    if not _LEAST_UPDATES < changed.sum() < 0.7 * len(values):
        return None
    runs = np.diff(changes := np.flatnonzero(changed) + 1)
    least = int(np.quantile(runs, 0.05, method="lower"))
    # A sample may equal the last one. A rate that does not divide the rows' gives two lengths.
    if least > 1 and (runs % least == 0).mean() >= _REGULAR_SHARE:
        stride = float(least)
    elif (usual := (runs == least) | (runs == least + 1)).mean() >= _REGULAR_SHARE:
        stride = float(runs[usual].mean())
    else:
        return None
    if stride < 1.4:
        return None
    edges = np.r_[int(changes[0] % stride), changes, len(values)]
    counts = np.maximum(np.round(np.diff(edges) / stride), 1).astype(int)
    within = np.arange(counts.sum()) - np.repeat(np.cumsum(counts) - counts, counts)
    return np.unique(np.repeat(edges[:-1], counts) + (within * stride).astype(int))
