"""The fault detectors alone, as plain Python. Rated speed and the torque's limit are 100."""

from math import nan

import pytest

from pycore.step.host.records import Record
from pycore.step.safety import causes
from pycore.step.safety.faults import Blades, Faults, Grid
from pycore.step.safety.limits import Limits
from pycore.step.safety.sensors import Sensors

STEP_S = 1 / 32


def faults(blades=3, max_shaking=0.0, grid=True):
    return Faults(
        trip_speed=120.0,
        sensor_timeout_s=2.0,
        max_shaking=max_shaking,
        grid=Grid(enabled=grid, rated_speed=100.0, ride_through_s=0.05),
        blades=Blades(max_error=4.0, count=blades),
    )


def run(block, steps, step_s=STEP_S, demand=50.0, asked=(10, 10, 10), sensed=(), **records):
    """The cause at the last step."""
    sensors = Sensors(rated_speed=100.0, gear_ratio=1.0, feather=10.0)
    vars(sensors).update(sensed)
    rates = dict.fromkeys(("max_torque_rate", "max_pitch_rate", "max_yaw_rate"), 1.0)
    limits = Limits(max_torque=100.0, min_pitch=0.0, max_pitch=90.0, **rates)
    limits.torque, limits.pitch = demand, list(asked)
    row = [0.0] * 84
    for name, value in records.items():
        row[Record[name.upper()].at] = value
    return [block.update(row, sensors, limits, step_s) for _ in range(steps)][-1]


def carrying(**options):
    run(block := faults(**options), 32, generator_torque=36)
    return block


def test_nothing_is_found_up_to_the_trip_speed_and_the_timeout():
    sensed = {"speed": 120.0, "speed_gap_s": 2.0, "disputed_s": 2.0, "pitch_gap_s": 2.0}
    assert not run(faults(), 200, sensed=sensed, tower_acceleration_x=9)


@pytest.mark.parametrize(("step_s", "steps"), [(1 / 32, 4), (1 / 1024, 103), (0.5, 2)])
def test_an_overspeed_trips_after_a_tenth_of_a_second_and_never_on_one_sample(step_s, steps):
    block, fast = faults(), {"speed": 121.0}
    for _ in range(2):  # a sound sample starts the count again
        assert not run(block, steps - 1, step_s, sensed=fast)
        assert not run(block, 1, step_s)
    assert run(block, steps, step_s, sensed=fast) == causes.OVERSPEED


@pytest.mark.parametrize("gap", ["speed_gap_s", "disputed_s", "pitch_gap_s"])
def test_a_lost_sensor_is_named(gap):
    expected = causes.PITCH_LOST if gap == "pitch_gap_s" else causes.SPEED_LOST
    assert run(faults(), 1, sensed={gap: 2.01}) == expected


@pytest.mark.parametrize(("step_s", "steps"), [(STEP_S, 2), (1 / 1024, 52), (0.5, 2)])
def test_grid_loss_is_torque_and_power_that_vanish_under_a_demand(step_s, steps):
    block = carrying()
    assert not run(block, steps - 1, step_s, generator_torque=-4.9, power=490)
    assert run(block, 1, step_s) == causes.GRID_LOSS


@pytest.mark.parametrize(
    "signals",
    [{"power": 500}, {"power": -500}, {"generator_torque": 5}, {"demand": 5}, {"power": nan}],
)
def test_a_dead_sensor_or_an_idle_generator_is_no_grid_loss(signals):
    assert not run(carrying(), 200, **signals)


def test_a_host_that_never_reported_the_torque_shows_no_grid_loss():
    for block, torque, steps in (
        (faults(), 35, 99),
        (faults(), 50, 31),
        (faults(grid=False), 50, 99),
    ):
        run(block, steps, generator_torque=torque)
        assert not run(block, 200)


def test_a_torque_that_comes_late_gets_three_seconds():
    run(block := carrying(), 99, generator_torque=50)
    run(block, 17, demand=0)
    assert not run(block, 96)
    assert run(block, 1) == causes.GRID_LOSS
    assert not run(block, 1, generator_torque=50) and not run(block, 96)


@pytest.mark.parametrize(("count", "blade"), [(3, 0), (3, 1), (3, 2), (2, 0), (2, 1)])
@pytest.mark.parametrize("away", [4.5, -4.5])
def test_the_blade_that_is_astray_is_named_after_a_tenth_of_a_second(count, blade, away):
    block, pitch = faults(count), [10 + away * (n == blade) for n in range(3)]
    level = {"pitch": [10, 10, 10]}
    for _ in range(2):
        assert not run(block, 3, sensed={"pitch": pitch}) and not run(block, 1, sensed=level)
    assert run(block, 4, sensed={"pitch": pitch}) == causes.BLADE_RUNAWAY
    assert block.blades.blade == blade
    assert not run(faults(count), 1, 0.5, sensed={"pitch": pitch})


@pytest.mark.parametrize(
    ("travel", "cause"),
    [(1.1, causes.BLADE_RUNAWAY), (-1.1, causes.BLADE_RUNAWAY), (1.0, causes.BLADE_STUCK)],
)
def test_a_blade_that_left_its_demand_ran_away_and_one_that_was_left_is_stuck(travel, cause):
    block = faults()
    assert not run(block, 1, asked=[10.9] * 3, sensed={"pitch": [10, 10, 10]})
    assert not run(block, 1, asked=[12] * 3, sensed={"pitch": [12, 11, 12]})
    assert run(block, 4, asked=[20] * 3, sensed={"pitch": [20, 10 + travel, 20]}) == cause


@pytest.mark.parametrize(
    ("first", "each_step", "found"),
    [
        *((12.01, 0.16, True), (7.99, -0.16, True)),
        *((7.99, -0.15, False), (12.01, 0.15, False), (12.0, 0.16, False)),  # too slow, or too near
        *((13.9, -0.3, False), (13.0, 0.0, False)),  # on its way back, or only offset
    ],
)
def test_a_blade_that_races_away_is_found_at_half_the_error(first, each_step, found):
    run(block := faults(), 1, sensed={"pitch": [10, 10, 10]})
    seen = [run(block, 1, sensed={"pitch": [10, first + n * each_step, 10]}) for n in range(4)]
    assert seen == [0, 0, 0, causes.BLADE_RUNAWAY * found]


@pytest.mark.parametrize(("pitch", "blade"), [([2, 2, 10], 0), ([10, 0, 0], 1)])
def test_two_blades_astray_are_found_too(pitch, blade):
    run(block := faults(), 1, sensed={"pitch": [10, 10, 10]})
    assert run(block, 4, sensed={"pitch": pitch}) == causes.BLADE_RUNAWAY
    assert block.blades.blade == blade


@pytest.mark.parametrize("pitch", [[5, 0, 0], [10, 0, 10], [10, 10, 0]])
def test_blades_at_exactly_zero_hide_no_fault(pitch):
    assert run(faults(), 4, asked=[pitch[0] - 5 * (pitch[0] == 5)] * 3, sensed={"pitch": pitch})


@pytest.mark.parametrize(
    ("pitch", "asked"),
    [
        ([14, 9, 9], [10, 10, 10]),  # within the bound
        ([30, 30, 30], [10, 10, 10]),  # the host's own manoeuvre
        ([10, 0, 0], [10, 10, 10]),  # only the first is reported
        ([10, 10, 10], [18, 6, 6]),  # the host takes only the collective
        ([13, 1, 1], [18, 6, 6]),  # all lag alike
        ([15, 11, 11], [10, 10, 10]),  # no further from the others than the bound
    ],
)
def test_blades_that_go_together_are_not_astray(pitch, asked):
    assert not run(faults(), 20, asked=asked, sensed={"pitch": pitch})


def test_a_small_bound_on_vibration_holds_and_zero_is_none():
    assert run(faults(max_shaking=0.25), 200, tower_acceleration_x=1) == causes.VIBRATION
    block = faults()
    block.shaking = 1.0
    assert not run(block, 1, tower_acceleration_x=1)


def test_vibration_must_last_and_a_wild_sample_is_none():
    block = faults(max_shaking=4.0)
    assert not run(block, 999, tower_acceleration_x=1.2, tower_acceleration_y=-1.5)
    assert run(block, 200, tower_acceleration_x=-1.5, tower_acceleration_y=1.5) == causes.VIBRATION
    block = faults(max_shaking=4.0)
    assert not run(block, 99, tower_acceleration_x=20) and not run(
        block, 9, tower_acceleration_y=nan
    )
    assert not run(block, 18, tower_acceleration_x=19.9)
    assert run(block, 1, tower_acceleration_x=19.9) == causes.VIBRATION
