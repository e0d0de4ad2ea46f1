"""Prepares an experiment's signals for identification: from time series to spectra."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from pycore.arrays import Complexes, Floats, Indices
from pycore.errors import PydisconError

SHORTEST_RECORD_S = 60.0
SHORTEST_STRETCH_S = 10.0
BINS_PER_BAND = 6
_TAPER_S = 2.0
_ROTOR_HARMONICS = (3, 6, 9, 12)


class PoorRecordError(PydisconError):
    """The record cannot give a model to trust. The text says why, and what to change."""


class NoResponseError(PoorRecordError):
    """Speed does not follow any test signal."""


@dataclass(frozen=True)
class Stretch:
    """Unbroken, evenly sampled signals. `test_torque` is the injected part of `torque`."""

    torque: Floats
    speed: Floats
    test_torque: Floats | None = None
    azimuth: Floats | None = None


@dataclass(frozen=True)
class Record:
    """`delay_known` is true if `torque` is the demand, and false if it is what was applied."""

    stretches: Sequence[Stretch]
    step_s: float
    mean_pitch_rad: float
    delay_known: bool


@dataclass(frozen=True)
class Spectra:
    """Fourier transforms of the joined stretches, whose prepared samples are in `parts`."""

    frequency_hz: Floats
    torque: Complexes
    speed: Complexes
    test_torque: Complexes | None
    parts: list[Floats]
    step_s: float
    duration_s: float


def transform(stretches: Sequence[Stretch], step_s: float) -> Spectra:
    stretches = [one for one in stretches if len(one.speed) * step_s >= SHORTEST_STRETCH_S]
    duration_s = sum(len(one.speed) for one in stretches) * step_s
    if duration_s < SHORTEST_RECORD_S:
        raise PoorRecordError(
            f"the record has only {duration_s:.0f} s of unbroken signal; give at least "
            f"{SHORTEST_RECORD_S:.0f} s."
        )
    parts = [_differenced(one) for one in stretches]
    joined = np.concatenate([part * _taper(len(part), step_s) for part in parts])
    frequency_hz = np.fft.rfftfreq(len(joined), step_s)
    torque, speed, test = np.fft.rfft(joined, axis=0).T
    known = None if stretches[0].test_torque is None else test
    return Spectra(frequency_hz, torque, speed, known, parts, step_s, duration_s)


def group_bins(spectra: Spectra, low_hz: float, high_hz: float) -> Indices:
    """The bins between two frequencies, as band × bin."""
    chosen = np.flatnonzero((spectra.frequency_hz >= low_hz) & (spectra.frequency_hz <= high_hz))
    if len(chosen) < 12 * BINS_PER_BAND:
        raise PoorRecordError(
            f"the band from {low_hz:.2f} to {high_hz:.2f} Hz is too narrow for a record of this "
            "length; widen the test signal's band, or record for longer."
        )
    return chosen[: len(chosen) // BINS_PER_BAND * BINS_PER_BAND].reshape(-1, BINS_PER_BAND)


def _differenced(stretch: Stretch) -> Floats:
    """Columns of torque, speed and test torque. All get the same filters, which so cancel."""
    test = stretch.torque if stretch.test_torque is None else stretch.test_torque
    # Differencing keeps the wind's large slow swings from leaking into the band.
    signals = np.diff(np.column_stack([stretch.torque, stretch.speed, test]), axis=0)
    signals -= signals.mean(axis=0)
    if stretch.azimuth is not None:
        angles = np.outer(stretch.azimuth[1:], _ROTOR_HARMONICS)
        basis = np.column_stack([np.cos(angles), np.sin(angles)])
        signals -= basis @ np.linalg.lstsq(basis, signals)[0]
    return np.asarray(signals)


def _taper(count: int, step_s: float) -> Floats:
    index = np.arange(count)
    inside = np.minimum(np.minimum(index, index[::-1]) * step_s / _TAPER_S, 1.0)
    return np.asarray(np.sin(0.5 * np.pi * inside)[:, None] ** 2)
