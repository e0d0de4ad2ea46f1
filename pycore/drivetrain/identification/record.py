"""Prepares an experiment's signals for identification: from time series to spectra."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from pycore.arrays import Complexes, Floats, Indices
from pycore.feature.experiment.spectra import (
    SHORTEST_STRETCH_S,
    PoorRecordError,
    checked_duration_s,
    differenced,
    joined_transform,
)

BINS_PER_BAND = 6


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
    duration_s = checked_duration_s([len(one.speed) for one in stretches], step_s)
    parts = [_differenced(one) for one in stretches]
    frequency_hz, (torque, speed, test) = joined_transform(parts, step_s)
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
    test = stretch.torque if stretch.test_torque is None else stretch.test_torque
    return differenced([stretch.torque, stretch.speed, test], stretch.azimuth)
