"""The screening of speed and pitch alone, as plain Python. Rated speed is 100."""

from math import inf, nan

import pytest

from pycore.step.host.swap import Swap
from pycore.step.safety.sensors import Sensors

STEP_S, FEATHER = 1 / 32, 1.5


def feed(block, speed, rotor=0.0, step_s=STEP_S, **readings):
    """True if the speed was taken. `rotor` is referred to the generator; zero is no sensor."""
    accepted = block.accepted
    block.update(Swap(record_count=84, speed=speed, rotor_speed=rotor / 4, **readings), step_s)
    return block.accepted == accepted + 1


def sensors(*speeds, witnessed=False):
    block = Sensors(rated_speed=100.0, gear_ratio=4.0, feather=FEATHER)
    for speed in speeds:
        assert feed(block, speed, speed * witnessed)
    return block


def test_until_a_sensor_speaks_the_rotor_is_fast_and_feathered():
    block = sensors()
    assert not (block.speed_restarted or block.agreed or block.disputed)
    assert not feed(block, nan, pitch=[nan] * 3, wind=nan, shaft_torque=nan)
    assert (block.speed, block.pitch, block.wind, block.shaft_torque) == (100, [FEATHER] * 3, 0, 0)
    assert (block.speed_gap_s, block.pitch_gap_s, block.disputed_s) == (STEP_S, STEP_S, 0)
    assert (block.bridged, block.accepted) == (2, 0)


@pytest.mark.parametrize(
    ("speed", "taken"),
    [(-50, False), (-49, True), (0, True), (299, True), (300, False), (nan, False), (inf, False)],
)
def test_a_first_speed_is_taken_if_a_rotor_can_have_it(speed, taken):
    block = sensors()
    assert feed(block, speed, rotor=80) == taken == block.speed_restarted
    assert block.speed == (speed if taken else 100)


def test_a_first_speed_restarts_the_filters_even_at_rated():
    assert sensors(100).speed_restarted


@pytest.mark.parametrize(
    ("speed", "rotor", "taken", "restarted"),
    [
        *((52, 0, True, False), (90, 0, True, True), (90, 90, True, True)),
        *((90, 80, True, True), (90, 79.9, False, False), (90, 100.1, False, False)),
        *((90, 299, False, False), (90, 300, True, True), (90, -300, True, True)),
        (90, nan, True, True),
    ],
)
def test_the_second_speed_may_jump_unless_the_rotor_disputes_it(speed, rotor, taken, restarted):
    block = sensors(50)
    assert (feed(block, speed, rotor), block.speed_restarted) == (taken, restarted)


@pytest.mark.parametrize(("step_s", "most"), [(0.02, 5.0), (0.47, 50.0)])
@pytest.mark.parametrize("sign", [1, -1])
def test_later_it_moves_no_faster_than_torque_could_move_it(step_s, most, sign):
    block = sensors(60, 60)
    assert not feed(block, 60 + sign * 1.001 * most, step_s=step_s)
    assert (block.speed, block.speed_gap_s, block.bridged) == (60, step_s, 1)
    block = sensors(60, 60)
    assert feed(block, 60 + sign * most, step_s=step_s) and not block.speed_restarted


def test_a_good_sample_ends_the_gap():
    block = sensors(60, 60)
    feed(block, nan), feed(block, nan)
    assert block.speed_gap_s == 2 * STEP_S
    assert feed(block, 61) and (block.speed, block.speed_gap_s, block.bridged) == (61, 0, 2)


@pytest.mark.parametrize(
    ("speed", "rotor", "taken"),
    [
        *((90, 0, True), (90, 91, True), (90, 60, False)),
        *((2, 0, False), (2.1, 0, True), (-2.1, 0, True), (0, 1, True)),  # a dead wire, or a halt
    ],
)
def test_a_jump_that_lasts_a_tenth_of_a_second_is_believed(speed, rotor, taken):
    block = sensors(60, 60)
    assert not (feed(block, speed, rotor, 0.099) or feed(block, speed, rotor, 0.001))
    assert feed(block, speed, rotor) == taken == block.speed_restarted


@pytest.mark.parametrize(("rotor", "taken"), [(65, True), (65.1, False), (54.9, False), (0, True)])
def test_a_speed_is_frozen_once_the_rotor_has_moved_on(rotor, taken):
    block = sensors(59, 60, witnessed=True)
    assert feed(block, 60, 62) and feed(block, 60, rotor) == taken


def test_a_speed_that_is_frozen_from_the_start_is_found():
    block = sensors()
    assert feed(block, 0, 20) and feed(block, 0, 24) and not feed(block, 0, 26)


def test_a_lasting_dispute_is_timed_once_the_sensors_have_agreed():
    block = sensors(50, witnessed=True)
    feed(block, 51, 61)
    assert block.agreed and (block.disputed, block.disputed_s) == (False, 0)
    feed(block, 52, 62.1), feed(block, 53, 42.9)
    assert (block.disputed, block.disputed_s) == (True, 2 * STEP_S)
    feed(block, 54, 54)
    assert (block.disputed, block.disputed_s) == (False, 0)


@pytest.mark.parametrize(("speed", "agreed"), [(30, False), (30.1, True)])
def test_only_a_turning_rotor_shows_that_they_agree(speed, agreed):
    block = sensors(speed, witnessed=True)
    feed(block, 29, 29), feed(block, 28, 60)
    assert block.disputed and (block.agreed, block.disputed_s) == (agreed, agreed * STEP_S)


@pytest.mark.parametrize(
    ("rotor", "counts"), [(50, False), (0, False), (nan, False), (-300, False), (299, True)]
)
def test_a_frozen_dead_or_wild_rotor_speed_is_no_witness(rotor, counts):
    block = sensors(50, witnessed=True)
    for speed in (55, 60, 65):
        assert feed(block, speed, rotor if speed == 65 else 50)
    assert block.disputed == counts


@pytest.mark.parametrize(
    ("read", "held"),
    [
        ([nan, 0.5, 0.75], [0.75, 0.5, 0.75]),
        ([0.5, -1, 3.2], [0.5, 0.5, 0.5]),
        ([-0.99, 3.19, inf], [-0.99, 3.19, 3.19]),
        ([3.19, -0.99, inf], [3.19, -0.99, -0.99]),
        ([nan, -1, 3.2], [0.1, 0.2, 0.3]),
    ],
)
def test_a_bad_pitch_takes_a_sound_blade_s_or_else_its_last(read, held):
    block = sensors()
    feed(block, 60, pitch=[0.1, 0.2, 0.3])
    feed(block, 60, pitch=read), feed(block, 60, pitch=read)
    assert (block.pitch, block.pitch_gap_s, block.bridged) == (held, 2 * STEP_S, 2)
    feed(block, 60, pitch=[0.3, 0.2, 0.1])
    assert (block.pitch, block.pitch_gap_s) == ([0.3, 0.2, 0.1], 0)


@pytest.mark.parametrize(("wind", "held"), [(0, 0), (99.9, 99.9), (100, 7), (-0.1, 7), (nan, 7)])
def test_an_impossible_wind_is_bridged(wind, held):
    block = sensors()
    feed(block, 60, wind=7.0), feed(block, 60, wind=wind)
    assert block.wind == held


@pytest.mark.parametrize(("torque", "held"), [(-9.9e8, -2.475e8), (-1e9, 2), (1e9, 2), (nan, 2)])
def test_shaft_torque_is_referred_to_the_generator_and_bridged(torque, held):
    block = sensors()
    feed(block, 60, shaft_torque=8.0), feed(block, 60, shaft_torque=torque)
    assert block.shaft_torque == held
