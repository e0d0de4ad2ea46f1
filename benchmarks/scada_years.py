"""Made-up years of ten-minute SCADA, whose true loss to ice is known."""

from dataclasses import replace

import numpy as np
from scipy.signal import lfilter

from pycore.arrays import Floats
from pycore.ice.scada.record import Record

RATED_KW = 2000.0
START_S = 1_735_689_600.0  # New Year 2025
ROWS_A_DAY = 144


def _wandering(random: np.random.Generator, rows: int, hours: float) -> Floats:
    """Of unit variance, and correlated over so many hours."""
    keep = np.exp(-1 / (6 * hours))
    return np.asarray(lfilter([np.sqrt(1 - keep**2)], [1, -keep], random.normal(size=rows)))


def healthy_year(seed: int, cold_shift: float = 0.0) -> Record:
    """The anemometer's error lasts for hours, and reads `cold_shift` higher in midwinter."""
    random, rows = np.random.default_rng(seed), 365 * ROWS_A_DAY
    winter = np.cos(2 * np.pi * (np.arange(rows) / rows - 0.05))
    temperature = 4 - 12 * winter + 4 * _wandering(random, rows, 48)
    wind = 6 * np.hypot(_wandering(random, rows, 20), _wandering(random, rows, 20))
    dense_wind = wind * np.cbrt(288.15 / (temperature + 273.15))
    power = np.where((wind < 3) | (wind > 25), 0, RATED_KW * np.minimum((dense_wind / 12) ** 3, 1))
    error = 0.02 * _wandering(random, rows, 3) + 0.025 * random.normal(size=rows)
    measured = wind * (1 + error + cold_shift * np.maximum(winter, 0))
    time_s = START_S + 600.0 * np.arange(rows)
    serviced = np.arange(rows) // ROWS_A_DAY == 200
    states = {"state": np.where(serviced, "SERVICE", "RUN")}
    return Record(time_s, measured, power * ~serviced, temperature, states)


def iced(record: Record, seed: int, events: int, loss_ratio: float) -> tuple[Record, float]:
    """With events of 6 to 48 h in frost, and the energy in kWh that they cost."""
    random, power = np.random.default_rng([seed, 1]), record.power_kw.copy()
    for start in random.choice(np.flatnonzero(record.temperature_c < -3), events):
        rows = slice(start, start + random.integers(36, 288))
        frost = record.temperature_c[rows] < 0
        power[rows] = record.power_kw[rows] * (1 - loss_ratio * frost)
    return replace(record, power_kw=power), float((record.power_kw - power).sum() / 6)
