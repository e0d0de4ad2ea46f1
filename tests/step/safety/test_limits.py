"""The limits alone, as plain Python. Steps are of 0.5 s, so every figure is exact."""

from math import inf, nan

import pytest

from pycore.step.host.library_call import LibraryCall
from pycore.step.host.wrapped import Wrapped
from pycore.step.safety.limits import Limits

STEP_S = 0.5
LEVEL = [0.0, 0.0, 0.0]


def limits(torque=None, pitch=None):
    """Torque from 0 to 100 by 10 a step, and pitch from 1 to 9 by 2 a step."""
    made = Limits(
        max_torque=100.0,
        max_torque_rate=20.0,
        min_pitch=1.0,
        max_pitch=9.0,
        max_pitch_rate=4.0,
        max_yaw_rate=0.25,
    )
    if torque is not None:
        made.start(torque, [pitch] * 3)
    return made


def test_before_the_start_the_rotor_is_feathered_and_free():
    assert vars(limits()).items() >= {"torque": 0, "collective": 9, "pitch": [9] * 3}.items()


@pytest.mark.parametrize(
    ("measured", "held"),
    [
        ((50, [2, 3, 7]), (50, [2, 3, 7], 4)),
        ((101, [0, 10, 8]), (100, [1, 9, 8], 6)),
        ((-1, [nan, inf, nan]), (0, [9, 9, 9], 9)),
        ((nan, [-inf, 1, 1]), (0, [1, 1, 1], 1)),
    ],
)
def test_it_starts_from_the_measurements_as_far_as_they_are_in_range(measured, held):
    (block := limits()).start(*measured)
    assert (block.torque, block.pitch, block.collective) == held


@pytest.mark.parametrize(
    ("before", "wanted", "given"),
    [
        *((50, 55, 55), (50, 60, 60), (50, 61, 60), (50, 39, 40), (95, 104, 100), (5, -1, 0)),
        *((50, inf, 60), (50, -inf, 40), (50, nan, 40), (5, nan, 0)),
    ],
)
def test_torque_keeps_its_range_and_rate_and_counts_each_cut(before, wanted, given):
    block = limits(before, 5)
    block.update(wanted, 5, LEVEL, STEP_S)
    assert (block.torque, block.torque_clipped) == (given, wanted != given)


@pytest.mark.parametrize(
    ("before", "wanted", "given"),
    [(5, 6, 6), (5, 8, 7), (5, 2, 3), (8, 10, 9), (2, 0, 1), (5, -inf, 3), (5, nan, 7)],
)
def test_pitch_keeps_its_range_and_rate_and_a_nan_feathers(before, wanted, given):
    block = limits(50, before)
    block.update(50, wanted, LEVEL, STEP_S)
    assert (block.collective, block.pitch) == (given, [given] * 3)


@pytest.mark.parametrize(
    ("before", "wanted", "offsets", "given"),
    [
        (5, 5, [1, -0.5, 0.25], [6, 4.5, 5.25]),
        (5, 7, [1, -1, -9], [7, 6, 3]),  # an offset gets no rate of its own
        (8, 9, [1, 0, -1], [9, 9, 8]),
        (2, 1, [-1, 0, 1], [1, 1, 2]),
        (5, 5, [nan, inf, -inf], [7, 7, 3]),
    ],
)
def test_each_blade_keeps_the_limits_with_its_offset(before, wanted, offsets, given):
    block = limits(50, before)
    block.update(50, wanted, offsets, STEP_S)
    assert (block.collective, block.pitch) == (wanted, given)


@pytest.mark.parametrize(
    ("wanted", "given"), [(0.125, 0.125), (1, 0.25), (-1, -0.25), (inf, 0.25), (nan, 0)]
)
def test_the_yaw_rate_is_bounded_and_a_nan_holds_the_nacelle(wanted, given):
    assert limits().yaw_rate(wanted) == given


def on_wrapped(block, own_torque, own_pitch, torque, offsets):
    own = [*own_pitch, own_torque, 4.5]
    block.update_on_wrapped(
        Wrapped(enabled=True, library=LibraryCall(None), demand=own), torque, offsets, STEP_S
    )


@pytest.mark.parametrize(
    ("own", "before", "wanted", "added"),
    [
        *((50, 0, 5, 5), (50, 0, 30, 10), (50, 0, -30, -10), (95, 0, 8, 5), (4, 0, -8, -4)),
        *((120, 0, 5, 0), (120, 0, -5, -5)),  # over the limit by its own doing
        *((0, 0, 5, 0), (-3, 0, 5, 0), (0.5, 0, 5, 5)),  # it has stopped, or nearly
        *((50, 4, nan, 0), (50, 4, 100, 0), (50, 4, -inf, 0)),  # no addition is that large
        *((0, -30, -30, 0), (-3, -30, -30, 0), (99, 30, 30, 1)),  # its demand has jumped
        (0, 30, 30, 20),
    ],
)
def test_added_torque_never_takes_a_wrapped_demand_out_of_range(own, before, wanted, added):
    block = limits()
    block.added_torque = before
    on_wrapped(block, own, [5] * 3, wanted, LEVEL)
    assert (block.added_torque, block.torque, block.collective) == (added, own + added, 4.5)
    assert block.torque_clipped == (added != wanted)


@pytest.mark.parametrize(
    ("own", "before", "wanted", "added"),
    [
        ([5, 5, 5], LEVEL, [1, 3, -3], [1, 2, -2]),
        ([8.5, 1.5, 0], LEVEL, [1, -1, -1], [0.5, -0.5, 0]),
        ([9, 10, 0], LEVEL, [-1, -1, 1], [0, 0, 1]),  # feathered blades are left so
        ([8.5, 1.5, 9], [3, -3, -3], [3, -3, -3], [0.5, -0.5, -1]),  # its demands have jumped
        ([5, nan, 5], [1, 1, 1], [nan, 1, inf], [0, 0, 3]),
    ],
)
def test_added_pitch_never_takes_a_wrapped_demand_out_of_range(own, before, wanted, added):
    block = limits()
    block.added_pitch = list(before)
    on_wrapped(block, 50, own, 0, wanted)
    assert block.added_pitch == added
    assert block.pitch[0] == own[0] + added[0]


def test_the_cuts_of_torque_add_up_over_the_steps():
    block = limits(50, 5)
    for _ in range(2):
        block.update(200, 5, LEVEL, STEP_S)
        on_wrapped(block, 100, [5] * 3, 1, LEVEL)
    assert block.torque_clipped == 4


def test_nothing_is_added_to_a_torque_that_is_no_number():
    block = limits()
    block.added_torque = 30
    on_wrapped(block, nan, [5] * 3, 30, LEVEL)
    assert block.added_torque == 0
