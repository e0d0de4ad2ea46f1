"""The margins of an open loop L, from its frequency response. It is unstable at L = −1."""

from typing import NamedTuple

import numpy as np

from pycore.arrays import Complexes, Floats


class At(NamedTuple):
    """A figure and its frequency. Both are NaN if the band does not show it."""

    value: float = np.nan
    frequency_hz: float = np.nan


def margins_of(loop: Complexes, frequency_hz: Floats) -> dict[str, At]:
    def crossings(level: Floats) -> tuple[Complexes, Floats]:
        before = np.flatnonzero(np.diff(level > 0))
        place = before + level[before] / (level[before] - level[before + 1])
        index = np.arange(len(loop))
        return np.interp(place, index, loop), np.interp(place, index, frequency_hz)

    def least(values: Floats, where_hz: Floats) -> At:
        return At(*map(float, min(zip(values, where_hz, strict=True), default=At())))

    on_axis, axis_hz = crossings(loop.imag)
    inside = (on_axis.real < 0) & (on_axis.real > -1)
    on_circle, circle_hz = crossings(np.abs(loop) - 1)
    lag_rad = np.angle(-on_circle) % (2 * np.pi)
    distance = np.abs(1 + loop)
    band_hz = crossings(distance - np.sqrt(2))[1] if distance[0] > np.sqrt(2) else axis_hz[:0]
    return {
        "gain_margin": least(-1 / on_axis.real[inside], axis_hz[inside]),
        "phase_margin_deg": least(np.degrees(np.minimum(lag_rad, 2 * np.pi - lag_rad)), circle_hz),
        "delay_margin_s": least(lag_rad / (2 * np.pi * circle_hz), circle_hz),
        "modulus_margin": least(distance, frequency_hz),
        "bandwidth_hz": least(band_hz, band_hz),
    }
