"""The case that a damper is tuned for: the turbine above rated, in turbulence, under control."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from pycore.arrays import Complexes, Floats
from pycore.drivetrain.model import Mode, Model, band_pass, described_model
from pycore.turbine.collective import linearise, speed_spectrum
from pycore.turbine.description import Turbine
from pycore.turbine.fatigue import spectral_equivalent_load
from pycore.turbine.rotor import OperatingPoint, Ratings, SteadyRotor
from pycore.turbine.tuning.pitch_design import Notch, notched


@dataclass(frozen=True)
class DesignSpec:
    """The turbine as described, its baseline control, and what is asked of the damper.

    `pitch_gains` gives the proportional and integral gain for small changes about a pitch.
    """

    turbine: Turbine
    ratings: Ratings
    speed_filter_rad_s: float
    notches: tuple[Notch, ...]
    pitch_gains: Callable[[float], tuple[float, float]]
    constant_power: bool
    wind_m_s: float
    turbulence_intensity: float
    max_power_sd_w: float
    min_margin: float
    max_delay_s: float


class Described:
    """What the description alone says about the design case."""

    def __init__(self, spec: DesignSpec) -> None:
        self.spec = spec
        self._rotor = SteadyRotor(spec.turbine)
        point = self._rotor.trim(spec.wind_m_s, spec.ratings)
        self.linear = linearise(spec.turbine, self._rotor, point)
        self.model = described_model(self.linear)

    def point_of(self, speed_rad_s: float, pitch_rad: float, torque_nm: float) -> OperatingPoint:
        """With the wind that gives this torque; anemometers are not to be trusted."""
        points = [OperatingPoint(wind, speed_rad_s, pitch_rad) for wind in np.arange(3.0, 35.0)]
        torques = np.maximum.accumulate([self._rotor.torque_nm(point) for point in points])
        wind = np.interp(torque_nm, torques, [point.wind_m_s for point in points])
        return OperatingPoint(float(wind), speed_rad_s, pitch_rad)

    def carry_over(self, measured: Model, point: OperatingPoint, above_hz: float) -> Model:
        """A model measured at `point`, moved to the design wind as the description says it moves.

        Described modes beyond `above_hz`, which the measurement could not see, are added.
        """
        there = described_model(linearise(self.spec.turbine, self._rotor, point)).drivetrain_modes
        moved = {}
        for mode, before, after in zip(
            measured.drivetrain_modes, there, self.model.drivetrain_modes, strict=False
        ):
            moved[mode] = Mode(
                mode.frequency_hz * after.frequency_hz / before.frequency_hz,
                mode.damping_ratio * after.damping_ratio / before.damping_ratio,
                mode.gain,
                mode.skew,
            )
        unseen = self.model.drivetrain_modes[len(moved) :]
        modes = [moved.get(mode, mode) for mode in measured.modes]
        modes += [mode for mode in unseen if mode.frequency_hz > above_hz]
        # The rotor's inertia is known better than a test above 3P can show it.
        added = measured.generator_inertia_kg_m2 - self.model.generator_inertia_kg_m2
        total = 1 / self.model.rigid_gain + (added if not unseen else 0.0)
        return Model(1 / max(total, 1e-9), self.model.leak_rad_s, tuple(modes), measured.delay_s)


def _exchange(described: Model, model: Model, frequency_hz: Floats) -> Complexes:
    """The factor that gives a described response to rotor forces the poles of `model`.

    It is exact for any change of shaft or generator, since the zeros belong to the rotor alone.
    """
    s = 2j * np.pi * frequency_hz
    factor = np.full_like(s, model.rigid_gain / described.rigid_gain)
    for old, new in zip(described.drivetrain_modes, model.drivetrain_modes, strict=False):
        factor *= old.denominator(s) / new.denominator(s) * (new.omega / old.omega) ** 2
    return factor


def frequency_grid(modes: Sequence[Mode], spacing: float) -> Floats:
    """Coarse for the slow motion, then in relative steps of `spacing` past the modes."""
    low, high = 0.25 * modes[0].frequency_hz, 2.0 * modes[-1].frequency_hz
    slow = np.geomspace(0.002, low, 40, endpoint=False)
    return np.append(slow, np.exp(np.arange(np.log(low), np.log(high), spacing)))


class DesignCase:
    """Predicts shaft fatigue and power ripple of any damper on a model."""

    def __init__(self, described: Described, model: Model, frequency_hz: Floats) -> None:
        spec, linear = described.spec, described.linear
        self.frequency_hz = frequency_hz
        s = 2j * np.pi * frequency_hz
        exchange = _exchange(described.model, model, frequency_hz)
        self._disturbance = _squared(exchange) * speed_spectrum(
            linear, frequency_hz, spec.turbulence_intensity, spec.turbine.hub_height_m
        )

        speed, torque = spec.ratings.speed_rad_s, spec.ratings.torque_nm
        filtered = notched(spec.notches, frequency_hz) / (1 + s / spec.speed_filter_rad_s)
        proportional, integral = spec.pitch_gains(linear.point.pitch_rad)
        pitch_law = filtered * (proportional + integral / s)
        per_pitch = exchange * (linear.speed_per_force(frequency_hz) @ linear.pitch_forces)
        torque_law = -torque / speed * filtered * spec.constant_power
        late = np.exp(-s * model.delay_s)
        drivetrain = spec.turbine.drivetrain

        # Each is a + b · damper, per unit of speed.
        plant = model.response(frequency_hz)
        self._loop = 1 - per_pitch * pitch_law - plant * torque_law, -plant
        self._shaft = model.generator_inertia_kg_m2 * s / late + torque_law
        self._power = torque / speed / late + torque_law
        self._gear_ratio = drivetrain.gear_ratio
        self._power_per_torque = speed * drivetrain.generator_efficiency
        self._weights = np.gradient(frequency_hz)[:, None] * frequency_hz[:, None] ** [0, 1, 2, 4]

    def shaft_spectrum(self, settings: Floats) -> Floats:
        """Of low-speed shaft torque, in (N·m)²/Hz."""
        return self._spectra(band_pass(settings, self.frequency_hz))[0]

    def predict(self, settings: Floats) -> tuple[Floats, Floats]:
        """Shaft DEL in N·m and power SD in W, for `settings` as in `band_pass`."""
        shaft, power = self._spectra(band_pass(settings, self.frequency_hz))
        return spectral_equivalent_load(shaft @ self._weights), np.sqrt(power @ self._weights[:, 0])

    def _spectra(self, damper: Complexes) -> tuple[Floats, Floats]:
        speed = self._disturbance / _squared(self._loop[0] + self._loop[1] * damper)
        return (
            speed * _squared(self._shaft + damper) * self._gear_ratio**2,
            speed * _squared(self._power + damper) * self._power_per_torque**2,
        )


def _squared(values: Complexes) -> Floats:
    return np.asarray(values.real**2 + values.imag**2)
