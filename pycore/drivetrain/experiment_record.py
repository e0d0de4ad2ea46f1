"""Gathers, window by window, the samples in which the test signal played."""

import numpy as np

from pycore.arrays import Floats
from pycore.drivetrain.analysis import Record
from pycore.drivetrain.identification.record import Stretch
from pycore.logs.log import Log

# Kept before and after the test signal, so that the response to it is whole.
_LEAD_S, _TAIL_S = 2.0, 5.0
_COLUMNS = ("time", "torque_demand", "generator_speed", "test_torque", "pitch_demand", "azimuth")


def excited_rows(log: Log, last_excited_s: float = -np.inf) -> Floats:
    """The log's rows around its test signal. Azimuth is NaN if the host has none."""
    time = log.time
    excited = np.r_[last_excited_s, time[log["test_torque"] != 0], np.inf]
    after = np.searchsorted(excited, time)
    near = (excited[after] - time <= _LEAD_S) | (time - excited[after - 1] <= _TAIL_S)
    azimuth = log.optional("azimuth")
    columns = [log[name] for name in _COLUMNS[:-1]]
    columns.append(np.full_like(time, np.nan) if azimuth is None else azimuth)
    return np.asarray(np.column_stack(columns)[near])


def extended(gathered: Floats, window: Log) -> Floats:
    """`gathered`, a flat array of earlier rows, with this window's."""
    rows = gathered.reshape(-1, len(_COLUMNS))
    last_excited_s = rows[rows[:, 3] != 0, 0].max(initial=-np.inf)
    return np.append(gathered, excited_rows(window, last_excited_s))


def as_record(gathered: Floats, step_s: float) -> Record:
    rows = gathered.reshape(-1, len(_COLUMNS))
    breaks = np.flatnonzero(np.abs(np.diff(rows[:, 0]) - step_s) > 0.5 * step_s) + 1
    stretches = [
        Stretch(torque, speed, test, azimuth if np.isfinite(azimuth).all() else None)
        for _, torque, speed, test, _, azimuth in (part.T for part in np.split(rows, breaks))
    ]
    return Record(stretches, step_s, float(rows[:, 4].mean()), delay_known=True)
