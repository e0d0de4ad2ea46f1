"""Recovers the test signal from a record that holds only total torque and speed.

Torque is test signal plus feedback · speed, and the feedback is smooth in frequency. Given the
plant, the wind's share of the speed is known, and serves as an instrument to find the feedback.
Given the feedback, the test signal is known, and serves to find the plant.
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.interpolate import BSpline

from pycore.arrays import Complexes, Floats
from pycore.drivetrain.record import Spectra, group_bins

_MEMORY_S = 2.5
# Few, or the feedback would absorb errors of the plant around its modes.
_KNOTS_PER_OCTAVE = 0.5


def first_test_torque(spectra: Spectra, low_hz: float, high_hz: float) -> Complexes:
    """Starting from a long ARX model, which is consistent in closed loop but ragged.

    Logged torque may lead the speed beside it, or follow it; the likelier reading is taken.
    """
    candidates = _autoregressive_responses(spectra)
    fits = [_separate(spectra, plant, low_hz, high_hz) for plant in candidates]
    return min(fits, key=lambda fit: fit[1])[0]


def better_test_torque(
    spectra: Spectra, plant: Complexes, low_hz: float, high_hz: float
) -> Complexes:
    """`plant` is the response at every frequency of `spectra`."""
    return _separate(spectra, plant, low_hz, high_hz)[0]


def _separate(
    spectra: Spectra, plant: Complexes, low_hz: float, high_hz: float
) -> tuple[Complexes, float]:
    """The test signal, and the negative log-likelihood that it and the wind are independent."""
    bins = group_bins(spectra, low_hz, high_hz)
    torque, speed, plant = spectra.torque[bins], spectra.speed[bins], plant[bins]
    wind = speed - plant * torque
    probe = wind.conj() / (_length(wind)[:, None])

    octave = np.log2(spectra.frequency_hz[bins])
    count = max(round(np.ptp(octave) * _KNOTS_PER_OCTAVE), 1) + 1
    knots = np.pad(np.linspace(octave.min(), octave.max(), count), 3, mode="edge")
    basis = BSpline.design_matrix(octave.ravel(), knots, 3).toarray().reshape(*bins.shape, -1)
    design, target = np.einsum("bk,bkj->bj", probe * speed, basis), (probe * torque).sum(axis=1)
    test = torque
    for _ in range(6):
        # Where the test signal is absent the feedback shows exactly, up to the spline's error.
        weight = 1 / np.hypot(_length(test), 0.03 * _length(torque))
        feedback = basis @ np.linalg.lstsq(design * weight[:, None], target * weight)[0]
        test = torque - feedback * speed
    loop = np.log(np.abs(1 - plant * feedback) + 1e-300).mean(axis=1)
    whole = np.zeros_like(spectra.torque)
    whole[bins] = test
    return whole, float((np.log(_length(wind)) + np.log(_length(test)) - loop).sum())


def _length(rows: Complexes) -> Floats:
    return np.asarray(np.linalg.norm(rows, axis=1) + 1e-100)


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
