"""A modal model from generator torque to generator speed."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from pycore.arrays import Complexes, Floats
from pycore.turbine.collective import CollectiveModel

# A drivetrain mode has at least this share of the generator's inverse inertia, and its peak at
# least this share of the bare generator's response.
_LEAST_SHARE = 0.05
_LEAST_PEAK = 0.4


@dataclass(frozen=True)
class Mode:
    """(gain · s + skew) / (s² + 2 ζ ω s + ω²), with `gain` an inverse inertia in 1/(kg·m²)."""

    frequency_hz: float
    damping_ratio: float
    gain: float
    skew: float = 0.0

    @property
    def omega(self) -> float:
        return 2 * np.pi * self.frequency_hz

    def denominator(self, s: Complexes) -> Complexes:
        return np.asarray(s * (s + 2 * self.damping_ratio * self.omega) + self.omega**2)


@dataclass(frozen=True)
class Model:
    """speed / torque = −exp(−s · delay) · (rigid_gain / (s + leak) + Σ modes)."""

    rigid_gain: float
    leak_rad_s: float
    modes: tuple[Mode, ...]
    delay_s: float = 0.0

    @property
    def generator_inertia_kg_m2(self) -> float:
        """Far above all modes, torque moves the generator alone."""
        return 1 / (self.rigid_gain + sum(mode.gain for mode in self.modes))

    @property
    def drivetrain_modes(self) -> tuple[Mode, ...]:
        """Lowest first, without the blade and tower modes that the generator barely feels."""
        inertia = self.generator_inertia_kg_m2
        found = [
            mode
            for mode in self.modes
            if mode.gain * inertia > max(_LEAST_SHARE, 2 * mode.damping_ratio * _LEAST_PEAK)
        ]
        return tuple(sorted(found, key=lambda mode: mode.frequency_hz))

    def response(self, frequency_hz: Floats) -> Complexes:
        s = 2j * np.pi * frequency_hz
        total: Complexes = np.asarray(self.rigid_gain / (s + self.leak_rad_s))
        for mode in self.modes:
            total = total + (mode.gain * s + mode.skew) / mode.denominator(s)
        return np.asarray(-np.exp(-s * self.delay_s) * total)

    def state_space(self) -> tuple[Floats, Floats, Floats]:
        """A, b and c of ẋ = A x + b · torque(t − delay), speed = c · x."""
        a = np.zeros((1 + 2 * len(self.modes),) * 2)
        a[0, 0] = -self.leak_rad_s
        b, c = [1.0], [-self.rigid_gain]
        for mode in self.modes:
            own = slice(len(b), len(b) + 2)
            a[own, own] = np.array(
                [[0, 1], [-(mode.omega**2), -2 * mode.damping_ratio * mode.omega]]
            )
            b += [0.0, 1.0]
            c += [-mode.skew, -mode.gain]
        return a, np.array(b), np.array(c)


@dataclass(frozen=True)
class Band:
    """Torque = gain · 2 z w s / (s² + 2 z w s + w²) · speed, with z the width."""

    gain_nm_s: float
    frequency_hz: float
    width: float


Bands = tuple[Band, ...]


def band_pass(settings: Floats, frequency_hz: Floats) -> Complexes:
    """`settings` is … × band × (gain, frequency, width); the result is … × frequency."""
    gain, centre, width = np.moveaxis(settings, -1, 0)[..., None]
    detuning = (frequency_hz / centre - centre / frequency_hz) / (2 * width)
    passed = gain / (1 + detuning * detuning)
    return np.asarray(passed.sum(axis=-2) - 1j * (passed * detuning).sum(axis=-2))


def as_settings(bands: Sequence[Band]) -> Floats:
    return np.array([[b.gain_nm_s, b.frequency_hz, b.width] for b in bands]).reshape(-1, 3)


def described_model(linear: CollectiveModel) -> Model:
    """The same form, from the physics."""
    residues = -linear.residues @ linear.torque_forces
    ringing = np.abs(linear.poles.imag) > 1e-3
    rigid = np.argmax(np.abs(residues) * ~ringing)
    modes = [
        Mode(
            float(abs(pole) / (2 * np.pi)),
            float(-pole.real / abs(pole)),
            float(2 * residue.real),
            float(-2 * (residue * pole.conjugate()).real),
        )
        for pole, residue in zip(linear.poles, residues, strict=True)
        if pole.imag > 1e-3
    ]
    return Model(float(residues[rigid].real), float(-linear.poles[rigid].real), tuple(modes))


def closed_loop_poles(model: Model, bands: Sequence[Band]) -> Complexes:
    """With the damper alone closing the loop; the delay is a second-order Padé approximant."""
    top, bottom = np.poly1d([model.rigid_gain]), np.poly1d([1, model.leak_rad_s])
    for mode in model.modes:
        own = np.poly1d([1, 2 * mode.damping_ratio * mode.omega, mode.omega**2])
        top, bottom = top * own + bottom * np.poly1d([mode.gain, mode.skew]), bottom * own
    damper_top, damper_bottom = np.poly1d([0.0]), np.poly1d([1.0])
    for band in bands:
        omega = 2 * np.pi * band.frequency_hz
        own = np.poly1d([1, 2 * band.width * omega, omega**2])
        passed = np.poly1d([2 * band.width * omega * band.gain_nm_s, 0])
        damper_top, damper_bottom = damper_top * own + damper_bottom * passed, damper_bottom * own
    delay = max(model.delay_s, 0.0)
    late, early = (np.poly1d([delay**2 / 12, sign * delay / 2, 1]) for sign in (-1, 1))
    return np.asarray((bottom * damper_bottom * early + top * damper_top * late).roots + 0j)
