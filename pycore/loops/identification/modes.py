"""The tower's and the platform's modes among the fitted poles, with the loop closed and open."""

from dataclasses import dataclass

import numpy as np

from pycore.arrays import Floats
from pycore.loops.identification.model import Described
from pycore.loops.identification.physical import Corrected
from pycore.loops.identification.rational import Rational
from pycore.loops.identification.record import Responses

_MOST_DAMPING, _MOST_DAMPING_SD = 0.7, 0.15
# With a larger error, as a share, noise splits the mode, and its sharper half reads too light.
_MOST_DAMPING_SHARE = 0.18
# A shorter test passes a mode once or twice, and one gust can then pass for its response.
_SHORTEST_S = 300.0


@dataclass(frozen=True)
class Mode:
    """`open_` figures are those with the pitch held."""

    name: str
    frequency_hz: float
    damping_ratio: float
    open_frequency_hz: float
    open_damping_ratio: float
    frequency_sd_hz: float
    damping_ratio_sd: float
    open_frequency_sd_hz: float
    open_damping_ratio_sd: float


def spread_of(samples: Floats) -> Floats:
    """A standard deviation along the first axis that a few wild draws do not swell."""
    return np.asarray(np.diff(np.quantile(samples, [0.16, 0.84], axis=0), axis=0)[0] / 2)


def modes_of(
    best: Rational,
    draws: list[Rational],
    found: Responses,
    physical: Corrected | None,
    described: Described,
) -> list[Mode]:
    """A mode that the record does not place is left out."""
    if found.duration_s < _SHORTEST_S and not found.steadiness:
        return []
    sought = {"tower": ("tower", 0.55 * described.tower_hz, 1.8 * described.tower_hz)}
    if described.platform:
        sought["platform pitch"] = "nod", 0.018, 0.08
    hz, damping = np.exp(best.poles.T) / [[2 * np.pi], [1]]
    modes, names = [], found.names
    for name, (signal, low_hz, high_hz) in sought.items():
        fitting = (low_hz < hz) & (hz < high_hz) & (damping < _MOST_DAMPING)
        if signal in names and fitting.any():
            peaks = np.hypot(*best.weights[names.index(signal), 1:].reshape(2, -1)) / damping
            pair = int(np.argmax(peaks * fitting))
            sd = spread_of(np.array([_figures(one, pair) for one in draws]))
            figures = _figures(best, pair)
            if physical and names.index(signal) in physical.columns:
                off = _peak_mismatch(best, found, physical, names.index(signal), (low_hz, high_hz))
                sd[1::2] = np.maximum(sd[1::2], off * np.abs(figures[1::2]))
            is_sharp = (sd < _MOST_DAMPING_SHARE * np.abs(figures))[1::2].any()
            if sd[1] < _MOST_DAMPING_SD and is_sharp:
                modes.append(Mode(name, *figures, *sd.tolist()))
    return modes


def _peak_mismatch(
    best: Rational, found: Responses, physical: Corrected, column: int, band_hz: tuple[float, float]
) -> float:
    """In ln, between the two fits of the plant. A peak goes inversely with its damping."""
    hz = found.frequency_hz[: len(physical.responses)]
    inside = hz.clip(*band_hz) == hz
    if not inside.any():
        return 0.0
    closed = best.response(hz[inside])
    modelled = physical.responses[inside, physical.columns.index(column)]
    return float(
        abs(np.log(np.abs(closed[:, column] / closed[:, 0]).max() / np.abs(modelled).max()))
    )


def _figures(model: Rational, pair: int) -> list[float]:
    omega, damping = np.exp(model.poles[pair])
    closed = omega * (-damping + 1j * np.sqrt(max(1 - damping**2, 0.0)))
    poles = model.open_loop_poles()
    opened = poles[np.argmin(np.abs(poles - closed))]
    figures = omega / (2 * np.pi), damping, abs(opened) / (2 * np.pi), -opened.real / abs(opened)
    return list(map(float, figures))
