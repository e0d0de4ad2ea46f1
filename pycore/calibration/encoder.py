"""The rotor's angle from an encoder that may run backwards, unevenly, and with bad samples."""

from dataclasses import dataclass

import numpy as np

from pycore.arrays import Floats

# A sample further than this from where the speed puts it is wild.
_WILD_RAD = np.radians(10.0)
# The shaft's twist alone sets azimuth and generator speed apart by less.
ROUGH_RAD = float(np.radians(0.2))


@dataclass(frozen=True)
class Followed:
    """`angle` rises without wrapping, and on average equals `direction` times the reading.

    `roughness_rad` is the RMS by which the readings differ from it, and `speed_ratio` its rate
    over the rotor speed that was given.
    """

    angle: Floats
    direction: int
    roughness_rad: float
    speed_ratio: float


def wrapped(angle: Floats) -> Floats:
    return np.asarray((angle + np.pi) % (2 * np.pi) - np.pi)


def follow(reading: Floats, rotor_speed: Floats, step_s: float) -> Followed | None:
    """The speed's integral, held to the readings' mean over the revolution round each sample.

    That takes out any error that repeats each turn. None if the rotor makes no whole turn, or the
    readings do not follow its speed.
    """
    expected = 0.5 * step_s * (rotor_speed[1:] + rotor_speed[:-1])
    travel = np.append(0.0, np.cumsum(np.abs(expected) + 1e-12))
    if not travel[-1] > 2 * np.pi:
        return None
    moved = wrapped(np.diff(reading))
    direction = 1 if np.sin(moved) @ expected >= 0 else -1
    sound = np.abs(direction * moved - expected) < _WILD_RAD + 0.5 * np.abs(expected)
    ratio = float(direction * moved[sound].sum() / (expected[sound].sum() + 1e-12))
    turned = ratio * np.append(0.0, np.cumsum(expected))
    apart = np.exp(1j * (direction * reading - turned))

    centre = np.clip(travel, np.pi / abs(ratio or 1), travel[-1] - np.pi / abs(ratio or 1))
    weight = np.gradient(travel)
    for _ in range(2):  # the second time without the wild samples
        total = np.cumsum(weight * apart) - 0.5 * weight * apart
        ends = (
            np.interp(centre + side * np.pi / abs(ratio or 1), travel, total) for side in (1, -1)
        )
        mean = next(ends) - next(ends)
        left = np.angle(apart * mean.conj())
        apart = np.where(np.abs(left) < _WILD_RAD, apart, np.exp(1j * np.angle(mean)))
        roughness = float(np.sqrt(np.mean(np.minimum(np.abs(left), _WILD_RAD) ** 2)))
        if not 0.5 < ratio < 2 or roughness > 0.5 * _WILD_RAD:
            return None
    return Followed(turned + np.unwrap(np.angle(mean)), direction, roughness, ratio)
