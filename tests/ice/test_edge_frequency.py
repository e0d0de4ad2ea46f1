"""The edgewise frequency from made-up signals, whose resonance is known."""

from dataclasses import replace

import numpy as np
import pytest
from helpers import FIXTURES

from pycore.config.schema import read_setup
from pycore.feature.learned import Learned
from pycore.feature.sensor_errors import EXACT
from pycore.ice.detection.accelerations import from_tower, sample
from pycore.ice.detection.clean_blade import EdgeMode
from pycore.ice.detection.tracking import track, track_alone
from pycore.ice.offline import Offline
from pycore.logs.log import Log
from pycore.logs.reader import read_log
from pycore.replay.monitors import Replay

STEP_S, COUNT = 0.1, 6000
TIME_S = STEP_S * np.arange(COUNT)
SPIN_RAD_S = 1.2


def ringing(force, hz, step_s=STEP_S, damping_ratio=0.008):
    share = np.fft.rfftfreq(force.shape[-1], step_s) / hz
    response = 1 / (1 - share**2 + 2j * damping_ratio * share)
    return np.fft.irfft(np.fft.rfft(force) * response, force.shape[-1])


def test_the_mode_s_trace_in_the_flapwise_moment_does_not_move_a_real_blade_s_frequency():
    wind, rest = np.random.default_rng(1).normal(size=(2, 3, COUNT))
    edge = ringing(wind + 0.3 * rest, 1.3)
    record = np.array([wind + 0.03 * edge, edge]), 0 * TIME_S, STEP_S
    mode = EdgeMode(1.33, np.array([0j, 1]), 5000.0)
    assert abs(track(*record, mode).frequency_hz.mean() / 1.3 - 1) > 0.01
    assert track_alone(*record, mode).frequency_hz == pytest.approx([1.3] * 3, rel=0.004)


def at_the_tower_s_top(side):
    log = Log("made up", STEP_S, {"time": TIME_S, "tower_acceleration_y": side})
    return from_tower(sample(log, STEP_S, True), STEP_S, 1.1, TIME_S, np.full(COUNT, SPIN_RAD_S))


def test_the_whirls_at_the_tower_s_top_give_the_blades_frequency():
    *forces, noise = np.random.default_rng(2).normal(size=(4, COUNT))
    azimuths = SPIN_RAD_S * TIME_S + 2 * np.pi / 3 * np.arange(3)[:, None]
    found = at_the_tower_s_top((ringing(np.array(forces), 1.04) * np.cos(azimuths)).sum(0) + noise)
    assert found.frequency_hz == pytest.approx([1.04] * 3, rel=2.5 * found.sd_ratio)
    assert found.sd_ratio < 0.004


@pytest.mark.parametrize("seed", range(3))
def test_noise_a_rotor_harmonic_and_a_tower_mode_are_no_blade_mode(seed):
    force, noise = np.random.default_rng(seed).normal(size=(2, COUNT))
    for other in (0, np.sin(6 * SPIN_RAD_S * TIME_S), ringing(force, 0.87)):
        assert at_the_tower_s_top(noise + other) is None


@pytest.mark.parametrize("swapped", [False, True])
def test_blade_accelerometers_give_each_blade_s_frequency_by_its_own_name(swapped):
    log, true_hz = read_log(FIXTURES / "pitch_15.outb"), [1.09, 1.09, 1.02]
    forces = np.random.default_rng(3).normal(size=(3, len(log.time)))
    signals = {name: values for name, values in log.signals.items() if "root" not in name}
    for blade, (force, hz) in enumerate(zip(forces, true_hz, strict=True), 1):
        signals[f"blade_acceleration_edge_{blade}"] = ringing(force, hz, log.step_s)
    replay = Replay(read_setup(None))
    recording = replay.play(replace(log, signals=signals))
    recording.sensor_errors = replace(EXACT, swapped=swapped)
    ice = Offline(replay.plant).analyse(recording, [], Learned())
    assert ice["edge_frequency_hz"] == pytest.approx(true_hz, rel=0.005)
    assert np.argmax(ice["mass_kg"]) == 2
