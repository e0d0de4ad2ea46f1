"""Between values on the three blades and their complex unevenness."""

from collections.abc import Sequence

import numpy as np

from pycore.arrays import Floats
from pycore.logs.revolutions import BLADE_PHASES


def unevenness(values: Sequence[float] | Floats) -> complex:
    return complex(np.asarray(values) @ BLADE_PHASES)


def zero_sum(phasor: complex) -> Floats:
    return np.asarray(2 / 3 * (phasor / BLADE_PHASES).real)


def odd_blade(phasor: complex) -> int:
    """From 0: the one that differs most from the other two."""
    return int(np.abs(zero_sum(phasor)).argmax())


def against_the_pair(phasor: complex) -> Floats:
    """The blades' values, counted from the mean of the two that are most alike."""
    values = zero_sum(phasor)
    return np.asarray(values + 0.5 * values[odd_blade(phasor)])
