"""The supervisor alone, as plain Python. Rated speed is 100."""

import pytest

from pycore.step.safety import causes
from pycore.step.safety.causes import NO_CAUSE, OVERSPEED, PARK_ORDER, STORM, WIND_UNSURE
from pycore.step.safety.sensors import Sensors
from pycore.step.safety.supervisor import (
    EMERGENCY_STOP,
    IDLING,
    NORMAL_STOP,
    PARKED,
    PRODUCTION,
    START_UP,
    Supervisor,
)

PASSING = causes.YAW_ERROR, causes.ICE, STORM, causes.STOP_ORDER
RESTARTABLE = OVERSPEED, causes.GRID_LOSS, causes.VIBRATION
LASTING = (
    *(causes.SPEED_LOST, causes.PITCH_LOST, causes.EMERGENCY_ORDER),
    *(causes.BLADE_STUCK, causes.BLADE_RUNAWAY),
)


def run(block, cause, steps=1, speed=100.0, running_up=True, **gaps):
    """In steps of a quarter of a second. Returns the state, and whether there was news."""
    sensors = Sensors(rated_speed=100.0, gear_ratio=1.0, feather=1.5)
    vars(sensors).update(gaps, speed=speed)
    block.news = False
    for _ in range(steps):
        block.update(cause, running_up, sensors, 0.25)
    return block.state, block.news


@pytest.fixture
def block():
    return Supervisor(has_brake=True, most_restarts=2, restart_after_s=10.0)


@pytest.mark.parametrize("cause", [NO_CAUSE, WIND_UNSURE])
def test_without_a_cause_it_produces(block, cause):
    assert not (block.news or block.paused)
    assert run(block, cause, 10, speed=0) == (PRODUCTION, False)
    assert not (block.is_resting() or block.is_tripped() or block.is_braking())


@pytest.mark.parametrize("cause", PASSING)
def test_a_normal_stop_goes_through_idling_and_start_up_back_to_production(block, cause):
    assert run(block, cause, speed=0) == (NORMAL_STOP, True) and block.is_resting()
    assert run(block, cause, 200, speed=-20) == (NORMAL_STOP, False) and not block.is_braking()
    assert run(block, cause, speed=19.9) == (IDLING, False)
    assert run(block, cause, speed=30) == (IDLING, False)
    assert block.cause == cause and not (block.is_braking() or block.is_tripped())
    assert run(block, NO_CAUSE) == (START_UP, True) and not block.is_resting()
    assert run(block, NO_CAUSE, running_up=False) == (PRODUCTION, False)


def test_a_start_and_a_stop_can_each_be_called_off(block):
    run(block, STORM)
    assert run(block, NO_CAUSE) == (START_UP, True)
    assert run(block, STORM) == (NORMAL_STOP, True)


def test_an_unsure_wind_delays_a_start_but_ends_none(block):
    block.enter(IDLING)
    assert run(block, WIND_UNSURE, 10) == (IDLING, False)
    assert run(block, NO_CAUSE) == run(block, WIND_UNSURE) == (START_UP, False)


@pytest.mark.parametrize("has_brake", [True, False])
def test_parking_holds_the_rotor_once_it_is_slow(block, has_brake):
    block.has_brake = has_brake
    assert run(block, PARK_ORDER, 5)[0] == NORMAL_STOP and not block.is_braking()
    assert run(block, PARK_ORDER, speed=5)[0] == PARKED and block.is_braking() == has_brake
    assert run(block, STORM, speed=0) == (IDLING, True) and not block.is_braking()


@pytest.mark.parametrize("cause", RESTARTABLE + LASTING)
def test_a_fault_holds_once_it_has_gone_and_is_told_once(block, cause):
    assert run(block, cause, speed=0) == (EMERGENCY_STOP, True) and block.is_tripped()
    assert run(block, cause, 60) == run(block, STORM, 60) == (EMERGENCY_STOP, False)
    assert block.cause == cause and not block.is_braking()
    run(block, NO_CAUSE)
    assert block.is_braking()  # the blades have not stopped it in 30 s
    assert run(block, NO_CAUSE, speed=10) == (PARKED, False) and block.is_braking()
    assert (run(block, NO_CAUSE, 40, speed=0)[0] == PARKED) == (cause in LASTING)


@pytest.mark.parametrize(("speed", "failed"), [(125.0, False), (125.1, True)])
def test_a_rotor_that_races_on_gets_the_brake_at_once_and_no_restart(block, speed, failed):
    run(block, OVERSPEED, 17, speed=speed)
    assert not block.is_braking() and block.may_restart()
    run(block, OVERSPEED, speed=speed)
    run(block, NO_CAUSE)
    assert block.is_braking() == failed and block.may_restart() != failed


def test_it_restarts_after_the_wait_and_only_so_often(block):
    for restart in range(3):
        run(block, causes.GRID_LOSS, 2, speed=0)
        assert block.torque_share == 0
        assert run(block, NO_CAUSE, 39, speed=0) == (PARKED, False)
        again = restart < 2
        assert run(block, STORM, speed=0) == ((IDLING, True) if again else (PARKED, False))
        assert (block.cause == STORM, block.torque_share) == (again, again)


def test_no_restart_while_a_fault_shows_or_after_a_lasting_one(block):
    assert run(block, OVERSPEED, 100, speed=0)[0] == PARKED
    assert run(block, causes.SPEED_LOST, speed=0) == (PARKED, True)
    assert run(block, causes.PITCH_LOST, speed=0) == (PARKED, False)
    assert run(block, NO_CAUSE, 100, speed=0)[0] == PARKED and block.cause == causes.SPEED_LOST


@pytest.mark.parametrize("gap", ["speed_gap_s", "disputed_s"])
def test_a_stop_without_a_speed_lets_go_of_the_torque_in_five_seconds(block, gap):
    run(block, causes.PITCH_LOST, 100)
    assert block.torque_share == 1
    run(block, NO_CAUSE, 10, **{gap: 0.01})
    assert block.torque_share == pytest.approx(0.5)
    run(block, NO_CAUSE, 100, **{gap: 0.01})
    assert block.torque_share == 0
