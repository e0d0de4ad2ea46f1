"""Fits one set of poles to all the closed loop's responses, by maximum likelihood.

The wind disturbs all signals at once, so weighting by the inverse of their covariance lets each one
clean the others. Pairs of poles are added while they explain more than chance would.

The wind drowns the lowest frequencies. For pitch, the corrected physical model is a further
measurement of the plant there, with an error that is smooth in frequency.
"""

import numpy as np
from scipy.ndimage import median_filter
from scipy.optimize import least_squares

from pycore.arrays import Complexes, Floats
from pycore.loops.identification.physical import Corrected
from pycore.loops.identification.rational import Rational, basis_of
from pycore.loops.identification.record import BAND_SHARE, Responses

# No turbine is more linear than this, as a share of each response.
_FLOOR = 0.015
_MOST_PAIRS, _GAIN_PER_PARAMETER = 11, 2.0
_DAMPING_RANGE = 0.5 * BAND_SHARE, 4.0
# The physical model's error: a smooth part, its reach in ln f, and a part for each band.
_MODEL_SHARE, _MODEL_REACH, _ROUGH_SHARE = 0.07, 1.0, 0.08
# The order and the noise are themselves estimates. This makes the errors cover the truth.
_WIDENING = 1.3


def fit_responses(
    found: Responses, physical: Corrected | None, draws: int
) -> tuple[Rational, list[Rational]]:
    """The likeliest model, and others that the errors leave as likely."""
    problem = _Problem(found, physical)
    hz, per_pair = found.frequency_hz, 2 * len(found.names) + 2
    candidates = [
        np.log([2 * np.pi * at, damping])
        for damping, count in ((0.03, 90), (0.12, 36), (0.6, 12))
        for at in np.geomspace(hz[0], 1.1 * hz[-1], count)
    ]
    poles: Floats = np.zeros((0, 2))
    misfit = np.inf
    while len(poles) < min(_MOST_PAIRS, len(hz) // 4):
        trials = [np.vstack([poles, one]) for one in candidates]
        trials.sort(key=problem.misfit)
        better = min(map(problem.refined, trials[:3:2]), key=problem.misfit)
        lowered = problem.misfit(better)
        if misfit - lowered < _GAIN_PER_PARAMETER * per_pair * problem.spread(better):
            break
        poles, misfit = better, lowered
    return problem.drawn(poles, draws)


def _likely_demand(found: Responses, physical: Corrected) -> Complexes:
    """Only to size the model's errors: what the controller's answer to speed would give."""
    values = found.values[: len(physical.responses)]
    demand = 1 / (1 - (values[:, 0] - 1) / values[:, 1] * physical.responses[:, 0])
    parts = (median_filter(part, 7, mode="nearest") for part in (demand.real, demand.imag))
    return np.asarray(next(parts) + 1j * next(parts))


def _real(rows: Complexes) -> Floats:
    return np.concatenate([rows.real, rows.imag])


class _Problem:
    """For given poles the weights follow by linear least squares."""

    def __init__(self, found: Responses, physical: Corrected | None) -> None:
        self._hz, self._scale = found.frequency_hz, np.abs(found.values).mean(axis=0)
        self._values = found.values / self._scale
        floor = (_FLOOR * (np.abs(self._values) + 0.03)) ** 2
        covariance = found.covariance / np.outer(self._scale, self._scale)
        covariance = covariance + floor[:, None] * np.eye(len(self._scale))
        # Real and imaginary parts each have half the variance.
        self._whitening = np.linalg.inv(np.linalg.cholesky(covariance / 2))
        self._target = _real((self._whitening @ self._values[..., None]).ravel())
        self._ties = np.zeros((0, self._values.size), complex)
        if physical:
            self._ties = self._tied(physical, _likely_demand(found, physical))
            self._target = np.r_[self._target, np.zeros(len(self._ties))]
        self._ties_by_signal = self._ties.reshape(-1, *self._values.shape).swapaxes(1, 2).copy()
        low, high = np.log(2 * np.pi * self._hz[[0, -1]] * [0.4, 2.5])
        self._bounds = np.array([[low, high], np.log(_DAMPING_RANGE)])

    def _tied(self, physical: Corrected, demand: Complexes) -> Complexes:
        """Times the responses, its real part is the whitened misfit of T − G · T(demand)."""
        bands, signals = slice(0, len(physical.responses), 2), len(self._scale)
        at = np.arange(len(self._hz))[bands]
        per_demand = self._scale[0] / self._scale[physical.columns]
        plant = physical.responses[bands] * per_demand
        rows = np.zeros((*plant.shape, len(self._hz), signals), complex)
        for output, column in enumerate(physical.columns):
            rows[np.arange(len(at)), output, at, column] = 1
            rows[np.arange(len(at)), output, at, 0] = -plant[:, output]
        demand = demand[at, None] / self._scale[0]
        sizes = (plant * demand).ravel()
        apart = np.subtract.outer(*[np.log(self._hz[at])] * 2) / _MODEL_REACH
        kernel = _MODEL_SHARE**2 * np.exp(-0.5 * apart**2) + _ROUGH_SHARE**2 * np.eye(len(at))
        errors = np.kron(kernel, np.eye(plant.shape[1])) * np.outer(sizes, sizes.conj())
        errors += np.diag(np.tile(0.01 * np.abs(plant * demand).mean(axis=0), len(at)) ** 2)
        spread = np.block([[errors.real, -errors.imag], [errors.imag, errors.real]]) / 2
        slopes = _real((physical.slopes[:, bands] * per_demand * demand).reshape(-1, sizes.size).T)
        rows = rows.reshape(sizes.size, -1)
        root = np.linalg.cholesky(spread + slopes @ slopes.T)
        return np.asarray(np.linalg.solve(root, np.vstack([rows, -1j * rows])))

    def _misfits(self, changes: Complexes) -> Floats:
        """Whitened, for band × signal × case."""
        measured = _real((self._whitening @ changes).reshape(self._values.size, -1))
        return np.vstack([measured, (self._ties @ changes.reshape(self._values.size, -1)).real])

    def _solved(self, poles: Floats) -> tuple[Floats, Floats, Floats]:
        """The design matrix, the inverse of its square, and the weights."""
        basis = basis_of(poles, self._hz)
        measured = (self._whitening[..., None] * basis[:, None, None]).reshape(
            self._values.size, -1
        )
        tied = (self._ties_by_signal @ basis).real.reshape(len(self._ties), measured.shape[1])
        design = np.vstack([_real(measured), tied])
        square = design.T @ design
        inverse = np.linalg.inv(square + 1e-9 * np.diag(np.diag(square)))
        return design, inverse, inverse @ (design.T @ self._target)

    def _residuals(self, flat: Floats) -> Floats:
        design, _, weights = self._solved(flat.reshape(-1, 2))
        return np.asarray(design @ weights - self._target)

    def _per_pole(self, poles: Floats, weights: Floats) -> Floats:
        """The residuals' slopes with the weights held."""
        slopes, per_signal = [], weights.reshape(len(self._scale), -1).T
        basis = basis_of(poles, self._hz)
        for nudge in 1e-6 * np.eye(poles.size):
            change = (basis_of(poles + nudge.reshape(-1, 2), self._hz) - basis) @ per_signal / 1e-6
            slopes.append(change)
        return self._misfits(np.stack(slopes, axis=-1))

    def _jacobian(self, flat: Floats) -> Floats:
        """Kaufman's, for variable projection."""
        design, inverse, weights = self._solved(poles := flat.reshape(-1, 2))
        slopes = self._per_pole(poles, weights)
        return np.asarray(slopes - design @ (inverse @ (design.T @ slopes)))

    def misfit(self, poles: Floats) -> float:
        return float(np.sum(self._residuals(poles.ravel()) ** 2))

    def spread(self, poles: Floats) -> float:
        """The misfit for each degree of freedom, and no less than noise alone would leave."""
        used = (2 * len(poles) + 1) * len(self._scale) + poles.size
        return max(self.misfit(poles) / (len(self._target) - used), 1.0)

    def refined(self, poles: Floats) -> Floats:
        low, high = np.tile(self._bounds, (len(poles), 1)).T
        start = poles.ravel().clip(low + 1e-6, high - 1e-6)
        best = least_squares(
            self._residuals, start, self._jacobian, (low, high), ftol=1e-3, max_nfev=25
        )
        return np.asarray(best.x.reshape(-1, 2))

    def drawn(self, poles: Floats, count: int) -> tuple[Rational, list[Rational]]:
        """Each draw moves the poles within their errors, and fits the weights to fresh noise."""
        size, random = _WIDENING * np.sqrt(self.spread(poles)), np.random.default_rng(0)
        slopes = self._jacobian(poles.ravel()) / size
        # A pole that the data hardly place stays within a factor of about 1.5.
        root = np.linalg.cholesky(np.linalg.inv(slopes.T @ slopes + 6 * np.eye(poles.size)))

        def model(at: Floats, noise: float) -> Rational:
            design, inverse, weights = self._solved(at)
            weights = weights + noise * inverse @ (design.T @ random.standard_normal(len(design)))
            return Rational(at, weights.reshape(len(self._scale), -1) * self._scale[:, None])

        moves = (root @ random.standard_normal((poles.size, count))).T.reshape(count, -1, 2)
        return model(poles, 0.0), [model(poles + move, size) for move in moves]
