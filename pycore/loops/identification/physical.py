"""Corrects the described turbine's linear model until it gives the measured responses to pitch."""

from dataclasses import dataclass
from itertools import product

import numpy as np
from scipy.ndimage import maximum_filter1d
from scipy.optimize import least_squares

from pycore.arrays import Complexes, Floats
from pycore.loops.identification.model import Described
from pycore.loops.identification.record import Responses
from pycore.turbine.tuning.afloat import Afloat
from pycore.turbine.tuning.fore_aft import NOD, ROOT, SPEED, TOWER, Factors
from pycore.turbine.tuning.pitch_design import Drive

# The model holds up to this many times the rotor's frequency.
HIGHEST_TURNS = 5.0
# Its error in each band, as a share of the response.
_FLOOR = 0.04
# What each parameter is taken to be beforehand, and how surely. First come `Factors`, of which
# those up to `root` are in ln, as the support's frequency is. The last three are times in s.
_BELIEFS = {
    "inertia": (0.0, 0.4),
    "air": (0.0, 0.3),
    "pitch": (0.0, 0.1),
    "tower_mass": (0.0, 0.25),
    "flap_stiffness": (0.0, 0.15),
    "rotor_damping": (0.0, 0.06),
    "root": (0.0, 0.15),
    "wake_lag": (1.0, 0.4),
    "lift_lag": (1.0, 0.6),
    "shaft_twist": (0.8, 0.5),
    "tower_damping": (0.01, 0.02),
    "support": (0.0, 0.4),
    "drive_delay": (0.03, 0.4),
    "drive_period": (0.1, 0.6),
    "speed_delay": (0.0, 0.03),
}
_EXPECTED, _DOUBT = np.transpose(list(_BELIEFS.values()))
_WAKE, _SUPPORT, _DELAY, _PERIOD, _SPEED_DELAY = map(
    list(_BELIEFS).index, ("wake_lag", "support", "drive_delay", "drive_period", "speed_delay")
)
# The lift has a part that leads, which shows as a negative delay.
_LEAST_DELAY_S = -0.1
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
    return Factors(*np.r_[np.exp(parameters[:_WAKE]), parameters[_WAKE:_SUPPORT]].tolist())


def drive_of(parameters: Floats) -> Drive:
    return Drive(1 / max(float(parameters[_PERIOD]), 1e-3), float(parameters[_DELAY]))


def support_hz(described: Described, parameters: Floats) -> float:
    """Of the platform's pitching if it floats, and else of the tower."""
    usual = described.platform.frequencies_hz()[1] if described.platform else described.tower_hz
    return float(usual * np.exp(parameters[_SUPPORT]))


def support_of(described: Described, frequency_hz: float) -> float | Afloat:
    return described.platform.pitching_at(frequency_hz) if described.platform else frequency_hz


def corrected_model(found: Responses, described: Described) -> Corrected:
    hz = found.frequency_hz[found.frequency_hz < HIGHEST_TURNS * described.rotor_hz]
    plant = described.plant(described.at_pitch(found.pitch_rad), hz, found.torque_law)
    # Afloat, the accelerometer also feels the platform, which the model's tower leaves out.
    modelled = {"speed": SPEED, "root": ROOT} | (
        {"nod": NOD} if described.platform else {"tower": TOWER}
    )
    if "fore_aft_1" in described.turbine.locked:
        modelled.pop("tower", None)
    names = [name for name in modelled if name in found.names]
    columns, outputs = [found.names.index(name) for name in names], [modelled[n] for n in names]
    twice = np.where(np.isin(outputs, (TOWER, NOD)), -((2 * np.pi * hz[:, None]) ** 2), 1)
    used = [0, *columns]
    values = found.values[: len(hz), used]
    covariance = found.covariance[: len(hz)][:, used][:, :, used]
    # A notch is known only to a share of the level around it, and the model worsens with frequency.
    level = maximum_filter1d(np.abs(values[:, 1:]), 7, axis=0)
    worsening = 1 + (hz[:, None] / (0.8 * HIGHEST_TURNS * described.rotor_hz)) ** 2
    floor = (_FLOOR * worsening * level)[:, None] ** 2 * np.eye(len(names))
    scale = np.abs(values[:, 1:]).mean(axis=0)[:, None]

    def responses(parameters: Floats) -> Complexes:
        support = support_of(described, support_hz(described, parameters))
        per_pitch = plant.model(support, factors_of(parameters)).per_pitch[outputs].T
        per_pitch[:, 0] *= np.exp(-2j * np.pi * hz * parameters[_SPEED_DELAY])
        return np.asarray(per_pitch * twice * drive_of(parameters).response(hz)[:, None])

    def residuals(parameters: Floats) -> Floats:
        """The demand's response has an error too, so the weights move with the model."""
        identity = np.broadcast_to(np.eye(len(names)), floor.shape)
        mixing = np.concatenate([-responses(parameters)[..., None], identity], axis=2) / scale
        spread = mixing @ covariance @ mixing.conj().swapaxes(1, 2) + floor / (scale * scale.T)
        white = np.linalg.solve(np.linalg.cholesky(spread / 2), mixing @ values[..., None]).ravel()
        return np.concatenate([white.real, white.imag, (parameters - _EXPECTED) / _DOUBT])

    grid = list(product(np.linspace(-0.6, 0.6, 17), (0.0, 0.25, 0.5, 0.8, 1.2)))
    starts = _EXPECTED + grid @ np.eye(len(_DOUBT))[[_SUPPORT, _DELAY]]
    start = min(starts, key=lambda one: np.sum(residuals(one) ** 2))
    lowest = np.r_[np.full(_DELAY, -2.0), _LEAST_DELAY_S, 0.0, -2.0]
    best = least_squares(residuals, start, bounds=(lowest, 2.5), ftol=1e-4, max_nfev=40)
    misfit, fitted = float(np.mean(best.fun**2)), responses(best.x)
    nudges = 1e-4 * np.diag(_DOUBT)
    return Corrected(
        parameters=best.x,
        misfit=misfit,
        columns=columns,
        responses=fitted,
        slopes=np.array([(responses(best.x + nudge) - fitted) / 1e-4 for nudge in nudges]),
    )
