"""The controller's linear law at the record's mean demand, from what it sensed and answered.

A controller has no noise of its own, so the wind's swings show its law as well as the test's do.
The rate of its answer is regressed on the sensors, each through a bank of broad filters. A narrow
notch gets a filter of its own. Two things are not linear. A gain schedule has further terms, which
vanish at the mean demand. Limits act in bursts, so the times that the law does not explain lose
their weight.

What the rest still has in common with the test signal came by a path that was not logged.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from pycore.arrays import Complexes, Floats
from pycore.loops.identification.rational import basis_of
from pycore.loops.identification.regression import Regression

_PAIRS_PER_OCTAVE, _DAMPING = 2.0, 0.35
# A narrow filter is added if it leaves no more than this share of the miss, in power.
_MOST_NOTCHES, _WORTH_A_NOTCH, _NOTCH_DAMPING = 3, 0.75, (0.004, 0.2)
# A schedule is built from signals that are filtered once or more, with this lag in turns.
_LAG_TURNS = 0.15
_ROUNDS = 10
# In a steady wind a schedule's terms can mimic the linear ones, and so are held back more.
_RIDGE, _OTHERS_RIDGE = 1e-7, 1e-4
# A miss of this share is no burst. In a steady wind, a time that is lost is a frequency that is.
_LEAST_MISS = 0.03
# An answer counts as no less than this share of the test signal, for a loop that is absent.
_LEAST_ANSWER = 0.05


class Stretch(NamedTuple):
    """Unbroken samples. `sensed` is sensor × time, and starts with the one that is controlled.

    `phases` has a row for each sine that the demand may hold of its own, as a trim does.
    """

    test: Floats
    demand: Floats
    answer: Floats
    sensed: Floats
    phases: Floats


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
    centred = [
        one._replace(demand=one.demand - centre, sensed=one.sensed - usual) for one in stretches
    ]
    parts = [_Filtered(one, step_s, band_hz) for one in centred]

    def joined(rows: Callable[[_Filtered], Floats]) -> Floats:
        return np.hstack([rows(part) for part in parts])

    def level(signal: Floats) -> Floats:
        return np.convolve(signal**2, np.ones(turn) / turn, "same")

    plays, answer, test = joined(_Filtered.signals)
    others, plays = joined(lambda part: part.others(_LAG_TURNS * turn_s)), plays > 0.5
    row_s = step_s * sum(len(one.test) for one in stretches) / len(answer)
    turn, trust = max(round(turn_s / row_s), 1), 1.0 * plays
    whole = np.median((level(answer) + level(_LEAST_ANSWER * test))[plays]) + 1e-200
    for notches in range(_MOST_NOTCHES + 1):
        linear = np.hstack([part.through(poles, part.sensed) for part in parts])
        ridges = np.repeat([_RIDGE, _OTHERS_RIDGE], [len(linear), len(others)])
        for _ in range(_ROUNDS):
            fitted = Regression(np.vstack([linear, others]), answer, trust, ridges)
            missed = level(fitted.left)
            usual_miss = np.median(missed[plays])
            allowed = max(usual_miss, _LEAST_MISS**2 * whole)
            trust = plays * (allowed / (allowed + missed)) ** 2
        is_done = notches == _MOST_NOTCHES or usual_miss < (0.3 * _LEAST_MISS) ** 2 * whole
        if is_done or (pair := _notch(fitted, parts, trust, row_s, band_hz)) is None:
            break
        poles = np.vstack([poles, pair])
    tested = joined(lambda part: part.through(poles, part.test))
    unlogged = Regression(tested, fitted.left, trust, _RIDGE)
    weights = [fitted.drawn(draws, 2 * turn)[:, : len(linear)], unlogged.drawn(draws, 2 * turn)]
    by_input = np.hstack(weights).reshape(draws + 1, len(usual) + 1, -1)
    return Law(band_hz, poles, by_input, float(np.sqrt(usual_miss / whole)))


def _filters(poles: Floats, frequency_hz: Floats) -> Complexes:
    """An integrator, and then the pairs' basis."""
    return np.column_stack([1 / (2j * np.pi * frequency_hz), basis_of(poles, frequency_hz)])


class _Filtered:
    """A stretch's spectra within the band, which give rows at a rate that suits the band."""

    def __init__(self, stretch: Stretch, step_s: float, band_hz: tuple[float, float]) -> None:
        low_hz, high_hz = band_hz
        self._stretch, count = stretch, len(stretch.test)
        self._padded = padded = 2 ** int(np.ceil(np.log2(count + 2 / (low_hz * step_s))))
        bins = min(round(2.5 * high_hz * padded * step_s), padded // 2)
        self._hz = np.maximum(np.arange(bins + 1) / (padded * step_s), 1e-9)
        self._s, self._passed = 2j * np.pi * self._hz, 1 / (1 + (self._hz / high_hz) ** 8)
        self.sensed, self.test = self._spectrum(stretch.sensed), self._spectrum(stretch.test[None])

    def _spectrum(self, signals: Floats) -> Complexes:
        first, last = signals[:, :1], signals[:, -1:]
        # The padding returns to the first sample early, so that the filters start settled.
        lacking = self._padded - signals.shape[1]
        back = np.interp(np.arange(lacking), [0, 0.3 * lacking], [1, 0])
        closed = np.hstack([signals, first + (last - first) * back])
        return np.asarray(np.fft.rfft(closed)[:, : len(self._hz)] * self._passed)

    def _rows(self, spectra: Complexes) -> Floats:
        count = 2 * (len(self._hz) - 1)
        rows = np.fft.irfft(spectra).reshape(-1, count) * (count / self._padded)
        return np.asarray(rows[:, : count * len(self._stretch.test) // self._padded])

    def signals(self) -> Floats:
        """Whether the test plays, and the rates of the answer and of the test signal."""
        plays, answer = self._spectrum(np.array([self._stretch.test != 0, self._stretch.answer]))
        return self._rows(np.vstack([plays, answer * self._s, self.test * self._s]))

    def through(self, poles: Floats, inputs: Complexes, skipped: int = 0) -> Floats:
        """The rate of each input through each filter, but for the first that are `skipped`."""
        return self._rows(inputs[:, None] * _filters(poles, self._hz).T[skipped:] * self._s)

    def others(self, lag_s: float) -> Floats:
        """A schedule's terms, which may go by the applied demand or the controller's own."""
        stretch, s = self._stretch, self._s
        lags = (1 + s * lag_s) ** -np.arange(4.0)[:, None]
        applied, own = self._spectrum(np.array([stretch.demand, stretch.demand - stretch.test]))
        places = np.vstack([applied * lags[:3], own * lags[:2]])
        errors, slopes = (self._rows(self.sensed[0] * lags * rate) for rate in (1, s))
        place = self._rows(places[2])
        sines = self._spectrum(np.vstack([np.cos(stretch.phases), np.sin(stretch.phases)]))
        return np.vstack(
            [
                *(self._rows(places * s)[:, None] * errors),
                *(self._rows(places)[:, None] * slopes),
                place * errors,
                place**2 * np.vstack([errors, slopes]),
                place ** np.c_[:2],
                self._rows(sines),
            ]
        )


def _notch(
    fitted: Regression,
    parts: list[_Filtered],
    trust: Floats,
    row_s: float,
    band_hz: tuple[float, float],
) -> Floats | None:
    """The pair of poles that explains most of what is left, if that is much."""
    from scipy.optimize import minimize  # not at the controller's start

    def left(pair: Floats) -> float:
        rows = [part.through(pair[None], part.sensed, skipped=2) for part in parts]
        return fitted.share_left_with(np.hstack(rows))

    hz = np.fft.rfftfreq(len(trust), row_s)
    power = np.convolve(np.abs(np.fft.rfft(trust * fitted.left)) ** 2, np.ones(5), "same")
    power *= hz.clip(*band_hz) == hz
    starts = []
    for _ in range(4):
        peak_hz = hz[power.argmax()].clip(*band_hz)
        starts += [np.log([2 * np.pi * peak_hz, damping]) for damping in (0.015, 0.06)]
        power *= np.abs(hz / peak_hz - 1) > 0.05
    start = min(starts, key=left)
    if left(start) > np.sqrt(_WORTH_A_NOTCH):
        return None
    bounds = np.log([2 * np.pi * np.array(band_hz), _NOTCH_DAMPING])
    simplex = start - np.array([[0, 0], [0.015, 0], [0, 0.6]])
    options = {"initial_simplex": simplex.clip(*bounds.T), "maxfev": 60}
    best = minimize(left, start, method="Nelder-Mead", bounds=bounds, options=options)
    return np.asarray(best.x) if best.fun < _WORTH_A_NOTCH else None
