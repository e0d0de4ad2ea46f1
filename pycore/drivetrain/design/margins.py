"""How far a damper stays from instability, on every model that the drivetrain might be."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import product

import numpy as np

from pycore.arrays import Floats
from pycore.drivetrain.model import Model, band_pass


@dataclass(frozen=True)
class Spread:
    """The ranges to allow for: factors on the modes' figures, and the delay itself."""

    frequency: tuple[float, float]
    least_damping: float
    most_gain: float
    delay_s: tuple[float, float]


def corners(model: Model, spread: Spread) -> list[Model]:
    """Each end of frequency and of delay, at the least damping and the most gain."""
    return [
        replace(
            model,
            delay_s=delay_s,
            modes=tuple(
                replace(
                    mode,
                    frequency_hz=mode.frequency_hz * factor,
                    damping_ratio=mode.damping_ratio * spread.least_damping,
                    gain=mode.gain * spread.most_gain,
                )
                for mode in model.modes
            ),
        )
        for factor, delay_s in product(spread.frequency, spread.delay_s)
    ]


class Margins:
    def __init__(self, models: Sequence[Model]) -> None:
        self._frequency_hz = np.array([_nyquist_grid(model) for model in models])
        self._plants = np.array(list(map(Model.response, models, self._frequency_hz)))

    def least(self, settings: Floats) -> float:
        """The least distance of any model's Nyquist curve from −1; negative if it is unstable."""
        damper = band_pass(settings, self._frequency_hz.ravel()).reshape(self._plants.shape)
        difference = 1 - self._plants * damper
        # To the nearest point of each chord, since a close pass can fall between frequencies.
        start, chord = difference[:, :-1], np.diff(difference) + 1e-100
        distance = np.abs(start + np.clip((-start / chord).real, 0, 1) * chord).min(axis=1)
        # The open loop is stable, so any net turn round the origin is an unstable pole.
        turn = np.angle(difference[:, 1:] / difference[:, :-1]).sum(axis=1)
        return float(np.where(np.abs(turn) < np.pi, distance, -distance).min())


def _nyquist_grid(model: Model) -> Floats:
    """Of one length for all corners, with equal steps round each mode's circle."""
    modes = model.drivetrain_modes
    round_circle = np.tan(np.linspace(-1.5, 1.5, 41))
    parts = [
        np.abs(mode.frequency_hz * (1 + mode.damping_ratio * round_circle)) for mode in model.modes
    ]
    wide = np.geomspace(0.1 * modes[0].frequency_hz, 6 * modes[-1].frequency_hz, 120)
    return np.sort(np.concatenate([wide, *parts]))
