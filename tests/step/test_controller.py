from math import inf, nan, pi, radians

import numpy as np
import pytest
from helpers import NO_DAMPER, RATED_SPEED, RATED_TORQUE

from pycore import PydisconError
from pycore.step.host.records import Record

STEP_S = 0.0125
PITCH_STEP = radians(8) * STEP_S


@pytest.mark.parametrize(
    ("speed", "pitch_deg", "torque"),
    [
        (60, 0, 0),
        (80.686565, 0, 0.5 * 2.332287 * 91.21091**2),
        (100, 0, 23322.87),
        (120.5, 0, 38883.5),
        (122, 0, 5296610 / 122),
        (115, 5, 5296610 / 115),
        (105, 5, 47402.91),
        (10, 90, 0),
    ],
)
def test_torque_regions(bench, speed, pitch_deg, torque):
    assert bench(pitch=radians(pitch_deg)).step(speed)[0] == pytest.approx(torque, rel=1e-4)


def test_pitch_integrates_the_scheduled_gain(bench):
    pitch = bench(NO_DAMPER, pitch=0.2).hold(RATED_SPEED + 1, 5)[:, 1]
    # pitch · (1 + pitch / halving) grows by the integral gain times the error.
    grown = pitch * (1 + pitch / 0.1099965)
    assert (grown[-1] - grown[100]) / (299 * STEP_S) == pytest.approx(0.008068634, rel=1e-3)


@pytest.mark.parametrize("speed", [0, 75, 110, RATED_SPEED, 135])
@pytest.mark.parametrize("pitch_deg", [0, 12, 90])
def test_starts_without_a_bump(bench, speed, pitch_deg):
    host = bench(pitch=radians(pitch_deg), generator_torque=20000)
    torque, pitch = host.step(speed)
    assert abs(torque - 20000) <= 15000 * STEP_S + 0.01
    assert abs(pitch - radians(pitch_deg)) <= PITCH_STEP + 1e-6


def test_a_speed_error_at_the_start_does_not_kick_the_pitch(bench):
    pitch = bench(pitch=0.2).hold(RATED_SPEED + 5, 0.5)[:, 1]
    assert np.abs(np.diff(pitch, prepend=0.2)).max() < 0.15 * PITCH_STEP


def test_overspeed_feathers_for_good_and_says_why(bench):
    host = bench(pitch=0.2)
    for speed in np.r_[np.linspace(123, 160, 400), np.linspace(160, 0, 1200)]:
        host.step(speed)
    assert host.said("overspeed (") == 1
    assert host.hold(0, 5)[-1] == pytest.approx([0, pi / 2])


@pytest.mark.parametrize("sample", [nan, inf, -inf, 1e30, 0.0, 200.0])
def test_a_wild_sample_is_bridged(bench, sample):
    host = bench(pitch=0.2)
    before = host.hold(RATED_SPEED, 2)[-1]
    host.step(RATED_SPEED, generator_speed=sample, pitch_2=nan)
    after = host.hold(RATED_SPEED, 60)
    assert after == pytest.approx(np.tile(before, (len(after), 1)), rel=1e-4)
    assert (host.said("bridged"), host.said("Feathering")) == (1, 0)


@pytest.mark.parametrize(
    ("broken", "sensor"),
    [
        ({"generator_speed": nan}, "generator speed"),
        ({"generator_speed": 0.0}, "generator speed"),
        ({"generator_speed": 0.0, "rotor_speed": 0.0}, "generator speed"),
        ({"rotor_speed": 1.1 * RATED_SPEED / 97}, "generator speed"),  # frozen
        ({"pitch_3": nan}, "pitch"),
    ],
)
def test_a_lasting_sensor_loss_feathers_and_says_why(bench, broken, sensor):
    host = bench(pitch=0.2)
    host.hold(RATED_SPEED, 2)
    torque, pitch = host.hold(RATED_SPEED, 15, **broken)[-1]
    assert pitch == pytest.approx(pi / 2)
    assert host.said("Feathering") == 1 and sensor in host.messages[0]
    assert torque == (0 if sensor == "generator speed" else pytest.approx(RATED_TORQUE))


def test_a_drifting_speed_sensor_is_caught_by_the_rotor_s(bench):
    host = bench(NO_DAMPER, pitch=0.1)
    for step in range(2400):
        true = RATED_SPEED + 0.1 * np.sin(0.01 * step)
        host.step(true - 0.008 * step, rotor_speed=true / 97)
    assert host.said("generator and rotor speed (records 20 and 21) disagree") == 1
    assert host.pitch > 1.0


@pytest.mark.parametrize("ratio", [None, 50])
def test_a_dead_or_foreign_rotor_speed_is_no_witness(bench, ratio):
    host = bench(NO_DAMPER)
    for step in range(3200):
        speed = 120 - 0.01 * step
        host.step(speed, rotor_speed=speed / ratio if ratio else 120 / 97)
    assert host.said("Feathering") == 0 and host.said("gear ratio") == bool(ratio)


def test_a_repeated_call_does_not_advance(bench):
    host = bench(pitch=0.2)
    first = host.hold(130, 1)[-1]
    host.steps -= 1
    assert host.step(130) == tuple(first)
    assert host.step(130)[1] > first[1]


def test_writes_every_output_and_offers_logging_channels(bench):
    host = bench(pitch=0.2)
    host.records[[34, 35, 40, 45, 47, 54, 55, 71, 78, 79, 80]] = 7
    host.step(RATED_SPEED)
    assert list(host.records[[34, 35, 40, 45, 47, 54, 55, 71, 78, 79, 80]]) == [1] + 7 * [0] + [
        4,
        0,
        0,
    ]
    assert host.records[Record.LOGGING_COUNT.at] == 4
    assert host.records[164] == pytest.approx(RATED_SPEED)
    assert host.library._outname.value.startswith(b"FilteredSpeed:A/T;")


def test_offers_no_channels_to_a_host_without_room(bench):
    host = bench(logging_capacity=0)
    host.step(RATED_SPEED)
    assert not host.records[130:].any() and host.records[Record.LOGGING_COUNT.at] == 0
    assert host.library._outname.value.endswith(b"bench")


@pytest.mark.parametrize(
    ("records", "words"),
    [
        ({"step": 0}, "time step"),
        ({"pitch_rate_demanded": 1}, "pitch-rate"),
        ({"blade_count": 2}, "has 2 blades"),
    ],
)
def test_an_unfit_host_is_refused(bench, records, words):
    host = bench(**records)
    for _ in range(2):
        with pytest.raises(PydisconError, match=words):
            host.step(100)
        host.steps = 1
        assert (host.torque, host.pitch) == pytest.approx((0, pi / 2))
