"""Step 1 of the method: the power curve without ice, from production in warm air."""

from dataclasses import dataclass

import numpy as np

from pycore.arrays import Floats, Indices, Mask

BIN_M_S = 0.5
# Six hours of ten-minute means.
LEAST_BIN_ROWS = 36
# At or below this share of rated power, the turbine counts as stopped.
STOPPED_RATIO = 0.01
_RATED_FROM = 0.95
_BAND_C = 3.0
# As much as the density correction between +10 and −30 °C.
_LEAST_WIND_RATIO = 0.95


@dataclass(frozen=True)
class PowerCurve:
    """Each bin's median wind, and the 10th, 50th and 90th percentiles of its power.

    The turbine runs nine times in ten from `runs_from_m_s`. The curve holds up to `holds_to_m_s`.
    """

    wind_m_s: Floats
    p10_kw: Floats
    median_kw: Floats
    p90_kw: Floats
    rows: Indices
    runs_from_m_s: float
    holds_to_m_s: float

    def expected_kw(self, wind_m_s: Floats) -> Floats:
        """Nothing in a wind below the first bin."""
        power = np.interp(wind_m_s, self.wind_m_s, self.median_kw)
        return np.where(wind_m_s < self.wind_m_s[0] - BIN_M_S / 2, 0.0, power)


def at_standard_density(wind_m_s: Floats, temperature_c: Floats, elevation_m: float) -> Floats:
    """v · (ρ / ρ₀)^⅓, with the pressure of the standard atmosphere (ISO 2533) at the site."""
    pressure_ratio = (1 - 2.25577e-5 * elevation_m) ** 5.25588
    return np.asarray(wind_m_s * np.cbrt(pressure_ratio * 288.15 / (temperature_c + 273.15)))


def highest_power_kw(wind_m_s: Floats, power_kw: Floats) -> float:
    """The largest median of any wind bin, which no wild value moves."""
    medians = [np.median(power_kw[rows]) for rows in _bins(wind_m_s, 6)]
    return float(max(medians, default=0.0))


def reference_curve(
    wind_m_s: Floats, power_kw: Floats, warm: Mask, rated_kw: float
) -> PowerCurve | None:
    """From rows in normal operation. None unless two bins have enough `warm` production."""
    producing = power_kw > STOPPED_RATIO * rated_kw
    wind, power = wind_m_s[warm & producing], power_kw[warm & producing]
    if len(bins := _bins(wind, LEAST_BIN_ROWS)) < 2:
        return None
    winds = np.array([np.median(wind[rows]) for rows in bins])
    p10, median, p90 = np.array([np.percentile(power[rows], [10, 50, 90]) for rows in bins]).T
    # Near cut-in a healthy turbine often stands, which the curve, made from production, hides.
    running = (
        wind_m_s[warm][rows].min()
        for rows in _bins(wind_m_s[warm], LEAST_BIN_ROWS)
        if producing[warm][rows].mean() >= 0.9
    )
    holds_to = winds[-1] + BIN_M_S / 2
    if median[-1] >= _RATED_FROM * rated_kw:  # flat from here, for as far as it is seen to run
        holds_to = max(holds_to, wind_m_s[power_kw >= _RATED_FROM * rated_kw].max())
    counts = np.array([len(rows) for rows in bins])
    return PowerCurve(
        winds, p10, median, p90, counts, float(next(running, np.inf)), float(holds_to)
    )


def without_steady_shortfall(
    curve: PowerCurve, wind_m_s: Floats, power_kw: Floats, temperature_c: Floats, rows: Mask
) -> Floats:
    """The wind, lowered until the median of these `rows` is on the curve at each temperature.

    Ice comes and goes. A season's turbulence, or a wind that the turbine had corrected for density
    already, moves all rows a little, and would put many of them below the 10th percentile.
    """
    rising = np.maximum.accumulate(curve.median_kw)
    share = curve.expected_kw(wind_m_s) / rising[-1]
    telling = rows & (share > 0.1) & (share < 0.8)
    bands, lowered = np.floor(temperature_c / _BAND_C), wind_m_s.copy()
    for band in np.unique(bands[rows]):
        near = telling & (np.abs(temperature_c - (band + 0.5) * _BAND_C) <= _BAND_C)
        if near.sum() >= LEAST_BIN_ROWS:
            ratio = np.median(np.interp(power_kw[near], rising, curve.wind_m_s) / wind_m_s[near])
            lowered[bands == band] *= np.clip(ratio, _LEAST_WIND_RATIO, 1)
    return lowered


def _bins(wind_m_s: Floats, least_rows: int) -> list[Indices]:
    numbers = np.round(wind_m_s / BIN_M_S).astype(int)
    full = np.flatnonzero(np.bincount(numbers) >= least_rows)
    return [np.flatnonzero(numbers == number) for number in full]
