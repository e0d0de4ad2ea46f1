"""Fits a modal model to narrow bands by weighted least squares, and chooses its order."""

import numpy as np
from scipy.ndimage import median_filter
from scipy.optimize import least_squares

from pycore.arrays import Complexes, Floats
from pycore.drivetrain.identification.narrow_bands import NarrowBands
from pycore.drivetrain.model import Mode, Model

_MOST_MODES = 4
# A further mode must lower the weighted misfit by this much; chance gives about 15.
_LEAST_EVIDENCE = 60.0
# Light, nearly proportional damping keeps a mode's skew small beside gain · ω.
_SKEW_SD = 0.1


def as_model(parameters: Floats) -> Model:
    """Rigid gain and delay, then for each mode: frequency, damping, gain and relative skew."""
    modes = []
    for log_frequency, log_damping, log_gain, skew in parameters[2:].reshape(-1, 4):
        frequency, gain = float(np.exp(log_frequency)), float(np.exp(log_gain))
        skew = float(skew * gain * 2 * np.pi * frequency)
        modes.append(Mode(frequency, float(np.exp(log_damping)), gain, skew))
    return Model(float(np.exp(parameters[0])), 0.0, tuple(modes), float(parameters[1]))


def _refine(bands: NarrowBands, start: Floats, noise_sd: Floats) -> tuple[Floats, float, Floats]:
    """Parameters, weighted misfit and covariance."""

    def misfit(parameters: Floats) -> Floats:
        error = bands.correlate(bands.error(as_model(parameters))) / noise_sd * np.sqrt(2)
        return np.concatenate([error.real, error.imag, parameters[5::4] / _SKEW_SD])

    count = len(start) // 4
    ends = np.log(bands.frequency_hz[[0, -1], 0] * [0.8, 1.6])
    low = np.r_[start[0] - 8, -0.3, np.tile([ends[0], np.log(5e-4), start[0] - 12, -1], count)]
    high = np.r_[start[0] + 8, 0.5, np.tile([ends[1], np.log(0.5), start[0] + 12, 1], count)]
    start = np.clip(start, low + 1e-9, high - 1e-9)
    fit = least_squares(misfit, start, bounds=(low, high), x_scale="jac", ftol=1e-5, max_nfev=40)
    inflation = max(2 * fit.cost / (len(fit.fun) - len(start)), 1.0)
    return fit.x, 2 * fit.cost, inflation * np.linalg.pinv(fit.jac.T @ fit.jac, rcond=1e-14)


def _best_new_mode(bands: NarrowBands, known: Floats, delay_s: float, noise_sd: Floats) -> Floats:
    """Parameters with one mode more than the rows of `known` frequency and damping.

    With the poles fixed the gains enter linearly, so every candidate pole can be tried.
    """
    s = 2j * np.pi * bands.frequency_hz
    driven = -np.exp(-s * delay_s) * bands.torque

    def column(shape: Complexes) -> Floats:
        values = bands.correlate(shape) / noise_sd
        return np.concatenate([values.real, values.imag], axis=-1)

    def resonance(poles: Floats) -> Floats:
        omega, damping = 2 * np.pi * poles[:, 0, None, None], poles[:, 1, None, None]
        return column(driven * s / (s * (s + 2 * damping * omega) + omega**2))

    trial_hz = np.geomspace(bands.frequency_hz[0, 0], 1.3 * bands.frequency_hz[-1, 0], 160)
    trials = np.array([(f, damping) for f in trial_hz for damping in (0.012, 0.05)])
    fixed, target = np.vstack([column(driven / s), resonance(known)]).T, column(bands.speed)
    basis = np.linalg.qr(fixed)[0]
    columns = resonance(trials)
    fresh = columns - columns @ basis @ basis.T
    best = np.argmax(fresh @ target / np.linalg.norm(fresh, axis=1))  # only positive gains win
    gains = np.linalg.lstsq(np.column_stack([fixed, columns[best]]), target)[0]
    gains = np.maximum(gains, 0.02 * np.abs(gains).max())
    poles = np.vstack([known, trials[best]])
    rows = np.column_stack([np.log(poles), np.log(gains[1:]), np.zeros(len(poles))])
    return np.concatenate([[np.log(gains[0]), delay_s], rows.ravel()])


def reweighted(bands: NarrowBands, parameters: Floats) -> tuple[Floats, float, Floats]:
    """Refine, with the weights that these parameters imply."""
    return _refine(bands, parameters, bands.noise_sd(bands.error(as_model(parameters))))


def _log_error(bands: NarrowBands, parameters: Floats) -> float:
    """Noise and misfit together, which ranks fits that were made with different weights."""
    error = bands.error(as_model(parameters))
    return float(np.log(np.hypot(bands.noise_sd(error), np.abs(bands.correlate(error)))).sum())


def select_model(bands: NarrowBands) -> Floats:
    """Add modes while the evidence for each is strong."""
    measured = bands.response().value
    # Until there is a model, allow for a large misfit so that no band dominates.
    noise_sd = bands.noise_sd(bands.speed - measured[:, None] * bands.torque)
    noise_sd = np.hypot(noise_sd, 0.1 * np.abs(bands.correlate(bands.speed)))
    none = np.zeros((0, 2))
    starts = [_best_new_mode(bands, none, delay_s, noise_sd) for delay_s in (0.0, 0.03, 0.1)]
    # A mode narrower than a band gets little weight above, so also start from the tallest peak.
    height = median_filter(np.abs(measured) * bands.coherence(bands.speed), 3)
    peak_hz, omega = (bands.frequency_hz[np.argmax(height)].mean() * k for k in (1, 2 * np.pi))
    gain = 0.06 * omega * height.max() + 1e-300
    starts.append(np.r_[np.log(0.2 * gain), 0.02, np.log([peak_hz, 0.03, gain]), 0.0])
    fits = [_refine(bands, start, noise_sd)[0] for start in starts[:-1]]
    fits.append(reweighted(bands, starts[-1])[0])
    parameters = min(fits, key=lambda fit: _log_error(bands, fit))
    for _ in range(_MOST_MODES - 1):
        noise_sd = bands.noise_sd(bands.error(as_model(parameters)))
        parameters, misfit, _ = _refine(bands, parameters, noise_sd)
        poles = np.exp(parameters[2:].reshape(-1, 4)[:, :2])
        start = _best_new_mode(bands, poles, parameters[1], noise_sd)
        larger, less, _ = _refine(bands, start, noise_sd)
        if misfit - less < _LEAST_EVIDENCE * max(less / (2 * len(noise_sd)), 1.0):
            break
        parameters = larger
    return parameters
