"""The mean of a series whose neighbouring values are far from independent."""

import numpy as np
from numpy.fft import fft  # now, since NumPy would import it in the middle of a run

from pycore.arrays import Complexes, Floats


def steady_mean(series: Complexes | Floats) -> tuple[complex, float]:
    """The mean, and its standard error in any one direction from the spectrum just beside it."""
    count, half = len(series), len(series) // 2
    centre = complex(np.sort(series.real)[half], np.sort(series.imag)[half])
    size = np.abs(series - centre)
    spikes_cut = (series - centre) * np.minimum(6 * np.sort(size)[half] / (size + 1e-300), 1)
    place = (np.arange(count) + 0.5) / count
    taper = np.sin(0.5 * np.pi * np.minimum(np.minimum(place, 1 - place) / 0.08, 1)) ** 2
    taper /= taper.sum()
    mean = taper @ spikes_cut
    waves, orders = fft(taper * (spikes_cut - mean)), max(count // 8, 5)
    beside = np.concatenate([waves[1 : orders + 1], waves[-orders:]])
    directions = 2 if np.iscomplexobj(series) else 1
    variance = np.vdot(beside, beside).real / (len(beside) * directions)
    return centre + complex(mean), float(np.sqrt(variance))
