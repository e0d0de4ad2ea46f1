"""Gathers, window by window, the samples in which the test signal played."""

from typing import Any

import numpy as np

from pycore.drivetrain.identification.record import Record, Stretch
from pycore.logs.log import Log

# Kept before and after the test signal, so that the response to it is whole.
_LEAD_S, _TAIL_S = 2.0, 5.0
_REQUIRED = ("time", "torque_demand", "generator_speed", "test_torque", "pitch_demand")
# Checkpoints hold the rows in this layout.
_ROW = np.dtype([(name, "<f8") for name in (*_REQUIRED, "azimuth")])


def extended(gathered: bytes, log: Log) -> bytes:
    """The rows gathered so far, with this log's around its test signal."""
    earlier, time = np.frombuffer(gathered, _ROW), log.time
    last_excited_s = earlier["time"][earlier["test_torque"] != 0].max(initial=-np.inf)
    excited = np.r_[last_excited_s, time[log["test_torque"] != 0], np.inf]
    after = np.searchsorted(excited, time)
    near = (excited[after] - time <= _LEAD_S) | (time - excited[after - 1] <= _TAIL_S)
    rows, azimuth = np.empty(np.count_nonzero(near), _ROW), log.optional("azimuth")
    for name in _REQUIRED:
        rows[name] = log[name][near]
    rows["azimuth"] = np.nan if azimuth is None else azimuth[near]
    return gathered + rows.tobytes()


def as_record(gathered: bytes, step_s: float) -> Record:
    rows = np.frombuffer(gathered, _ROW)
    breaks = np.flatnonzero(np.abs(np.diff(rows["time"]) - step_s) > 0.5 * step_s) + 1
    stretches = list(map(_stretch, np.split(rows, breaks)))
    return Record(stretches, step_s, float(rows["pitch_demand"].mean()), delay_known=True)


def _stretch(rows: np.ndarray[Any, np.dtype[np.void]]) -> Stretch:
    azimuth = rows["azimuth"] if np.isfinite(rows["azimuth"]).all() else None
    return Stretch(rows["torque_demand"], rows["generator_speed"], rows["test_torque"], azimuth)
