"""The blades' edgewise frequency from accelerometers: in the blades, or at the tower's top.

Blades that vibrate against each other shake the hub sideways at their frequency less and plus the
rotor's. Seen from the rotor, these two whirls lie at one frequency. No rotor harmonic and no mode
of the tower does that, so only a peak that both whirls show counts.
"""

from dataclasses import dataclass
from math import hypot

import numpy as np

from pycore.arrays import Complexes, Floats
from pycore.ice.detection.resonance import PULL, Tracked, find_peak, of_each_blade
from pycore.logs.log import Log

_BLADES = tuple(f"blade_acceleration_edge_{n}" for n in (1, 2, 3))
_COLUMNS = 5  # time, the tower's top, and each blade
_BAND = (0.68, 1.18)
# The tower may set the whirls apart by this share of their frequency.
_WHIRLS_APART = 0.025
# In the rows' intervals; a slower signal aliases the whirls.
_LONGEST_STEP = 2.5


@dataclass(frozen=True)
class Accelerations:
    """Each row is a time and the means over the interval before it; zero for an absent signal."""

    rows: Floats

    def since(self, time_s: float) -> "Accelerations":
        return Accelerations(self.rows[np.searchsorted(self.rows[:, 0], time_s) :])


def unpack_accelerations(content: bytes) -> Accelerations:
    return Accelerations(np.frombuffer(content).reshape(-1, _COLUMNS))


NO_ACCELERATIONS = unpack_accelerations(b"")


def sample(log: Log, interval_s: float, tower: bool) -> Accelerations:
    """The blades' signals, and if `tower` its top's."""

    def signal(name: str) -> Floats:
        if name not in log.signals or log.sample_step_s(name) > _LONGEST_STEP * interval_s:
            return np.zeros(len(log.time))
        values = np.asarray(log.signals[name], float)
        return np.where(np.abs(values) < 1e6, values, 0.0)

    if len(log.time) < 2 or not (tower or _BLADES[0] in log.signals):
        return NO_ACCELERATIONS
    # These accelerometers stay with the tower as the nacelle yaws.
    x, y, heading = map(signal, ("tower_acceleration_x", "tower_acceleration_y", "nacelle_heading"))
    series = np.array([y * np.cos(heading) - x * np.sin(heading), *map(signal, _BLADES)])
    if not series.any():
        return NO_ACCELERATIONS
    ends_s = interval_s * np.arange(np.ceil(log.time[0] / interval_s), log.time[-1] / interval_s)
    sums = [np.interp(ends_s, log.time, np.cumsum(values)) for values in series]
    return Accelerations(np.column_stack([ends_s[1:], np.diff(sums).T * log.step_s / interval_s]))


def from_blades(seen: Accelerations, interval_s: float, clean_hz: float) -> Tracked | None:
    """In the order of the log's blades."""
    if len(seen.rows) < 2 or not seen.rows[:, 2:].any(axis=0).all():
        return None
    _, series = _evenly(seen, interval_s)
    return of_each_blade(*_periodogram(series[1:], interval_s * clean_hz), clean_hz)


def from_tower(
    seen: Accelerations, interval_s: float, clean_hz: float, time_s: Floats, rotor_rad_s: Floats
) -> Tracked | None:
    """The blades' mean frequency, for all three."""
    if len(seen.rows) < 2 or not seen.rows[:, 1].any():
        return None
    even_s, series = _evenly(seen, interval_s)
    # From the speed, since an azimuth's zero does not matter here and its glitches would.
    spin = np.clip(rotor_rad_s, 0, 2 * np.median(rotor_rad_s))
    turned = np.exp(1j * interval_s * np.cumsum(np.interp(even_s, time_s, spin)))
    spectra = [_periodogram(series[0] * way, interval_s * clean_hz) for way in (turned, 1 / turned)]
    peaks = [find_peak(*spectrum) for spectrum in spectra]
    # One whirl is often faint, so it is looked for where the other one is.
    for sharp in sorted((0, 1), key=lambda at: getattr(peaks[at], "sd", 1.0)):
        first = peaks[sharp]
        second = first and find_peak(*spectra[1 - sharp], expected=first.place)
        if first and second and abs(first.place - second.place) < _WHIRLS_APART:
            break
    else:
        return None
    sd = hypot(first.sd / 2, second.sd / 2, (first.place - second.place) / 4, PULL)
    return Tracked(np.full(3, clean_hz * (first.place + second.place) / 2), sd)


def _evenly(seen: Accelerations, interval_s: float) -> tuple[Floats, Floats]:
    """With the rows that fell between two windows bridged, and spikes cut back."""
    time_s, *columns = seen.rows.T
    even_s = np.arange(time_s[0], time_s[-1], interval_s)
    series = np.array([np.interp(even_s, time_s, one - np.median(one)) for one in columns])
    most = 8 * np.abs(series).mean(axis=1, keepdims=True)
    return even_s, np.clip(series, -most, most)


def _periodogram(series: Floats | Complexes, cycles_a_row: float) -> tuple[Floats, Floats]:
    count = series.shape[-1]
    ends = np.minimum(np.arange(count), np.arange(count)[::-1]) / (0.05 * count)
    power = np.abs(np.fft.fft(series * np.sin(np.pi / 2 * np.minimum(ends, 1)) ** 2)) ** 2
    place = np.arange(count) / (count * cycles_a_row)
    band = slice(*np.searchsorted(place, _BAND))
    return place[band], power[..., band]
