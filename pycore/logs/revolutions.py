"""The rotor's signals, one row for each revolution."""

from dataclasses import dataclass

import numpy as np

from pycore.arrays import Complexes, Floats, Mask
from pycore.signals import REVOLUTION_COLUMNS

# How far each blade is ahead of blade 1.
BLADE_PHASES = np.exp(2j * np.pi * np.arange(3) / 3)
_MOST_REPEATS = 0.03
_COLUMN_OF = {name: column for column, name in enumerate(REVOLUTION_COLUMNS)}


@dataclass(frozen=True)
class Revolutions:
    rows: Floats

    def __len__(self) -> int:
        return len(self.rows)

    def __getitem__(self, name: str) -> Floats:
        """The mean over each revolution."""
        return self.rows[:, _COLUMN_OF[name]]

    def where(self, chosen: Mask) -> "Revolutions":
        return Revolutions(self.rows[chosen])

    def harmonic(self, name: str) -> Complexes:
        """X in signal = Re(X · exp(j · azimuth of blade 1))."""
        return np.asarray(self[f"{name}_cos"] - 1j * self[f"{name}_sin"])

    def own_harmonics(self, stem: str) -> Complexes:
        """Revolution × blade, each blade's against its own azimuth."""
        each = np.column_stack([self.harmonic(f"{stem}_{blade}") for blade in (1, 2, 3)])
        return np.asarray(each / BLADE_PHASES)

    def uneven_gravity(self, stem: str) -> Complexes:
        """The unevenness of the blades' sine parts, from the backward sequence of their 1P.

        A heavy blade also rocks the rotor's speed, but that acts on all blades alike.
        """
        return np.asarray((1j * self.own_harmonics(stem) @ BLADE_PHASES.conj()).conj())

    def has(self, *names: str) -> bool:
        """A signal is absent, stuck or bridged wherever a revolution repeats the last one's 1P."""
        for name in names:
            wave = self[f"{name}_cos"]
            repeats = np.count_nonzero(
                np.abs(wave[1:] - wave[:-1]) <= 1e-12 * np.abs(self[name][1:])
            )
            if repeats > _MOST_REPEATS * len(wave):
                return False
        return True

    def of_blades(self, stem: str) -> Floats:
        return np.column_stack([self[f"{stem}_{blade}"] for blade in (1, 2, 3)])
