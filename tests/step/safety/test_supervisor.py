"""The supervisor alone, as plain Python."""

import pytest

from pycore.step.safety.sensors import Sensors
from pycore.step.safety.supervisor import Supervisor

CAUSES = "overspeed", "speed_lost", "pitch_lost"


def run(block, steps, step_s=1 / 32, speed=100.0, **gaps):
    sensors = Sensors(rated_speed=100.0, gear_ratio=1.0, feather=1.5)
    vars(sensors).update(gaps, speed=speed)
    for _ in range(steps):
        block.update(sensors, step_s)
    return [cause for cause in CAUSES if getattr(block, cause)]


@pytest.fixture
def block():
    return Supervisor(trip_speed=120.0, sensor_timeout_s=2.0)


def test_it_runs_at_full_torque_up_to_the_trip_speed_and_the_timeout(block):
    assert not (block.stopping or block.paused or block.news or run(block, 0))
    assert not run(block, 100, speed=120.0, speed_gap_s=2.0, disputed_s=2.0, pitch_gap_s=2.0)
    assert (block.stopping, block.news, block.torque_share) == (False, False, 1)


@pytest.mark.parametrize(("step_s", "steps"), [(1 / 32, 4), (1 / 1024, 103), (0.5, 2)])
def test_an_overspeed_trips_after_a_tenth_of_a_second_and_never_on_one_sample(block, step_s, steps):
    for _ in range(2):  # a sound sample starts the count again
        assert not run(block, steps - 1, step_s, speed=121.0)
        assert not run(block, 1, step_s)
    assert run(block, steps, step_s, speed=121.0) == ["overspeed"]
    assert block.stopping and block.news


@pytest.mark.parametrize(
    ("gap", "cause"),
    [("speed_gap_s", "speed_lost"), ("disputed_s", "speed_lost"), ("pitch_gap_s", "pitch_lost")],
)
def test_a_lost_sensor_stops_the_turbine_for_good_and_is_told_once(block, gap, cause):
    assert run(block, 1, **{gap: 2.01}) == [cause] and block.news
    block.news = False
    assert run(block, 100) == [cause] and block.stopping and not block.news


@pytest.mark.parametrize("gap", ["speed_gap_s", "disputed_s"])
def test_a_stop_without_a_speed_lets_go_of_the_torque_in_five_seconds(block, gap):
    run(block, 1, pitch_gap_s=3.0)
    run(block, 100, pitch_gap_s=3.0)
    assert block.torque_share == 1
    run(block, 80, **{gap: 0.01})
    assert block.torque_share == pytest.approx(0.5)
    run(block, 100, **{gap: 0.01})
    assert block.torque_share == 0
