"""Sizes the test signal, at each frequency, to what it may add to speed, power and tower motion."""

from math import radians

import numpy as np

from pycore.arrays import Floats
from pycore.config.schema import Setup
from pycore.loops.model import Described
from pycore.turbine.performance import drivetrain_inertia_kg_m2
from pycore.turbine.tuning.fore_aft import SPEED, TOWER

_ROWS = 48
# The tower may be anywhere in this range of its described frequency.
_TOWER_SHARES = np.geomspace(0.7, 1.4, 9)
# Nearer the drivetrain's modes than this many times the rotor's frequency, torque is amplified.
_RIGID_TURNS = 3.0


def sized_chirp(setup: Setup) -> list[tuple[float, float]]:
    """Rows of frequency and amplitude. The loop is taken as open, since its law may be unknown."""
    config, described = setup.config, Described(setup)
    test, ratings, rotor_hz = config.loop_test, config.ratings, described.rotor_hz
    is_cyclic = test.loop in ("tilt", "yaw")
    low_hz = rotor_hz / (16 if is_cyclic else 10)
    if described.platform:
        low_hz = min(low_hz, 0.4 * described.platform.frequencies_hz()[1])
    high_hz = test.high_hz or max(rotor_hz * (2 if is_cyclic else 9), 4 * (test.low_hz or 0))
    hz = np.geomspace(test.low_hz or min(low_hz, high_hz / 4), high_hz, _ROWS)
    swing = test.speed_ratio
    if config.torque.above_rated == "torque":  # so the power follows the speed
        swing = min(swing, test.power_ratio)
    if test.loop == "torque":
        share = np.where(hz < _RIGID_TURNS * rotor_hz, 1, 0.5) * test.power_ratio
        momentum = drivetrain_inertia_kg_m2(setup.turbine) * ratings.speed_rad_s
        sizes = np.minimum(share * ratings.torque_nm, swing * momentum * 2 * np.pi * hz)
    else:
        rate = test.pitch_rate_ratio * radians(config.limits.max_pitch_rate_deg_s)
        sizes = np.minimum(
            radians(test.pitch_deg), rate / (2 * np.pi * (hz + is_cyclic * rotor_hz))
        )
    if test.loop == "pitch":
        speed, tower = _per_pitch(described, hz)
        sizes = np.min(
            [sizes, swing * ratings.speed_rad_s / speed, test.tower_m_s2 / tower], axis=0
        )
    return list(zip(hz.tolist(), sizes.tolist(), strict=True))


def _per_pitch(described: Described, frequency_hz: Floats) -> tuple[Floats, Floats]:
    """The largest speed, and acceleration at the tower's top, in a strong wind."""
    plant = described.plant(described.points[3], frequency_hz)
    models = [plant.model(share * described.tower_hz) for share in _TOWER_SHARES]
    if described.platform:
        models.append(plant.model(described.platform))
    largest = np.abs([model.per_pitch for model in models]).max(axis=0)
    return largest[SPEED], largest[TOWER] * (2 * np.pi * frequency_hz) ** 2
