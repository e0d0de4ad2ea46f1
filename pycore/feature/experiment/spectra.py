"""From the unbroken stretches of an experiment to their Fourier transforms."""

from collections.abc import Sequence

import numpy as np

from pycore.arrays import Complexes, Floats
from pycore.errors import PydisconError

SHORTEST_RECORD_S = 60.0
SHORTEST_STRETCH_S = 10.0
_TAPER_S = 2.0
_ROTOR_HARMONICS = (3, 6, 9, 12)


class PoorRecordError(PydisconError):
    """The record cannot give a model to trust. The text says why, and what to change."""


def checked_duration_s(lengths: Sequence[int], step_s: float) -> float:
    if (duration_s := sum(lengths) * step_s) < SHORTEST_RECORD_S:
        raise PoorRecordError(
            f"the record has only {duration_s:.0f} s of unbroken signal; give at least "
            f"{SHORTEST_RECORD_S:.0f} s."
        )
    return duration_s


def differenced(columns: Sequence[Floats], azimuth: Floats | None) -> Floats:
    """Without the rotor's harmonics. All columns get the same filters, which so cancel."""
    # Differencing keeps the wind's large slow swings from leaking into the band.
    signals = np.diff(np.column_stack(columns), axis=0)
    signals -= signals.mean(axis=0)
    if azimuth is not None:
        angles = np.outer(azimuth[1:], _ROTOR_HARMONICS)
        basis = np.column_stack([np.cos(angles), np.sin(angles)])
        signals -= basis @ np.linalg.lstsq(basis, signals)[0]
    return np.asarray(signals)


def joined_transform(parts: Sequence[Floats], step_s: float) -> tuple[Floats, Complexes]:
    """Frequencies, and column × frequency."""
    joined = np.concatenate([part * _taper(len(part), step_s) for part in parts])
    return np.fft.rfftfreq(len(joined), step_s), np.fft.rfft(joined, axis=0).T


def _taper(count: int, step_s: float) -> Floats:
    index = np.arange(count)
    inside = np.minimum(np.minimum(index, index[::-1]) * step_s / _TAPER_S, 1.0)
    return np.asarray(np.sin(0.5 * np.pi * inside)[:, None] ** 2)
