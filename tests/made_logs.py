"""A log of a turbine whose every figure the test chooses."""

from dataclasses import dataclass

import numpy as np

from pycore.logs.channels import CHANNELS
from pycore.logs.log import Log


@dataclass(frozen=True)
class Made:
    """The defaults are the NREL 5 MW's, above rated. `rpm` is the rotor's."""

    gear_ratio: float = 97.0
    gravity_knm: float = 3550.0
    rpm: float = 12.1
    shaft_kw: float = 5297.0
    pitch_deg: float = 10.0
    wind_m_s: float = 15.0
    zero_deg: float = 0.0
    order: tuple[int, int, int] = (0, 1, 2)
    rough: bool = False
    seconds: float = 300.0

    def log(self, without=(), **gains):
        """`gains` multiply the signals whose names start so."""
        random = np.random.default_rng(1)
        time = np.arange(0, self.seconds, 0.05)
        spin = self.rpm * np.pi / 30 * (1 + 0.02 * np.sin(time / 7))
        angle = np.cumsum(spin) * 0.05
        azimuth = (angle + np.radians(self.zero_deg)) % (2 * np.pi)
        if self.rough:
            azimuth *= 1.01
            held = random.integers(1, len(time), len(time) // 100)
            azimuth[held] = azimuth[held - 1]
            azimuth[random.integers(0, len(time), 5)] = random.uniform(0, 6, 5)
        signals = {
            "time": time,
            "azimuth": azimuth,
            "rotor_speed": spin,
            "generator_speed": self.gear_ratio * spin,
            "generator_torque": 1e3 * self.shaft_kw / (self.gear_ratio * spin),
            "wind_speed": self.wind_m_s + 0 * time,
        }
        for blade, place in enumerate(self.order, 1):
            weight = 1e3 * self.gravity_knm * np.sin(angle + place * 2 * np.pi / 3)
            signals[f"root_in_plane_{blade}"] = weight + random.normal(1e6, 5e4, len(time))
            signals[f"root_out_of_plane_{blade}"] = random.normal(5e6, 5e4, len(time))
            signals[f"pitch_{blade}"] = np.radians(self.pitch_deg) + 0 * time
        for start, gain in gains.items():
            signals |= {name: gain * x for name, x in signals.items() if name.startswith(start)}
        kept = {name: x for name, x in signals.items() if not name.startswith(tuple(without))}
        return Log("made.csv", 0.05, kept)


def write_csv(path, log):
    channels = [CHANNELS[name] for name in log.signals]
    table = np.column_stack(list(log.signals.values())) / [one.to_si for one in channels]
    header = ",".join(f"{one.column} [{one.unit}]" for one in channels)
    np.savetxt(path, table, "%.7g", ",", header=header, comments="")
    return path
