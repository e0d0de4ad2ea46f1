"""Gives a simulated log the sensors of a real turbine, and its description a real one's errors.

The gauges' errors are of the sizes found in a public record of a multi-megawatt turbine (DTU's
`wetb`) and in MHKiT's statistics of a 1.5 MW one. The others are assumed.
"""

from dataclasses import dataclass, replace

import msgspec
import numpy as np

from pycore.arrays import Floats
from pycore.logs.log import Log
from pycore.turbine.description import Turbine

# The largest error of gain, and the noise as a share of the signal's RMS.
_PLAIN = {
    "generator_speed": (0.0, 0.0005),
    "rotor_speed": (0.0, 0.002),
    "generator_torque": (0.02, 0.003),
    "power": (0.01, 0.003),
    "wind_speed": (0.05, 0.02),
    "tower_acceleration_x": (0.05, 0.03),
    "tower_acceleration_y": (0.05, 0.03),
}
_OFFSETS, _DRIFT, _NOISE = np.array([0.06, 0.3]), 0.01, 0.004  # of gravity's moment


@dataclass(frozen=True)
class FieldSensors:
    """`seed` draws the lasting errors. A `rough` encoder has any zero, and gains through a turn."""

    seed: int
    gravity_nm: float
    gauges: bool = True
    rough: bool = False
    swapped: bool = False

    def read(self, log: Log, day: int) -> Log:
        """`day` draws drift and noise."""
        lasting, today = np.random.default_rng(self.seed), np.random.default_rng([self.seed, day])
        count = len(log.time)
        signals = {"time": log.time, "azimuth": self._encoder(log["azimuth"], lasting, today)}
        for name, (gain, noise) in _PLAIN.items():
            scale, true = 1 + lasting.uniform(-gain, gain), log.signals.get(name)
            if true is None:
                continue
            signals[name] = scale * true + today.normal(0, noise * np.sqrt(np.mean(true**2)), count)
        for blade, label in enumerate((1, 3, 2) if self.swapped else (1, 2, 3), 1):
            signals[f"pitch_{label}"] = pitch = log[f"pitch_{blade}"]
            true = log[f"root_in_plane_{blade}"] + 1j * log[f"root_out_of_plane_{blade}"]
            askew = np.exp(1j * np.radians(lasting.uniform(-2, 2, 2)))[:, None]
            seen = true * np.exp(1j * pitch) * askew * lasting.uniform(0.97, 1.03, (2, 1))
            added = _OFFSETS * lasting.uniform(-1, 1, 2) + today.uniform(-_DRIFT, _DRIFT, 2)
            edge, flap = self.gravity_nm * (added[:, None] + today.normal(0, _NOISE, (2, count)))
            read = (seen[0].real + edge + 1j * (seen[1].imag + flap)) * np.exp(-1j * pitch)
            if self.gauges:
                signals[f"root_in_plane_{label}"] = read.real
                signals[f"root_out_of_plane_{label}"] = read.imag
        return replace(log, signals=signals)

    def _encoder(
        self, true: Floats, lasting: np.random.Generator, today: np.random.Generator
    ) -> Floats:
        degrees = (np.degrees(true) + lasting.uniform(-1, 1) * (180 if self.rough else 3)) % 360
        if self.rough:
            degrees += 3.7 * (degrees / 360 - 0.5)
            degrees[today.integers(0, len(true), 3)] = today.uniform(0, 360, 3)
            held = today.integers(1, len(true), len(true) // 100)
            degrees[held] = degrees[held - 1]
        return np.asarray(np.radians(np.round(degrees, 1) % 360))


def misdescribed(turbine: Turbine, seed: int) -> Turbine:
    """With blades off by up to 2 % in mass and 3 % in stiffness and chord, and a tower by 10 %."""
    draw, content = np.random.default_rng([seed, 0]), msgspec.to_builtins(turbine)
    for part, keys, most in (
        ("blade_structure", ["mass_kg_m"], 0.02),
        ("blade_structure", ["flap_stiffness_nm2", "edge_stiffness_nm2"], 0.03),
        ("blade_shape", ["chord_m"], 0.03),
        ("tower", ["fore_aft_stiffness_nm2", "side_side_stiffness_nm2"], 0.1),
    ):
        factor = 1 + draw.uniform(-most, most)
        for key in keys:
            content[part][key] = [factor * value for value in content[part][key]]
    return msgspec.convert(content, Turbine)
