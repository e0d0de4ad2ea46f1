"""Finds one resonance in a spectrum, where nothing tells what excites it.

Whittle's likelihood is taken over a grid for

    S(f) = A · exp(slope · f) · (ζ² / ((f − f0)² + ζ²) + floor),

with frequencies as shares of the clean blade's.
"""

from dataclasses import dataclass
from math import hypot
from typing import NamedTuple

import numpy as np

from pycore.arrays import Floats

# Where the edgewise peak may be, as shares of the clean frequency.
SEARCHED = (0.8, 1.06)
_HALF_BAND, _BIN = 0.09, 0.003
_SHIFTS = np.arange(-0.03, 0.0301, 0.0015)
_DAMPING_RATIOS = np.array([0.003, 0.005, 0.008, 0.012, 0.018, 0.027, 0.04, 0.06])
_SLOPES = np.arange(-24.0, 24.1, 3.0)
_FLOORS = np.array([0.0, 0.01, 0.03, 0.08, 0.2, 0.5])
# Below this gain in log-likelihood over a plain slope, chance could have made the peak: anywhere,
# or just where it is expected.
_LEAST_GAIN, _LEAST_EXPECTED_GAIN = 12.0, 4.0
# Three bins of the raw spectrum with more than this share of the band's power are a tone.
_TONE = 0.7
# Rotor harmonics nearby pull a peak by about this.
PULL = 0.002


@dataclass(frozen=True)
class Tracked:
    """`sd_ratio` is the standard error of the three frequencies' mean, as a share of it."""

    frequency_hz: Floats
    sd_ratio: float


class Peak(NamedTuple):
    place: float
    sd: float


def of_each_blade(place: Floats, powers: Floats, clean_hz: float) -> Tracked | None:
    """From the three blades' periodograms, if each shows a peak."""
    peaks = [find_peak(place, power) for power in powers]
    if None in peaks:
        return None
    places, errors = np.array(peaks).T
    # The three blades share two whirls, so they count as two.
    return Tracked(clean_hz * places, hypot(errors.mean() / 2**0.5, PULL))


def find_peak(place: Floats, power: Floats, expected: float | None = None) -> Peak | None:
    """`power` is a periodogram at evenly rising `place`. None without a clear, narrow peak."""
    group = max(round(_BIN / (place[1] - place[0])), 1)
    at, mean = (
        part[: len(part) // group * group].reshape(-1, group).mean(axis=1)
        for part in (place, power + 1e-300)
    )
    centre = expected or _most_prominent(at, mean)
    if centre is None:
        return None
    raw = np.sort(power[np.abs(place - centre) < _HALF_BAND])
    if raw[-3:].sum() > _TONE * raw.sum():
        return None
    band = np.abs(at - centre) < _HALF_BAND
    offset = at[band] - centre
    # Bin × slope. The offsets are even about their mean, so a slope adds no log-determinant.
    level = np.exp(-np.outer(offset - offset.mean(), _SLOPES)) * mean[band, None] / mean.max()
    away, width = (offset - _SHIFTS[:, None])[:, None], _DAMPING_RATIOS[:, None]
    shapes = width**2 / (away**2 + width**2) + _FLOORS[:, None, None, None]
    # Floor × shift × damping × slope, against the best plain slope.
    misfit = len(offset) * np.log((1 / shapes) @ level / level.sum(axis=0).min())
    gains = -group * (misfit + np.log(shapes).sum(axis=-1, keepdims=True))
    bluntest = gains[:, :, -1].max() == gains.max()
    if bluntest or gains.max() < (_LEAST_EXPECTED_GAIN if expected else _LEAST_GAIN):
        return None
    chance = np.exp(gains - gains.max()).sum(axis=(0, 2, 3))
    shift = np.average(_SHIFTS, weights=chance)
    variance = np.average((_SHIFTS - shift) ** 2, weights=chance)
    return Peak(float(centre + shift), float(np.sqrt(variance + np.diff(_SHIFTS)[0] ** 2 / 12)))


def _most_prominent(at: Floats, power: Floats) -> float | None:
    """Where the level stands highest above that on both sides."""
    step = at[1] - at[0]
    near, apart = max(round(0.012 / step), 1), round(0.06 / step)
    level = np.convolve(np.log(power), np.hanning(2 * near + 3), "same")
    standing = 2 * level[apart:-apart] - level[: -2 * apart] - level[2 * apart :]
    inner = at[apart:-apart]
    allowed = (inner > SEARCHED[0]) & (inner < SEARCHED[1])
    return float(inner[allowed][standing[allowed].argmax()]) if allowed.any() else None
