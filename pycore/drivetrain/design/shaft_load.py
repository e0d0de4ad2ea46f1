"""Stage 4: the shaft's load in one window of a damper's trial."""

from collections.abc import Sequence

import numpy as np

from pycore.arrays import Floats


def estimated_shaft_torque(
    speed: Floats, demand: Floats, step_s: float, inertia_kg_m2: float, delay_s: float
) -> Floats:
    """What the shaft must give the generator to balance its torque and its acceleration."""
    time = np.arange(len(speed)) * step_s
    applied = np.interp(time - delay_s, time, demand)
    return np.asarray(applied + inertia_kg_m2 * np.gradient(speed, step_s))


def window_load(
    shaft_torque: Floats,
    step_s: float,
    modes_hz: Sequence[float],
    change: tuple[Floats, Floats] | None = None,
) -> float:
    """The standard deviation around the modes, where a wrong model would show.

    Further down, gusts would drown the difference, and in one window a DEL scatters far more.
    `change` is frequencies and a factor on the spectrum, to predict another damper's load.
    """
    from scipy.signal import periodogram

    frequency_hz, spectrum = periodogram(
        shaft_torque, 1 / step_s, ("tukey", 0.25), detrend="linear"
    )
    if change is not None:
        spectrum = spectrum * np.interp(frequency_hz, *change)
    near = (frequency_hz > 0.6 * modes_hz[0]) & (frequency_hz < 1.2 * modes_hz[-1])
    return float(np.sqrt(spectrum[near].sum() * frequency_hz[1]))
