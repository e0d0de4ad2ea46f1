"""Probe, identify and invert: the next pitch offsets, from all the settings measured so far.

Measured unevenness = gain · (offsets' unevenness + the fault's). The measurements are already
scaled by the rotor's sensitivity, so the complex gain is near 1 in any wind. Taking that as a
prior makes the first step, the probe, a correction too; later steps identify the gain.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from pycore.logs.phasor import unevenness, zero_sum

_GAIN_SD = 0.3
# The response is not quite linear, nor the same in each wind: large readings count for less.
_RELATIVE_ERROR = 0.05

Offsets = tuple[float, float, float]


@dataclass(frozen=True)
class Reading:
    """The unevenness of pitch that remained with these offsets. All in rad."""

    offsets: Offsets
    real: float
    imaginary: float
    sd: float

    @property
    def value(self) -> complex:
        return complex(self.real, self.imaginary)


def next_offsets(readings: Sequence[Reading], limit_rad: float) -> Offsets:
    """Summing to zero, and scaled down together if one would pass the limit."""
    values = np.array([reading.value for reading in readings])
    settings = np.array([unevenness(reading.offsets) for reading in readings])
    weight = 1 / np.hypot(
        [reading.sd + 1e-9 for reading in readings], _RELATIVE_ERROR * np.abs(values)
    )
    design = np.vstack([np.column_stack([settings * weight, weight]), [1 / _GAIN_SD, 0]])
    gain, fault = np.linalg.lstsq(design, np.append(values * weight, 1 / _GAIN_SD))[0]
    offsets = zero_sum(-fault / (gain if abs(gain) > 0.1 else 0.1 * np.exp(1j * np.angle(gain))))
    first, second, third = (offsets / max(np.abs(offsets).max() / limit_rad, 1.0)).tolist()
    return first, second, third


def best_reading(readings: Sequence[Reading]) -> Reading:
    return min(readings, key=lambda reading: abs(reading.value))


def made_it_worse(readings: Sequence[Reading]) -> bool:
    """Whether the last reading is clearly above the best."""
    last, best = readings[-1], best_reading(readings)
    return bool(abs(last.value) > 1.1 * abs(best.value) + 3 * np.hypot(last.sd, best.sd))
