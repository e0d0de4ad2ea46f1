"""Winds of IEC 61400-1, edition 3: Kaimal spectra, coherence and the operating gust."""

from typing import NamedTuple

import numpy as np

from pycore.arrays import Floats

REFERENCE_INTENSITY = {"A": 0.16, "B": 0.14, "C": 0.12}

# Along the wind, across it and upwards: standard deviation and length, as multiples.
_COMPONENTS = ((1.0, 8.1), (0.8, 2.7), (0.5, 0.66))


class Turbulence(NamedTuple):
    wind_m_s: float
    intensity: float
    hub_height_m: float


def class_intensity(turbulence_class: str, wind_m_s: float) -> float:
    """Standard deviation of the wind over its mean."""
    return REFERENCE_INTENSITY[turbulence_class] * (0.75 + 5.6 / wind_m_s)


def scale_m(hub_height_m: float) -> float:
    return 0.7 * min(hub_height_m, 60.0)


def kaimal_spectrum(
    frequency_hz: Floats, wind_m_s: float, intensity: float, hub_height_m: float, component: int = 0
) -> Floats:
    """One-sided, in (m/s)²/Hz."""
    share, length = _COMPONENTS[component]
    passage_s = length * scale_m(hub_height_m) / wind_m_s
    variance = (share * intensity * wind_m_s) ** 2
    return np.asarray(4 * variance * passage_s / (1 + 6 * frequency_hz * passage_s) ** (5 / 3))


def coherence_decay(frequency_hz: Floats, wind_m_s: float, hub_height_m: float) -> Floats:
    """In 1/m: points a distance apart have the coherence exp(−decay · distance)."""
    return np.asarray(12 * np.hypot(frequency_hz / wind_m_s, 0.12 / (8.1 * scale_m(hub_height_m))))


def operating_gust(time_s: Floats) -> Floats:
    """The extreme operating gust that starts at time zero, per m/s of its size."""
    phase = np.pi * np.clip(time_s / 10.5, 0, 1)
    return np.asarray(-0.37 * np.sin(3 * phase) * (1 - np.cos(2 * phase)))


def operating_gust_m_s(turbulence: Turbulence, diameter_m: float) -> float:
    """Its size, in winds where the limit by the one-year extreme does not bind."""
    sd_m_s = turbulence.intensity * turbulence.wind_m_s
    return 3.3 * sd_m_s / (1 + 0.1 * diameter_m / scale_m(turbulence.hub_height_m))
