"""Recovers the test signal from a record that holds only total torque and speed.

Torque is test signal plus feedback · speed, and the feedback is smooth in frequency. Given the
plant, the wind's share of the speed is known, and serves as an instrument to find the feedback.
The fit is weighted in time and frequency: wherever a chirp is not, the feedback shows exactly.
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.interpolate import BSpline
from scipy.ndimage import uniform_filter

from pycore.arrays import Complexes, Floats
from pycore.drivetrain.identification.record import Spectra

_MEMORY_S = 2.5
_FRAME_S = 4.0
# Few, or the feedback would absorb errors of the plant around its modes.
_KNOTS_PER_OCTAVE = 1.0
# Where no test signal plays, torque is taken to be explained this well at best.
_LEAST_MISFIT = 0.02


def recovered_test_torque(spectra: Spectra, low_hz: float, high_hz: float) -> Complexes:
    """The plant comes from a long ARX model, which is consistent in closed loop but ragged.

    Logged torque may lead the speed beside it, or follow it; the likelier reading is taken.
    """
    candidates = _autoregressive_responses(spectra)
    fits = [_separate(spectra, plant, low_hz, high_hz) for plant in candidates]
    return min(fits, key=lambda fit: fit[1])[0]


def _separate(
    spectra: Spectra, plant: Complexes, low_hz: float, high_hz: float
) -> tuple[Complexes, float]:
    """The test signal, and the negative log-likelihood that it and the wind are independent."""
    length = round(_FRAME_S / spectra.step_s)
    frame_hz = np.fft.fftfreq(length, spectra.step_s)
    kept = (frame_hz >= low_hz) & (frame_hz <= high_hz)

    def cells(spectrum: Complexes) -> Complexes:
        """Frame × frequency."""
        series = np.fft.ifft(spectrum, 2 * len(spectrum) - 2)
        frames = sliding_window_view(series, length)[:: length // 2]
        return np.asarray(np.fft.fft(frames * np.hanning(length))[:, kept])

    def power(values: Complexes) -> Floats:
        return np.asarray(uniform_filter(np.abs(values) ** 2, 3).clip(min=0) + 1e-200)

    ends = np.log2([low_hz, high_hz])
    count = max(round(np.ptp(ends) * _KNOTS_PER_OCTAVE), 1) + 1
    knots = np.pad(np.linspace(ends[0], ends[1], count), 3, mode="edge")
    octave = np.clip(np.log2(spectra.frequency_hz + 1e-9), *ends)
    basis = BSpline.design_matrix(octave, knots, 3).toarray().T
    wind = spectra.speed - plant * spectra.torque
    torque, torque_power = cells(spectra.torque), power(cells(spectra.torque))
    regressors = np.array([cells(spectra.speed * shape) for shape in basis])
    instruments = np.array([cells(wind * shape).conj().ravel() for shape in basis])
    test = torque
    for _ in range(8):
        weighted = instruments / (power(test) + _LEAST_MISFIT**2 * torque_power).ravel()
        normal = weighted @ regressors.reshape(len(basis), -1).T
        weights = np.linalg.lstsq(normal, weighted @ torque.ravel())[0]
        test = torque - np.tensordot(weights, regressors, 1)

    feedback = weights @ basis
    band = (spectra.frequency_hz >= low_hz) & (spectra.frequency_hz <= high_hz)
    loop = np.log(np.abs(1 - plant * feedback)[band] ** 2 + 1e-200).mean()
    score = np.log(power(cells(wind))).mean() + np.log(power(test)).mean() - loop
    return spectra.torque - feedback * spectra.speed, float(score)


def _autoregressive_responses(spectra: Spectra) -> list[Complexes]:
    """Torque to speed, with and without the present torque among the predictors."""
    order = round(_MEMORY_S / spectra.step_s)
    scale = np.concatenate(spectra.parts).std(axis=0)[:2] + 1e-100
    products = np.zeros((2 * order + 2, 2 * order + 2))
    for part in spectra.parts:
        history = sliding_window_view(part[:, :2] / scale, order + 1, axis=0)[..., ::-1]
        for first in range(0, len(history), 4096):
            rows = history[first : first + 4096].reshape(-1, len(products))
            products += rows.T @ rows
    now = order + 1  # the column of the present speed; column 0 is the present torque
    products += (1e-10 * products[now, now] + 1e-30) * np.eye(len(products))
    back = np.exp(-2j * np.pi * spectra.frequency_hz * spectra.step_s)
    responses = []
    for newest in (0, 1):
        used = np.r_[newest:now, now + 1 : len(products)]
        weights = np.zeros(len(products))
        weights[used] = np.linalg.solve(products[np.ix_(used, used)], products[used, now])
        top, bottom = (np.polyval(half[::-1], back) for half in weights.reshape(2, -1))
        responses.append(scale[1] / scale[0] * top / (1 - bottom))
    return responses
