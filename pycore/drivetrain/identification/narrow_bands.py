"""An experiment's spectra in narrow bands, each correlated with the test signal.

Wind and feedback do not correlate with the test signal, so what is fitted to these correlations
is unbiased in closed loop. Each band has its own noise level, so rotor harmonics count for
little instead of posing as modes.
"""

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import median_filter, uniform_filter1d

from pycore.arrays import Complexes, Floats
from pycore.drivetrain.identification.record import (
    BINS_PER_BAND,
    NoResponseError,
    Spectra,
    group_bins,
)
from pycore.drivetrain.model import Model

_LEAST_COHERENCE = 0.5


@dataclass(frozen=True)
class Response:
    """The measured frequency response, in rad/s per N·m, and its coherence with the test signal."""

    frequency_hz: Floats
    value: Complexes
    coherence: Floats


class NarrowBands:
    """The spectra as band × bin, with the instrument scaled to unit length in each band."""

    def __init__(self, spectra: Spectra, test: Complexes, low_hz: float, high_hz: float) -> None:
        bins = group_bins(spectra, low_hz, high_hz)
        self.frequency_hz = spectra.frequency_hz[bins]
        self.torque, self.speed = spectra.torque[bins], spectra.speed[bins]
        length = np.linalg.norm(test[bins], axis=1, keepdims=True)
        self.strength = length[:, 0]
        self.probe = test[bins].conj() / np.maximum(length, 1e-300)
        # A recovered test signal is only the feedback's misfit where none was played.
        self.probe *= length > 0.3 * np.linalg.norm(self.torque, axis=1, keepdims=True)

    def correlate(self, values: Complexes) -> Complexes:
        return np.asarray((self.probe * values).sum(axis=-1))

    def coherence(self, values: Complexes) -> Floats:
        power = (np.abs(values) ** 2).sum(axis=1)
        return np.asarray(np.abs(self.correlate(values)) ** 2 / np.maximum(power, 1e-300))

    def response(self) -> Response:
        value = self.correlate(self.speed) / (self.correlate(self.torque) + 1e-300)
        return Response(self.frequency_hz.mean(axis=1), value, self.coherence(self.speed))

    def error(self, model: Model) -> Complexes:
        return self.speed - model.response(self.frequency_hz) * self.torque

    def noise_sd(self, error: Complexes) -> Floats:
        """In each band, from the part of `error` that the test signal does not explain."""
        power = (np.abs(error) ** 2).sum(axis=1) - np.abs(self.correlate(error)) ** 2
        variance = uniform_filter1d(power / (BINS_PER_BAND - 1), 3)
        # A floor, so that a noise-free record is not asked for a perfect fit.
        floor = 0.01 * np.abs(self.correlate(self.speed))
        return np.asarray(np.sqrt(np.abs(variance) + floor**2) + 1e-300)


def excited_band(bands: NarrowBands) -> tuple[float, float]:
    """Where the test signal is, provided that the speed responds to it somewhere."""
    centre_hz = bands.frequency_hz.mean(axis=1)
    follows = median_filter(bands.coherence(bands.speed), 9) > _LEAST_COHERENCE
    drives = median_filter(bands.coherence(bands.torque), 9) > _LEAST_COHERENCE
    useful = np.flatnonzero(follows & drives)
    if len(useful) < 12:
        raise NoResponseError(
            f"speed shows no coherent response to a test signal between {centre_hz[0]:.2g} and "
            f"{centre_hz[-1]:.2g} Hz; record a chirp or PRBS on the torque, or make it stronger."
        )
    # Go on wherever the test signal is about as strong: the weights deal with the noise there.
    level = median_filter(bands.strength / centre_hz, 9)
    strong = np.flatnonzero(drives & (level > 0.2 * np.median(level[useful])))
    return float(centre_hz[strong[0]]), float(centre_hz[strong[-1]])
