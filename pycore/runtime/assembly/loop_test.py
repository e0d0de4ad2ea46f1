"""Builds the block that tests a control loop."""

from collections.abc import Sequence
from math import radians
from typing import get_args

from pycore.config.loops import Loop
from pycore.config.schema import Config
from pycore.logs.channels import CHANNELS
from pycore.logs.writer import Column
from pycore.signals import loop_signals
from pycore.step.additions.experiment import Chirp, Player, Prbs
from pycore.step.additions.loop_test import SHAPE_ROWS, Bounds, LoopTest

# A sweep takes this many of the chirp's slowest cycles.
_CYCLES_A_SWEEP = 3.0


def loop_columns(config: Config) -> dict[str, Column]:
    """What the test adds to each row, by signal."""
    channels = {name: CHANNELS[name] for name in loop_signals(config.loop_test.loop)}
    return {
        name: Column(one.column, one.unit, one.to_si)
        for name, one in channels.items()
        if config.tests_loop
    }


def make_loop_test(config: Config, chirp: Sequence[tuple[float, float]], column: int) -> LoopTest:
    test, ratings = config.loop_test, config.ratings
    low_hz, high_hz = (chirp[0][0], chirp[-1][0]) if chirp else (1.0, 2.0)
    sweep = Chirp(low_hz, high_hz, _CYCLES_A_SWEEP / low_hz)
    return LoopTest(
        enabled=config.tests_loop,
        loop=get_args(Loop).index(test.loop),
        shape=[cell for _, size in chirp or [(0, 0)] * SHAPE_ROWS for cell in (size, 1.0)],
        least_pitch=ratings.min_pitch_rad + radians(test.pitch_deg + 1.0),
        rated_torque=ratings.torque_nm,
        boost_from=config.pitch.boost_from_ratio * ratings.speed_rad_s,
        speed_swing=(test.loop == "pitch") * test.speed_ratio * ratings.speed_rad_s,
        most_alarms=test.max_breaks,
        column=column,
        player=Player(use_prbs=False, chirp=sweep, prbs=Prbs(high_hz)),
        bounds=Bounds(
            max_speed=test.max_speed_ratio * ratings.speed_rad_s,
            max_power=test.max_power_ratio * ratings.shaft_power_w,
            max_shaking=test.max_tower_m_s2**2,
        ),
    )
