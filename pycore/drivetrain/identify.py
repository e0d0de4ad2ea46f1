"""Fits a modal model to an experiment, by instrumental variables in the frequency domain.

In each narrow band, the model's error is correlated with the test signal. Wind and feedback do
not correlate with it, so the estimate is unbiased in closed loop. Each band is weighted by its
own disturbance, so rotor harmonics count for little instead of posing as modes.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.ndimage import median_filter, uniform_filter1d
from scipy.optimize import least_squares

from pycore.arrays import Complexes, Floats
from pycore.drivetrain.feedback import better_test_torque, first_test_torque
from pycore.drivetrain.model import Mode, Model
from pycore.drivetrain.record import (
    BINS_PER_BAND,
    PoorRecordError,
    Spectra,
    Stretch,
    group_bins,
    transform,
)

_MOST_MODES = 4
# A further mode must lower the weighted misfit by this much; chance gives about 15.
_LEAST_EVIDENCE = 60.0
# Light, nearly proportional damping keeps a mode's skew small beside gain · ω.
_SKEW_SD = 0.1
# A record is rejected beyond these.
_LEAST_COHERENCE = 0.5
_MOST_FREQUENCY_SD = 0.007
_MOST_DAMPING_SD = 0.005
_MOST_MISFIT = 0.25


@dataclass(frozen=True)
class Response:
    """The measured frequency response, in rad/s per N·m, and its coherence with the test signal."""

    frequency_hz: Floats
    value: Complexes
    coherence: Floats


@dataclass(frozen=True)
class Identified:
    """The `_sd` fields are standard errors, one for each of the model's drivetrain modes."""

    model: Model
    frequency_sd_hz: tuple[float, ...]
    damping_sd: tuple[float, ...]
    delay_sd_s: float
    response: Response
    duration_s: float

    @property
    def precise(self) -> bool:
        """Whether a longer record would add little."""
        return self.damping_sd[0] <= 0.6 * _MOST_DAMPING_SD


class _Bands:
    """The spectra as band × bin, with the instrument scaled to unit length in each band."""

    def __init__(self, spectra: Spectra, test: Complexes, low_hz: float, high_hz: float) -> None:
        bins = group_bins(spectra, low_hz, high_hz)
        self.frequency_hz = spectra.frequency_hz[bins]
        self.torque, self.speed = spectra.torque[bins], spectra.speed[bins]
        length = np.linalg.norm(test[bins], axis=1, keepdims=True)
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
        return np.asarray(np.sqrt(variance + (0.01 * np.abs(self.correlate(self.speed))) ** 2))


def identify(
    stretches: Sequence[Stretch], step_s: float, low_hz: float, high_hz: float
) -> Identified:
    """From the part of the band between `low_hz` and `high_hz` that was excited."""
    spectra = transform(stretches, step_s)
    test = spectra.test_torque
    if test is None:
        test = first_test_torque(spectra, low_hz, high_hz)
    band = _excited_band(_Bands(spectra, test, low_hz, high_hz))
    model, covariance = _select_model(bands := _Bands(spectra, test, *band))
    if spectra.test_torque is None and model.drivetrain_modes:
        # Again, near the modes: further down, the law's switching makes feedback too uneven.
        first_hz = model.drivetrain_modes[0].frequency_hz
        around = max(low_hz, 0.25 * first_hz), min(high_hz, 3.6 * first_hz)
        plant = model.response(np.maximum(spectra.frequency_hz, 1e-9))
        test = better_test_torque(spectra, plant, *around)
        band = max(band[0], 0.45 * first_hz), min(band[1], around[1])
        model, covariance = _select_model(bands := _Bands(spectra, test, *band))
    spread = np.sqrt(np.abs(np.diag(covariance)))
    places = [2 + 4 * model.modes.index(mode) for mode in model.drivetrain_modes]
    pairs = list(zip(model.drivetrain_modes, places, strict=True))
    found = Identified(
        model=model,
        frequency_sd_hz=tuple(float(m.frequency_hz * spread[at]) for m, at in pairs),
        damping_sd=tuple(float(m.damping_ratio * spread[at + 1]) for m, at in pairs),
        delay_sd_s=float(spread[1]),
        response=bands.response(),
        duration_s=spectra.duration_s,
    )
    _check(found, bands)
    return found


def _excited_band(bands: _Bands) -> tuple[float, float]:
    """From the first to the last band in which the test signal explains the speed."""
    centre_hz = bands.frequency_hz.mean(axis=1)
    follows = median_filter(bands.coherence(bands.speed), 9) > _LEAST_COHERENCE
    drives = median_filter(bands.coherence(bands.torque), 9) > _LEAST_COHERENCE
    useful = np.flatnonzero(follows & drives)
    if len(useful) < 12:
        raise PoorRecordError(
            f"speed shows no coherent response to a test signal between {centre_hz[0]:.2g} and "
            f"{centre_hz[-1]:.2g} Hz; record a chirp or PRBS on the torque, or make it stronger."
        )
    # Go on downwards while torque is driven: the weights deal with the wind there.
    first = min(useful[0], np.argmax(drives))
    return float(centre_hz[first]), float(centre_hz[useful[-1]])


def _as_model(parameters: Floats) -> Model:
    """Rigid gain and delay, then for each mode: frequency, damping, gain and relative skew."""
    modes = []
    for log_frequency, log_damping, log_gain, skew in parameters[2:].reshape(-1, 4):
        frequency, gain = float(np.exp(log_frequency)), float(np.exp(log_gain))
        skew = float(skew * gain * 2 * np.pi * frequency)
        modes.append(Mode(frequency, float(np.exp(log_damping)), gain, skew))
    return Model(float(np.exp(parameters[0])), 0.0, tuple(modes), float(parameters[1]))


def _refine(bands: _Bands, start: Floats, noise_sd: Floats) -> tuple[Floats, float, Floats]:
    """Parameters, weighted misfit and covariance."""

    def misfit(parameters: Floats) -> Floats:
        error = bands.correlate(bands.error(_as_model(parameters))) / noise_sd * np.sqrt(2)
        return np.concatenate([error.real, error.imag, parameters[5::4] / _SKEW_SD])

    count = len(start) // 4
    ends = np.log(bands.frequency_hz[[0, -1], 0] * [0.8, 1.6])
    low = np.r_[start[0] - 8, -0.3, np.tile([ends[0], np.log(5e-4), start[0] - 12, -1], count)]
    high = np.r_[start[0] + 8, 0.5, np.tile([ends[1], np.log(0.5), start[0] + 12, 1], count)]
    start = np.clip(start, low + 1e-9, high - 1e-9)
    fit = least_squares(misfit, start, bounds=(low, high), x_scale="jac", ftol=1e-5, max_nfev=40)
    inflation = max(2 * fit.cost / (len(fit.fun) - len(start)), 1.0)
    return fit.x, 2 * fit.cost, inflation * np.linalg.pinv(fit.jac.T @ fit.jac, rcond=1e-14)


def _best_new_mode(bands: _Bands, known: Floats, delay_s: float, noise_sd: Floats) -> Floats:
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


def _select_model(bands: _Bands) -> tuple[Model, Floats]:
    """Add modes while the evidence for each is strong."""
    measured = bands.response().value
    # Until there is a model, allow for a large misfit so that no band dominates.
    noise_sd = bands.noise_sd(bands.speed - measured[:, None] * bands.torque)
    noise_sd = np.hypot(noise_sd, 0.1 * np.abs(bands.correlate(bands.speed)))
    none = np.zeros((0, 2))
    starts = (_best_new_mode(bands, none, delay_s, noise_sd) for delay_s in (0.0, 0.04, 0.1))
    parameters = min((_refine(bands, x, noise_sd) for x in starts), key=lambda fit: fit[1])[0]
    for _ in range(_MOST_MODES - 1):
        noise_sd = bands.noise_sd(bands.error(_as_model(parameters)))
        parameters, misfit, _ = _refine(bands, parameters, noise_sd)
        poles = np.exp(parameters[2:].reshape(-1, 4)[:, :2])
        start = _best_new_mode(bands, poles, parameters[1], noise_sd)
        larger, less, _ = _refine(bands, start, noise_sd)
        if misfit - less < _LEAST_EVIDENCE * max(less / (2 * len(noise_sd)), 1.0):
            break
        parameters = larger
    noise_sd = bands.noise_sd(bands.error(_as_model(parameters)))
    parameters, _, covariance = _refine(bands, parameters, noise_sd)
    return _as_model(parameters), covariance


def _check(found: Identified, bands: _Bands) -> None:
    low_hz, high_hz = found.response.frequency_hz[[0, -1]]
    modes = found.model.drivetrain_modes
    error = bands.error(found.model)
    noise_sd = bands.noise_sd(error)
    excess = np.mean(np.abs(bands.correlate(error) / noise_sd) ** 2) - 1
    signal = np.mean(np.abs(bands.correlate(bands.speed) / noise_sd) ** 2)
    if excess > _MOST_MISFIT**2 * signal:
        raise PoorRecordError(
            f"no drivetrain model fits the response ({np.sqrt(excess / signal):.0%} is left); "
            "check that torque is positive when generating, and that the channels are the "
            "generator's."
        )
    if not modes or not low_hz < modes[0].frequency_hz < high_hz:
        raise PoorRecordError(
            f"no drivetrain mode lies in the excited band, {low_hz:.2f} to {high_hz:.2f} Hz; "
            "widen the test signal's band."
        )
    frequency_sd = found.frequency_sd_hz[0] / modes[0].frequency_hz
    if frequency_sd > _MOST_FREQUENCY_SD or found.damping_sd[0] > _MOST_DAMPING_SD:
        raise PoorRecordError(
            f"the first mode is too uncertain (±{frequency_sd:.1%} in frequency, "
            f"±{found.damping_sd[0]:.3f} in damping ratio); use a stronger or longer test signal, "
            "or calmer wind."
        )
