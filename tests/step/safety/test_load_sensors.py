"""The screening of root moments, azimuth and tower acceleration alone, as plain Python."""

from math import cos, inf, nan, pi, sin

import pytest

from pycore.step.host.records import GUARANTEED_COUNT, record_at
from pycore.step.safety.load_sensors import LoadSensors


def sensors(**settings):
    usual = {"enabled": True, "max_moment": 100.0, "azimuth_up": 0.5, "rotates": False}
    return LoadSensors(**usual | settings)


def feed(block, roots=(0, 0, 0), step_s=0.25, **signals):
    records = [0.0] * GUARANTEED_COUNT
    signals |= {f"root_out_of_plane_{blade}": root for blade, root in enumerate(roots, 1)}
    for name, value in signals.items():
        records[record_at(name)] = value
    block.update(records, step_s)
    return block


def test_switched_off_it_takes_nothing():
    block = feed(sensors(enabled=False), (1, 2, 3), azimuth=1, tower_acceleration_x=1)
    assert (block.root, block.azimuth, block.fore_aft) == ([0, 0, 0], 0, 0)
    assert not block.roots_live and block.azimuth_gap_s > 0.5


@pytest.mark.parametrize("blade", range(3))
def test_a_gauge_that_never_spoke_is_not_live(blade):
    assert not feed(sensors(), [0 if at == blade else 5 for at in range(3)], 0.001).roots_live


@pytest.mark.parametrize("blade", range(3))
@pytest.mark.parametrize("bad", [0, 100, -100, nan, inf, "frozen"])
def test_a_bad_root_moment_is_held_and_is_lost_after_half_a_second(blade, bad):
    block, first = sensors(), [0.5, -99.5, 99.5]
    assert feed(block, first).roots_live and block.root == first
    for moment, step_s, live in ((10, 0.499, True), (20, 0.001, False)):
        roots = [moment] * 3
        roots[blade] = first[blade] if bad == "frozen" else bad
        assert feed(block, roots, step_s).roots_live == live
        assert block.root == [first[at] if at == blade else moment for at in range(3)]
    assert feed(block, (1, 2, 3)).roots_live


def test_two_blades_are_live_without_a_third_gauge_and_keep_their_mean():
    block = sensors(blades=2)
    for third in (0, 50, 50):
        feed(block, (10 + block.root[0], 40 + block.root[0], third), 0.5)
    assert block.roots_live and block.root == [30, 60, 45] and block.root_gap_s[2] == 0


@pytest.mark.parametrize("bad", [2.5, nan, 1e6 + 0.5, -inf])
def test_a_frozen_or_wild_azimuth_is_held_and_timed(bad):
    block = feed(sensors(), azimuth=2.5)
    feed(block, azimuth=bad), feed(block, azimuth=bad)
    assert (block.azimuth, block.azimuth_gap_s) == (2, 0.5)
    feed(block, azimuth=-999_999)  # some hosts count on through the turns
    assert (block.azimuth, block.azimuth_gap_s) == (-999_999.5, 0)


@pytest.mark.parametrize(("read", "given"), [(19.9, 19.9), (-3, -3), (20, 0), (-20, 0), (nan, 0)])
def test_an_impossible_acceleration_counts_as_none(read, given):
    block = feed(sensors(), tower_acceleration_x=read, tower_acceleration_y=5, nacelle_heading=1)
    assert block.fore_aft == given


@pytest.mark.parametrize(
    ("headings", "used"),
    [
        *(([pi / 2], pi / 2), ([0.02], 0), ([-0.021], -0.021), ([1, 1.01], 1), ([1, -1], -1)),
        *(([999], 999), ([1000], 0), ([1, nan], 1)),
    ],
)
def test_an_accelerometer_on_the_tower_is_turned_into_the_nacelle_s_frame(headings, used):
    block = sensors(rotates=True)
    for heading in headings:
        feed(block, tower_acceleration_x=3, tower_acceleration_y=4, nacelle_heading=heading)
    assert block.fore_aft == pytest.approx(3 * cos(used) + 4 * sin(used))
