"""Responses as sums over pairs of poles.

    T(s) = d + Σ (a ω s + b ω²) / (s² + 2 ζ ω s + ω²)

A ζ over 1 gives two real poles.
"""

from dataclasses import dataclass

import numpy as np

from pycore.arrays import Complexes, Floats


@dataclass(frozen=True)
class Rational:
    """`poles` is pair × (ln ω, ln ζ), and `weights` is signal × (d, all a, all b)."""

    poles: Floats
    weights: Floats

    def response(self, frequency_hz: Floats) -> Complexes:
        """Frequency × signal."""
        return np.asarray(basis_of(self.poles, frequency_hz) @ self.weights.T)

    def state_space(self) -> tuple[Floats, Floats, Floats, Floats]:
        omega, damping = np.exp(self.poles.T)
        turn = np.diag(omega)
        system = np.block([[-2 * damping * turn, -turn], [turn, 0 * turn]])
        return system, np.r_[omega, 0 * omega], self.weights[:, 1:], self.weights[:, 0]

    def open_loop_poles(self) -> Complexes:
        """With the demand held, they are the zeros of its response."""
        system, drive, outputs, direct = self.state_space()
        return np.linalg.eigvals(system - np.outer(drive, outputs[0]) / direct[0]).astype(complex)


def basis_of(poles: Floats, frequency_hz: Floats) -> Complexes:
    omega, damping = np.exp(poles.T)
    x = 2j * np.pi * frequency_hz[:, None] / omega
    low_pass = 1 / (x * x + 2 * damping * x + 1)
    return np.hstack([np.ones((len(x), 1)), x * low_pass, low_pass])
