"""Sizes the test signal, at each frequency, to what it may add to speed, power and tower motion.

It starts from the description, with room for its errors. Once the pitch loop's first responses are
measured, they size it afresh, and it lingers where the margins are.
"""

from math import radians

import numpy as np
from scipy.ndimage import maximum_filter1d

from pycore.arrays import Floats
from pycore.config.schema import Setup
from pycore.loops.identification.fit import fit_responses
from pycore.loops.identification.margins import margins_of
from pycore.loops.identification.model import Described
from pycore.loops.identification.physical import corrected_model
from pycore.loops.identification.record import Responses
from pycore.step.additions.loop_test import SHAPE_ROWS
from pycore.turbine.performance import drivetrain_inertia_kg_m2
from pycore.turbine.tuning.fore_aft import SPEED, TOWER

# Of the band, in rotor frequencies. The torque loop's holds the drivetrain's first mode.
_HIGHEST_TURNS = {"pitch": 9, "torque": 16, "tilt": 2, "yaw": 2}
# The tower may be anywhere in this range of its described frequency.
_TOWER_SHARES = np.geomspace(0.7, 1.4, 9)
# Nearer the drivetrain's modes than this many times the rotor's frequency, torque is amplified.
_RIGID_TURNS = 3.0
# Of the remaining time. The rest is spread over the whole band.
_TIME_SHARES = {"gain_margin": 0.45, "phase_margin_deg": 0.2}
_FOCUS_OCTAVES, _DRAWS = 0.25, 40


def sized_chirp(setup: Setup) -> list[tuple[float, float]]:
    """Rows of frequency and amplitude. The loop is taken as open, since its law may be unknown."""
    config, described = setup.config, Described(setup)
    test, ratings, rotor_hz = config.loop_test, config.ratings, described.rotor_hz
    is_cyclic = test.loop in ("tilt", "yaw")
    low_hz = rotor_hz / (16 if is_cyclic else 10)
    if described.platform:
        low_hz = min(low_hz, 0.4 * described.platform.frequencies_hz()[1])
    high_hz = test.high_hz or max(rotor_hz * _HIGHEST_TURNS[test.loop], 4 * (test.low_hz or 0))
    hz = np.geomspace(test.low_hz or min(low_hz, high_hz / 4), high_hz, SHAPE_ROWS)
    if test.loop == "torque":
        share = np.where(hz < _RIGID_TURNS * rotor_hz, 1, 0.5) * test.power_ratio
        momentum = drivetrain_inertia_kg_m2(setup.turbine)
        sizes = np.minimum(
            share * ratings.torque_nm, _speed_swing(setup) * momentum * 2 * np.pi * hz
        )
    else:
        sizes = _largest_pitch(setup, hz + is_cyclic * rotor_hz)
    if test.loop == "pitch":
        sizes = np.minimum(sizes, _within_swings(setup, *_per_pitch(described, hz)))
    return list(zip(hz.tolist(), sizes.tolist(), strict=True))


def focused_shape(setup: Setup, chirp: list[tuple[float, float]], found: Responses) -> list[float]:
    """Amplitude and pace for each row of the pitch loop's `chirp`, from its responses so far.

    It is empty if they do not fit the described turbine, and so are not to be trusted.
    """
    physical, (hz, sizes) = corrected_model(found, Described(setup)), np.transpose(chirp)
    if not physical.fits:
        return []
    draws = fit_responses(found, physical, _DRAWS)[1]
    fine_hz = np.geomspace(hz[0], hz[-1], 8 * (len(hz) - 1) + 1)
    drawn = np.array([one.response(fine_hz) for one in draws])
    margins = [margins_of(1 / one[:, 0] - 1, fine_hz) for one in drawn]
    dwell = np.full(len(hz), 1 - sum(_TIME_SHARES.values()))
    for name, share in _TIME_SHARES.items():
        octaves = np.log2(np.divide.outer([one[name].frequency_hz for one in margins], hz))
        near = np.nansum(np.exp(-0.5 * (octaves / _FOCUS_OCTAVES) ** 2), axis=0)
        dwell += share * (near / near.mean() if near.any() else 1)
    # A resonance may lie between two rows.
    largest = maximum_filter1d(np.quantile(np.abs(drawn), 0.84, axis=0), 9, axis=0)[::8]
    sensed = dict(zip(found.names, largest.T, strict=True))
    if "tower" in sensed:
        # Where the chirp hurries, the tower still rings from the rows before.
        tower = sensed["tower"] / np.sqrt(np.minimum(dwell, 1))
        sizes = np.minimum(
            _largest_pitch(setup, hz) / np.maximum(sensed["demand"], 1),
            _within_swings(setup, sensed["speed"], tower),
        )
    return list(np.column_stack([sizes, 1 / dwell]).ravel().tolist())


def _speed_swing(setup: Setup) -> float:
    """In rad/s. Under a constant torque, the power follows the speed."""
    config, test = setup.config, setup.config.loop_test
    share = min(test.speed_ratio, test.power_ratio if config.torque.above_rated == "torque" else 1)
    return share * config.ratings.speed_rad_s


def _largest_pitch(setup: Setup, frequency_hz: Floats) -> Floats:
    test = setup.config.loop_test
    rate = test.pitch_rate_ratio * radians(setup.config.limits.max_pitch_rate_deg_s)
    return np.minimum(radians(test.pitch_deg), rate / (2 * np.pi * frequency_hz))


def _within_swings(setup: Setup, speed: Floats, tower: Floats) -> Floats:
    """The amplitude, given the speed and the tower's acceleration for each unit of it."""
    most_m_s2 = setup.config.loop_test.tower_m_s2
    return np.asarray(np.minimum(_speed_swing(setup) / speed, most_m_s2 / tower))


def _per_pitch(described: Described, frequency_hz: Floats) -> tuple[Floats, Floats]:
    """The largest speed, and acceleration at the tower's top, in a strong wind."""
    plant = described.plant(described.points[3], frequency_hz)
    models = [plant.model(share * described.tower_hz) for share in _TOWER_SHARES]
    if described.platform:
        models.append(plant.model(described.platform))
    largest = np.abs([model.per_pitch for model in models]).max(axis=0)
    return largest[SPEED], largest[TOWER] * (2 * np.pi * frequency_hz) ** 2
