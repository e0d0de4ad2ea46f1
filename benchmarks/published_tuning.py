"""The grid search and four costs of Mathiopoulos (2011), as a baseline for our tuning.

It follows the thesis's text where its listings slip, and keeps what the thesis lacks: there is
no bound on power ripple and no demand for stability. It is given our identified model, so it
does not suffer from the thesis's identification, to which the thesis lays most failures.
"""

from collections.abc import Callable
from typing import Any

import control
import numpy as np
from scipy.signal import find_peaks

from pycore.arrays import Complexes, Floats
from pycore.drivetrain.model import band_pass

WIDTH, TELLTALE_WIDTH = 0.45, 0.29
_STEPS = [0.04, 0.07, 0.10, 0.15]

Cost = Callable[[Floats], Floats]
# Of each counted pole, from its damping ratio. The first two charge once for a pair.
_CHARGES: list[Cost] = [
    lambda d: np.array([1000, 100, 10, 1, 0.1])[np.digitize(d, _STEPS)] / 2,
    lambda d: np.array([1000, 100, 10, 1, 1.0])[np.digitize(d, _STEPS)] / 2,
    lambda d: np.where(d <= 0, 5000, 3200 * np.exp(-58.13 * np.clip(d, 0, 0.2))),
    lambda d: np.where(d <= 0, 5000, 3000 * np.exp(-2 * np.clip(d, 0, 0.2))),
]


def _poles(plant: Any, candidates: Floats) -> Complexes:
    """For rows of gain, frequency in rad/s and width."""
    gain, omega, width = candidates.T
    size = plant.nstates
    closed = np.zeros((len(candidates), size + 2, size + 2))
    closed[:, :size, :size] = plant.A
    closed[:, :size, -1] = np.outer(2 * gain * width * omega, plant.B[:, 0])
    closed[:, -2, -1] = 1
    closed[:, -1, :size] = plant.C[0]
    closed[:, -1, -2], closed[:, -1, -1] = -(omega**2), -2 * width * omega
    return np.asarray(np.linalg.eigvals(closed))


def _costs(poles: Complexes, low: float, high: float) -> Floats:
    natural = np.maximum(np.abs(poles), 1e-12)
    damping = -poles.real / natural
    counted = (natural > 0.5 * low) & (natural < 1.5 * high) & (damping < 1 - 1e-9)
    costs = np.array([(charge(damping) * counted).sum(axis=1) for charge in _CHARGES])
    costs[:2] -= 0.001 * damping.sum(axis=1)
    return costs


def _grid(*axes: Any) -> Floats:
    return np.stack(np.meshgrid(*axes), axis=-1).reshape(-1, 3)


def published_damper(tuning: dict[str, Any], three_p_rad_s: float) -> tuple[float, float, float]:
    """Gain, frequency in Hz and width, from the state-space model of one of our tunings."""
    model = tuning["state_space"]
    late = control.ss(control.tf(*control.pade(max(tuning["delay_s"], 1e-4), 2)))
    plant = control.ss(model["a"], model["b"], model["c"], 0) * late
    omega = np.linspace(1.1 * three_p_rad_s, 50, 5001)
    response = plant(1j * omega)
    peaks = find_peaks(np.abs(response))[0]
    peaks = omega[peaks[np.abs(response[peaks]) >= 0.02 * np.abs(response[peaks]).max()]]
    low, high = peaks[[0, -1]] if len(peaks) > 1 else peaks[0] * np.array([0.9, 1.1])

    coarse = _grid(np.arange(0.5, 7001, 100), np.linspace(low, high, 81), [TELLTALE_WIDTH, WIDTH])
    winners = coarse[_costs(_poles(plant, coarse), low, high).argmin(axis=1)]
    finalists = []
    for which, (gain, centre, width) in enumerate(winners):
        if width == WIDTH or (which == 0 and WIDTH not in winners[:, 2]):
            gains = np.maximum(gain + np.linspace(-70, 70, 11), 0.5)
            fine = _grid(gains, centre + 0.02 * (high - low) * np.linspace(-1, 1, 5), [WIDTH])
            finalists.append(fine[_costs(_poles(plant, fine), low, high)[which].argmin()])

    def peak_score(candidate: Floats) -> float:
        closed = np.abs(response / (1 - response * band_pass(candidate[None], omega)))
        at = find_peaks(closed)[0]
        return float(np.sum(20 * np.log10(closed[at]) / omega[at]))

    gain, centre, width = min(finalists, key=peak_score)
    return float(gain), float(centre / (2 * np.pi)), float(width)
