from dataclasses import replace

import numpy as np
import pytest
from helpers import FIXTURES

from pycore import PydisconError
from pycore.config.schema import read_setup
from pycore.drivetrain.offline import tune_from_log
from pycore.logs.log import Log
from pycore.logs.reader import read_log
from pycore.replay.completion import completed
from pycore.replay.monitors import Replay

SETUP = read_setup(None)


def without(log, *names):
    return replace(log, signals={n: one for n, one in log.signals.items() if n not in names})


@pytest.mark.parametrize("name", ["generator_torque", "power"])
def test_torque_and_power_give_each_other_as_in_openfast(name):
    log = read_log(FIXTURES / "turbulent_8.outb", start_s=10)
    whole = completed(without(log, name), SETUP)
    assert whole[name] == pytest.approx(log[name], rel=2e-3)
    assert name in whole.computed and "generator_speed" not in whole.computed


def test_an_idling_rotor_has_no_torque():
    signals = {"time": [0, 1, 2], "rotor_speed": [0, 0.3, 1.2671], "power": [2e3, -2e4, 5e6]}
    log = completed(
        Log("", 1, {name: np.array(one, float) for name, one in signals.items()}), SETUP
    )
    assert log["generator_speed"] == pytest.approx([0, 29.1, 122.91], abs=0.01)
    assert log["generator_torque"] == pytest.approx([0, 0, 43_093.55], rel=1e-4)


def test_a_replay_names_all_that_it_lacks_and_what_may_stand_in():
    log = without(read_log(FIXTURES / "mass_8.outb"), "azimuth", "generator_torque", "power")
    with pytest.raises(PydisconError, match=r"no azimuth or generator torque .*`power` for torque"):
        Replay(SETUP).play(log)


def test_a_channel_too_slow_for_the_analysis_is_not_used(caplog):
    log = read_log(FIXTURES / "mass_8.outb")
    played = Replay(SETUP).play(replace(log, own_steps_s={"root_in_plane_2": 1, "azimuth": 1}))
    assert played.turns.has("root_in_plane_1") and not played.turns.has("root_in_plane_2")
    assert "root_in_plane_2 has a sample rate of 1 Hz" in caplog.text
    with pytest.raises(PydisconError, match=r"azimuth has a sample rate of 0\.5 Hz"):
        Replay(SETUP).play(replace(log, own_steps_s={"azimuth": 2}))
    with pytest.raises(PydisconError, match="rate of 2 Hz, too low for a mode"):
        tune_from_log(replace(log, own_steps_s={"generator_speed": 0.5}), SETUP)


@pytest.mark.parametrize("fault", ["held", "noisy"])
def test_a_poor_azimuth_among_exact_signals_costs_no_revolution(fault):
    log, replay = read_log(FIXTURES / "pitch_15.outb"), Replay(read_setup(None))
    azimuth = np.repeat(log["azimuth"][::2], 2)[: len(log.time)]
    if fault == "noisy":
        noise = np.random.default_rng(1).normal(0, np.radians(1), len(log.time))
        azimuth = (log["azimuth"] + noise) % (2 * np.pi)
    found = replay.report(replace(log, signals={**log.signals, "azimuth": azimuth}))["imbalance"]
    assert found["revolutions"] >= 120 and found["pitch_blade"] == 3
