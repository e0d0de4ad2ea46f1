"""What `replay` and `identify` do to one log, as plain data that a worker can send back."""

from typing import Any

import msgspec

from pycore.config.schema import Setup
from pycore.logs.log import Log
from pycore.replay.monitors import Healthy, Replay


def replayed(log: Log, setup: Setup, healthy: Healthy) -> dict[str, Any]:
    return Replay(setup).against(log, healthy)


def identified(log: Log, setup: Setup) -> dict[str, Any]:
    from pycore.drivetrain.offline import tune_from_log  # slow, and no use to a replay

    tuning, notes = tune_from_log(log, setup)
    return dict(msgspec.to_builtins(tuning), notes=notes)
