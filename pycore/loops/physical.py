"""Corrects the described turbine's linear model until it gives the measured responses to pitch."""

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import maximum_filter1d
from scipy.optimize import least_squares

from pycore.arrays import Complexes, Floats
from pycore.loops.model import Described
from pycore.loops.record import Responses
from pycore.turbine.tuning.afloat import Afloat
from pycore.turbine.tuning.fore_aft import NOD, ROOT, SPEED, TOWER, Factors
from pycore.turbine.tuning.pitch_design import Drive

# The model's drivetrain is rigid, so it holds up to this many times the rotor's frequency.
_HIGHEST_TURNS = 4.0
# Its error in each band, as a share of the response.
_FLOOR = 0.06
# The parameters: `Factors`, in ln but for the wake's; ln of the support's frequency; and in s, the
# drive's delay and period. These are what they are taken to be beforehand, and how surely.
_EXPECTED = np.array([0, 0, 0, 0, 0, 0, 0.7, 0, 0.03, 0.1])
_DOUBT = np.array([0.4, 0.3, 0.2, 0.25, 0.1, 0.06, 0.5, 0.4, 0.4, 0.6])
_WAKE, _SUPPORT, _DELAY, _PERIOD = 6, 7, 8, 9
# A misfit for each degree of freedom beyond this is no longer the described turbine.
_MOST_MISFIT = 3.0


@dataclass(frozen=True)
class Corrected:
    """`responses` is band × signal, for the first bands and the signals at `columns`.

    `slopes` has one such for each standard deviation of each parameter as it was doubted before.
    """

    parameters: Floats
    misfit: float
    columns: list[int]
    responses: Complexes
    slopes: Complexes

    @property
    def fits(self) -> bool:
        return self.misfit < _MOST_MISFIT


def factors_of(parameters: Floats) -> Factors:
    return Factors(*np.r_[np.exp(parameters[:_WAKE]), parameters[_WAKE]].tolist())


def drive_of(parameters: Floats) -> Drive:
    return Drive(1 / max(float(parameters[_PERIOD]), 1e-3), float(parameters[_DELAY]))


def support_hz(described: Described, parameters: Floats) -> float:
    """Of the platform's pitching if it floats, and else of the tower."""
    usual = described.platform.frequencies_hz()[1] if described.platform else described.tower_hz
    return float(usual * np.exp(parameters[_SUPPORT]))


def support_of(described: Described, frequency_hz: float) -> float | Afloat:
    return described.platform.pitching_at(frequency_hz) if described.platform else frequency_hz


def corrected_model(found: Responses, described: Described) -> Corrected:
    hz = found.frequency_hz[found.frequency_hz < _HIGHEST_TURNS * described.rotor_hz]
    plant = described.plant(described.at_pitch(found.pitch_rad or 0.0), hz)
    # Afloat, the accelerometer also feels the platform, which the model's tower leaves out.
    modelled = {"speed": SPEED, "root": ROOT} | (
        {"nod": NOD} if described.platform else {"tower": TOWER}
    )
    names = [name for name in modelled if name in found.names]
    columns, outputs = [found.names.index(name) for name in names], [modelled[n] for n in names]
    twice = np.where(np.isin(outputs, (TOWER, NOD)), -((2 * np.pi * hz[:, None]) ** 2), 1)
    used = [0, *columns]
    values = found.values[: len(hz), used]
    covariance = found.covariance[: len(hz)][:, used][:, :, used]
    # A notch is known only to a share of the level around it, and the model worsens with frequency.
    level = maximum_filter1d(np.abs(values[:, 1:]), 7, axis=0)
    worsening = 1 + (hz[:, None] / (0.5 * _HIGHEST_TURNS * described.rotor_hz)) ** 2
    floor = (_FLOOR * worsening * level)[:, None] ** 2 * np.eye(len(names))
    scale = np.abs(values[:, 1:]).mean(axis=0)[:, None]

    def responses(parameters: Floats) -> Complexes:
        support = support_of(described, support_hz(described, parameters))
        per_pitch = plant.model(support, factors_of(parameters)).per_pitch[outputs].T
        return np.asarray(per_pitch * twice * drive_of(parameters).response(hz)[:, None])

    def residuals(parameters: Floats) -> Floats:
        """The demand's response has an error too, so the weights move with the model."""
        identity = np.broadcast_to(np.eye(len(names)), floor.shape)
        mixing = np.concatenate([-responses(parameters)[..., None], identity], axis=2) / scale
        spread = mixing @ covariance @ mixing.conj().swapaxes(1, 2) + floor / (scale * scale.T)
        white = np.linalg.solve(np.linalg.cholesky(spread / 2), mixing @ values[..., None]).ravel()
        return np.concatenate([white.real, white.imag, (parameters - _EXPECTED) / _DOUBT])

    starts = _EXPECTED + np.outer(np.linspace(-0.6, 0.6, 17), np.arange(len(_DOUBT)) == _SUPPORT)
    start = min(starts, key=lambda one: np.sum(residuals(one) ** 2))
    lowest = np.r_[np.full(_DELAY, -2.0), 0.0, 0.0]
    best = least_squares(residuals, start, bounds=(lowest, 2.0), ftol=1e-4, max_nfev=40)
    misfit, fitted = float(np.mean(best.fun**2)), responses(best.x)
    nudges = 1e-4 * np.diag(_DOUBT)
    return Corrected(
        parameters=best.x,
        misfit=misfit,
        columns=columns,
        responses=fitted,
        slopes=np.array([(responses(best.x + nudge) - fitted) / 1e-4 for nudge in nudges]),
    )
