"""Stage 4: judges a new damper against the one in use, from windows run with each in turn."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from pycore.arrays import Floats

# The new damper comes with a prediction in its favour, so the trial looks for harm: it is
# rejected if it measures worse with this confidence.
_CONFIDENCE = 0.99
# One window this much worse than every window of the old damper ends the trial.
_ALARM_RATIO = 3.0


@dataclass(frozen=True)
class Verdict:
    """`load_ratio` is the new damper's shaft load over the old one's."""

    accepted: bool
    load_ratio: float
    load_ratio_sd: float
    allowed_ratio: float
    pairs: int


def estimated_shaft_torque(
    speed: Floats, demand: Floats, step_s: float, inertia_kg_m2: float, delay_s: float
) -> Floats:
    """What the shaft must give the generator to balance its torque and its acceleration."""
    time = np.arange(len(speed)) * step_s
    applied = np.interp(time - delay_s, time, demand)
    return np.asarray(applied + inertia_kg_m2 * np.gradient(speed, step_s))


def window_load(
    shaft_torque: Floats,
    step_s: float,
    modes_hz: Sequence[float],
    change: tuple[Floats, Floats] | None = None,
) -> float:
    """The standard deviation around the modes, where a wrong model would show.

    Further down, gusts would drown the difference, and in one window a DEL scatters far more.
    `change` is frequencies and a factor on the spectrum, to predict another damper's load.
    """
    from scipy.signal import periodogram

    frequency_hz, spectrum = periodogram(
        shaft_torque, 1 / step_s, ("tukey", 0.25), detrend="linear"
    )
    if change is not None:
        spectrum = spectrum * np.interp(frequency_hz, *change)
    near = (frequency_hz > 0.6 * modes_hz[0]) & (frequency_hz < 1.2 * modes_hz[-1])
    return float(np.sqrt(spectrum[near].sum() * frequency_hz[1]))


def new_goes_next(windows_done: int) -> bool:
    """New, old, old, new, …: a steady drift of the wind then favours neither."""
    return windows_done % 4 in (0, 3)


def judge(
    old: Sequence[float], new: Sequence[float], pairs: int, expected: Sequence[float]
) -> Verdict | None:
    """None while the trial must go on.

    `expected` is what the model says the new damper would have given in the `old` windows. If
    that is more, it is allowed for: the gain then lies in another wind or band, or the old damper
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
