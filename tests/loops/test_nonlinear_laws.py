"""Margins are those for small swings, whatever the controller does with large ones."""

from math import pi

import numpy as np
import pytest
from scipy.signal import iirnotch, lfilter

from pycore.config.schema import read_setup
from pycore.logs.log import Log
from pycore.loops.identification.margins import margins_of
from pycore.loops.offline import margins_from_log

DT, LAG_S, DELAY_STEPS, RESET = 0.05, 0.4, 6, 0.3
TIME = np.arange(0, 900, DT)
SWEPT_HZ = 0.03 * 40 ** (1 - np.abs(TIME / 100 % 2 - 1))
TEST = 0.2 * np.sin(2 * pi * np.cumsum(SWEPT_HZ) * DT) * np.minimum(1, 0.3 / SWEPT_HZ) * (TIME > 5)


def measured(proportional, gusts=0.02, size=1.0):
    """`proportional` goes by the integral, the speed and the wind."""
    wind = lfilter([gusts], [1, -0.995], np.random.default_rng(1).standard_normal(len(TIME)))
    speeds, demands = [], [0.0] * DELAY_STEPS
    speed = summed = applied = 0.0
    for added, gust in zip(size * TEST, wind, strict=True):
        summed += RESET * speed * DT
        speeds.append(speed)
        demands.append(added + summed + proportional(summed, speed, gust))
        applied += DT / LAG_S * (demands[-1 - DELAY_STEPS] - applied)
        speed += DT * (gust - applied - 0.2 * speed)
    signals = {
        "time": TIME,
        "torque_loop_test": size * TEST,
        "torque_loop_demand": np.array(demands[DELAY_STEPS:]),
        "generator_speed": np.array(speeds),
    }
    return margins_from_log(Log("made", DT, signals), read_setup(None))


def assert_those_of_the_linear_loop(found, gain):
    """`gain` may be a function of z."""
    hz = np.geomspace(0.02, 2, 4000)
    z = np.exp(2j * pi * hz * DT)
    drive = z**-DELAY_STEPS * DT / LAG_S / (1 - (1 - DT / LAG_S) / z)
    gain = gain(z) if callable(gain) else gain
    true = margins_of((gain + RESET * DT / (1 - 1 / z)) * drive * DT / (z - 1 + 0.2 * DT), hz)
    for name, widest in ("gain_margin", 0.15), ("phase_margin_deg", 0.3), ("modulus_margin", 0.3):
        figure = found.margins[name]
        assert abs(figure.value - true[name].value) < 2.5 * figure.sd, name
        assert figure.sd < widest * true[name].value, name


def test_a_steep_gain_schedule_is_measured_at_the_mean_demand():
    found = measured(lambda summed, speed, _: (1 - 1.5 * summed) * speed)
    assert_those_of_the_linear_loop(found, 1.0)
    assert not found.warnings


def test_without_any_wind_the_law_is_still_found():
    assert_those_of_the_linear_loop(measured(lambda _, speed, __: 2.2 * speed, gusts=0.0), 2.2)


def test_a_limit_that_tames_the_resonance_does_not_hide_it():
    found = measured(lambda _, speed, __: np.clip(3.2 * speed, -0.3, 0.3), gusts=0.007)
    assert_those_of_the_linear_loop(found, 3.2)
    assert "limits acted" in found.warnings[0]


def test_a_limit_that_acts_most_of_the_time_leaves_the_margins_unknown():
    found = measured(lambda _, speed, __: np.clip(2.2 * speed, -0.06, 0.06))
    assert found.verdict == "unknown" and "no linear law" in found.reason
    assert all(one.value is None for one in found.margins.values())


def test_a_narrow_notch_is_not_smoothed_away():
    top, bottom = iirnotch(0.3, 30, 1 / DT)
    state = np.zeros(2)

    def notched(_, speed, __):
        output, state[:] = lfilter(top, bottom, [1.5 * speed], zi=state)
        return output[0]

    assert_those_of_the_linear_loop(
        measured(notched), lambda z: 1.5 * np.polyval(top, z) / np.polyval(bottom, z)
    )


def test_a_signal_that_is_not_logged_does_not_bend_the_law():
    found = measured(lambda _, speed, gust: speed + 0.15 * gust)
    assert_those_of_the_linear_loop(found, 1.0)


@pytest.mark.parametrize(("size", "words"), [(0.05, "oscillates by itself"), (1, "is unstable")])
def test_a_loop_that_only_its_limit_holds_gets_no_margins(size, words):
    found = measured(lambda _, speed, __: np.clip(4.2 * speed, -0.4, 0.4), 0.0, size)
    assert found.verdict == "unknown" and words in found.reason
