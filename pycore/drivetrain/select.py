"""Stage 4: judges a new damper against the one in use, from windows run with each in turn."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from pycore.arrays import Floats

# The new damper comes with a prediction in its favour, so the trial looks for harm: it is
# rejected if it measures worse with this confidence.
_CONFIDENCE = 0.975
# One window this much worse than every window of the old damper ends the trial.
_ALARM_RATIO = 3.0


@dataclass(frozen=True)
class Verdict:
    """`load_ratio` is the new damper's shaft load over the old one's."""

    accepted: bool
    load_ratio: float
    load_ratio_sd: float
    pairs: int


def _in_band(values: Floats, step_s: float, band_hz: tuple[float, float]) -> Floats:
    from scipy.signal import butter, sosfiltfilt

    edges = band_hz[0], min(band_hz[1], 0.45 / step_s)
    return np.asarray(
        sosfiltfilt(butter(3, edges, "bandpass", fs=1 / step_s, output="sos"), values)
    )


def estimated_shaft_torque(
    speed: Floats, demand: Floats, step_s: float, inertia_kg_m2: float, delay_s: float
) -> Floats:
    """What the shaft must give the generator to balance its torque and its acceleration."""
    time = np.arange(len(speed)) * step_s
    applied = np.interp(time - delay_s, time, demand)
    return np.asarray(applied + inertia_kg_m2 * np.gradient(speed, step_s))


def trial_band_hz(modes_hz: Sequence[float]) -> tuple[float, float]:
    """Around the modes, where a wrong model would show. Below, gusts would drown the difference."""
    return 0.6 * modes_hz[0], 1.2 * modes_hz[-1]


def window_load(shaft_torque: Floats, step_s: float, modes_hz: Sequence[float]) -> float:
    """The standard deviation in the trial's band; in one window a DEL scatters far more."""
    edge = round(1.0 / step_s)
    return float(_in_band(shaft_torque, step_s, trial_band_hz(modes_hz))[edge:-edge].std())


def new_goes_next(windows_done: int) -> bool:
    """New, old, old, new, …: a steady drift of the wind then favours neither."""
    return windows_done % 4 in (0, 3)


def judge(
    old: Sequence[float], new: Sequence[float], pairs: int, predicted_ratio: float
) -> Verdict | None:
    """None while the trial must go on.

    A predicted ratio above 1 is allowed for: the new damper then gains elsewhere, or the old one
    broke a bound.
    """
    from scipy.stats import t as student

    done, allowed = min(len(old), len(new)), max(predicted_ratio, 1.0)
    if len(old) >= 2 and max(new) > _ALARM_RATIO * allowed * max(old):
        return Verdict(False, max(new) / max(old), float(np.std(old) / max(old)), done)
    if done < pairs:
        return None
    logs = np.log(np.divide(new[:done], old[:done]))
    mean, error = logs.mean(), logs.std(ddof=1) / np.sqrt(done)
    harmful = mean - student.ppf(_CONFIDENCE, done - 1) * error > np.log(allowed)
    return Verdict(not harmful, float(np.exp(mean)), float(np.exp(mean) * error), done)
