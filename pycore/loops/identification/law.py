"""The controller's linear law at the record's mean demand, from what it sensed and answered.

A controller has no noise of its own, so the wind's swings show its law as well as the test's do.
The rate of its answer is regressed on the sensors, each through a bank of filters. Two things are
not linear. A gain schedule gets terms of its own, which vanish at the mean demand. Limits act in
bursts, so the times that the law does not explain lose their weight.

What the rest still has in common with the test signal came by a path that was not logged.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from pycore.arrays import Complexes, Floats, Mask
from pycore.loops.identification.rational import basis_of

_PAIRS_PER_OCTAVE, _DAMPING = 2.0, 0.35
# A schedule is built from signals that are filtered once or more, with this lag in turns.
_LAG_TURNS = 0.15
_ROUNDS = 12
# In a steady wind a schedule's terms can mimic the linear ones, and so are held back more.
_RIDGE, _OTHERS_RIDGE = 1e-7, 1e-4
# A miss of this share is no burst. In a steady wind, a time that is lost is a frequency that is.
_LEAST_MISS = 0.03
# An answer counts as no less than this share of the test signal, for a loop that is absent.
_LEAST_ANSWER = 0.05


class Stretch(NamedTuple):
    """Unbroken samples. `sensed` is sensor × time, and starts with the one that is controlled."""

    test: Floats
    demand: Floats
    answer: Floats
    sensed: Floats
    azimuth: Floats


@dataclass(frozen=True)
class Law:
    """`weights` is case × input × filter: the likeliest case, and then drawn ones.

    The inputs are the sensors and the test signal. `unexplained` is the RMS share of the answer
    that the law misses at a usual time.
    """

    band_hz: tuple[float, float]
    poles: Floats
    weights: Floats
    unexplained: float

    def response(self, frequency_hz: Floats) -> Complexes:
        """Case × frequency × input."""
        return np.asarray(_filters(self.poles, frequency_hz) @ self.weights.swapaxes(1, 2))


def fit_law(
    stretches: Sequence[Stretch],
    step_s: float,
    turn_s: float,
    band_hz: tuple[float, float],
    draws: int,
) -> Law:
    low_hz, high_hz = band_hz
    count = round(_PAIRS_PER_OCTAVE * np.log2(0.65 * high_hz / low_hz)) + 1
    pairs = [(at, _DAMPING) for at in np.geomspace(2 * low_hz, 1.3 * high_hz, count)]
    poles = np.log(np.array([(low_hz, 1.2), *pairs]) * [2 * np.pi, 1])
    centre = np.concatenate([one.demand[one.test != 0] for one in stretches]).mean()
    usual = np.concatenate([one.sensed for one in stretches], axis=1).mean(axis=1, keepdims=True)
    parts = [
        _regressors(
            one._replace(demand=one.demand - centre, sensed=one.sensed - usual),
            *(poles, step_s, turn_s, band_hz),
        )
        for one in stretches
    ]
    plays, answer, linear, others, tested = (np.hstack(rows) for rows in zip(*parts, strict=True))
    samples = sum(len(one.test) for one in stretches)
    turn = max(round(turn_s / step_s * len(answer) / samples), 1)

    def level(signal: Floats) -> Floats:
        return np.convolve(signal**2, np.ones(turn) / turn, "same")

    whole = np.median((level(answer) + level(_LEAST_ANSWER * tested[1]))[plays]) + 1e-200
    ridges = np.repeat([_RIDGE, _OTHERS_RIDGE], [len(linear), len(others)])
    problem, trust = _Regression(np.vstack([linear, others]), answer, ridges), 1.0 * plays
    for _ in range(_ROUNDS):
        missed = level(problem.solve(trust))
        usual_miss = np.median(missed[plays])
        allowed = max(usual_miss, _LEAST_MISS**2 * whole)
        trust = plays * (allowed / (allowed + missed)) ** 2
    unlogged = _Regression(tested, problem.solve(trust), np.full(len(tested), _RIDGE))
    unlogged.solve(trust)
    weights = [problem.drawn(draws, 2 * turn)[:, : len(linear)], unlogged.drawn(draws, 2 * turn)]
    shape = draws + 1, len(usual) + 1, -1
    return Law(
        band_hz, poles, np.hstack(weights).reshape(shape), float(np.sqrt(usual_miss / whole))
    )


def _filters(poles: Floats, frequency_hz: Floats) -> Complexes:
    """An integrator, and then the pairs' basis."""
    return np.column_stack([1 / (2j * np.pi * frequency_hz), basis_of(poles, frequency_hz)])


def _regressors(
    stretch: Stretch, poles: Floats, step_s: float, turn_s: float, band_hz: tuple[float, float]
) -> tuple[Mask, Floats, Floats, Floats, Floats]:
    """When the test plays; the answer's rate; and its linear, other and test signal's rows."""
    low_hz, high_hz = band_hz
    count = len(stretch.test)
    padded = 2 ** int(np.ceil(np.log2(count + 2 / (low_hz * step_s))))
    bins = min(round(2.5 * high_hz * padded * step_s), padded // 2)
    hz = np.maximum(np.arange(bins + 1) / (padded * step_s), 1e-9)
    s = 2j * np.pi * hz
    # The padding returns to the first sample early, so that the filters start settled.
    back = np.interp(np.arange(padded - count), [0, 0.3 * (padded - count)], [1, 0])

    def spectrum(signals: Floats) -> Complexes:
        first, last = signals[..., :1], signals[..., -1:]
        closed = np.concatenate([signals, first + (last - first) * back], axis=-1)
        return np.asarray(np.fft.rfft(closed)[..., : bins + 1] / (1 + (hz / high_hz) ** 8))

    def series(spectra: Complexes) -> Floats:
        """Resampled, as rows."""
        rows = np.fft.irfft(spectra).reshape(-1, 2 * bins) * (2 * bins / padded)
        return np.asarray(rows[:, : 2 * bins * count // padded])

    def products(first: Floats, second: Floats) -> Floats:
        return np.asarray(first[:, None] * second).reshape(-1, first.shape[1])

    rates, sensed = _filters(poles, hz).T * s, spectrum(stretch.sensed)
    lags = (1 + s * _LAG_TURNS * turn_s) ** -np.arange(4.0)[:, None]
    # A schedule may go by the controller's own demand, or by what is applied.
    applied, own = spectrum(np.array([stretch.demand, stretch.demand - stretch.test]))
    places = np.vstack([applied * lags[:3], own * lags[:2]])
    place, errors, slopes = (
        series(places[2]),
        series(sensed[0] * lags),
        series(sensed[0] * lags * s),
    )
    turning = np.outer([1, 3], stretch.azimuth)  # a trim, and the blades' passing
    others = [
        products(series(places * s), errors),
        products(series(places), slopes),
        place * errors,
        place**2 * np.vstack([errors, slopes]),
        place ** np.c_[:2],
        series(spectrum(np.vstack([np.cos(turning), np.sin(turning)]))),
    ]
    return (
        series(spectrum(1.0 * (stretch.test != 0)))[0] > 0.5,
        series(spectrum(stretch.answer) * s)[0],
        series(sensed[:, None] * rates),
        np.vstack(others),
        series(spectrum(stretch.test) * rates),
    )


class _Regression:
    """Weighted least squares of `target` on `rows`."""

    def __init__(self, rows: Floats, target: Floats, ridges: Floats) -> None:
        self._ridges = np.diag(ridges)
        self._scale = np.sqrt(np.mean(rows**2, axis=1)) + 1e-300
        self._rows, self._target = rows / self._scale[:, None], target

    def solve(self, trust: Floats) -> Floats:
        """What is left of the target."""
        self._weighted = self._rows * trust
        self._square = self._weighted @ self._rows.T + trust.sum() * self._ridges
        self._best = np.linalg.solve(self._square, self._weighted @ self._target)
        return np.asarray(self._target - self._best @ self._rows)

    def drawn(self, count: int, block: int) -> Floats:
        """The last solution, and others in which each block's residuals are drawn afresh."""
        left = self._target - self._best @ self._rows
        scores = np.add.reduceat(self._weighted * left, np.arange(0, len(left), block), axis=1)
        # Those alone would show no error in what no trusted time tells of.
        usual = np.sqrt(np.median(left**2))
        scores = np.hstack([scores, usual * np.linalg.cholesky(self._square)])
        noise = np.random.default_rng(2).standard_normal((scores.shape[1], count))
        moves = np.linalg.solve(self._square, scores @ noise).T
        return np.asarray(np.vstack([self._best, self._best + moves]) / self._scale)
