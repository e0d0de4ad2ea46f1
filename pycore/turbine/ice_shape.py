"""How Germanischer Lloyd's guideline spreads ice: rising from root to mid-span, then constant."""

import numpy as np

from pycore.arrays import Floats

# Mass per length at equal steps from root to tip, as a share of the outer half's.
GL_PROFILE = np.array([0.0, 1.0, 1.0])
_PLACES = np.linspace(0.0, 1.0, len(GL_PROFILE))
GL_MEAN = float(np.trapezoid(GL_PROFILE, _PLACES))


def gl_shape(fraction: Floats) -> Floats:
    """The profile at these fractions of the blade's length."""
    return np.asarray(np.interp(fraction, _PLACES, GL_PROFILE))
