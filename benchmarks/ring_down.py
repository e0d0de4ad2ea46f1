"""Modes of a free vibration, by the matrix pencil method (Hua and Sarkar 1990)."""

import numpy as np
from scipy.linalg import hankel

from pycore.logs.log import Log


def strongest_mode(log: Log, signal: str, low_hz: float, high_hz: float) -> tuple[float, float]:
    """Frequency in Hz and damping ratio of the decaying mode with most energy in the band."""
    stride = max(round(0.05 / log.step_s), 1)
    values, step_s = log.between(0.5)[signal][::stride], log.step_s * stride
    values = values - values.mean()
    rows = len(values) // 2
    basis = np.linalg.svd(hankel(values[:rows], values[rows - 1 :]), full_matrices=False)[0][:, :40]
    roots = np.linalg.eigvals(np.linalg.pinv(basis[:-1]) @ basis[1:]).astype(complex)
    waves = roots ** np.arange(len(values))[:, None]
    energy = np.linalg.norm(waves * np.linalg.lstsq(waves, values + 0j)[0], axis=0)
    poles = np.log(roots) / step_s
    frequency, damping = np.abs(poles) / (2 * np.pi), -poles.real / np.abs(poles)
    # Rotor harmonics are forced, and so do not decay.
    wanted = (frequency > low_hz) & (frequency < high_hz) & (damping > 0.002) & (damping < 0.3)
    best = np.argmax(energy * wanted)
    return float(frequency[best]), float(damping[best])
