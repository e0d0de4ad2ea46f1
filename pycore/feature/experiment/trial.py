"""Judges a new setting against the one in use, from windows run with each in turn."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

# The new setting comes with a prediction in its favour, so the trial looks for harm: it is
# rejected if it measures worse with this confidence.
_CONFIDENCE = 0.99
# One window this much worse than every window of the old setting ends the trial.
_ALARM_RATIO = 3.0


@dataclass(frozen=True)
class Verdict:
    """`load_ratio` is the new setting's load over the old one's."""

    accepted: bool
    load_ratio: float
    load_ratio_sd: float
    allowed_ratio: float
    pairs: int


def new_goes_next(windows_done: int) -> bool:
    """New, old, old, new, …: a steady drift of the wind then favours neither."""
    return windows_done % 4 in (0, 3)


def judge(
    old: Sequence[float], new: Sequence[float], pairs: int, expected: Sequence[float]
) -> Verdict | None:
    """None while the trial must go on.

    `expected` is what the model says the new setting would have given in the `old` windows. If
    that is more, it is allowed for: the gain then lies in another wind or band, or the old setting
    broke a bound.
    """
    from scipy.stats import t as student

    done = min(len(old), len(new))
    allowed = max(sum(expected) / sum(old), 1.0) if old else 1.0
    if len(old) >= 2 and max(new) > _ALARM_RATIO * allowed * max(old):
        return Verdict(False, max(new) / max(old), float(np.std(old) / max(old)), allowed, done)
    if done < pairs:
        return None
    logs = np.log(np.divide(new[:done], old[:done]))
    mean, error = logs.mean(), logs.std(ddof=1) / np.sqrt(done)
    harmful = mean - student.ppf(_CONFIDENCE, done - 1) * error > np.log(allowed)
    return Verdict(not harmful, float(np.exp(mean)), float(np.exp(mean) * error), allowed, done)
