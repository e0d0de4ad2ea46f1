"""Thins the step's rows to the log's interval and appends them to it."""

import os
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from pycore.arrays import Floats
from pycore.files.documents import Strict
from pycore.files.restarts import free_restart, restart_path
from pycore.logs.writer import Column, LogWriter
from pycore.signals import LOGGED

_TIME = LOGGED.index("time")


class LogPosition(Strict, frozen=True):
    """How far a log has come. `restart` says which file it is, the last two that it is ours."""

    start_s: float
    step_s: float
    count: int
    restart: int = 0
    run_id: str = ""
    tail_crc32: int | None = None


def first_time_s(rows: Floats) -> float:
    return float(rows[0, _TIME])


class Recorder:
    def __init__(self, path: Path, interval_s: float, further: Sequence[Column]) -> None:
        self._path, self._further = path, further
        self._interval_s = interval_s
        self._restart = 0
        self._writer: LogWriter | None = None

    @property
    def position(self) -> LogPosition | None:
        if (writer := self._writer) is None:
            return None
        identity = writer.run_id, writer.tail_crc32(writer.count)
        return LogPosition(writer.start_s, writer.step_s, writer.count, self._restart, *identity)

    def resume(self, position: LogPosition | None) -> None:
        """Continue the log. If it is gone or is another run's, a new one starts beside it."""
        if position is not None and position.tail_crc32 is not None:
            path = restart_path(self._path, position.restart)
            writer = LogWriter(
                path, LOGGED, position.start_s, position.step_s, position.run_id, self._further
            )
            if writer.tail_crc32(position.count) == position.tail_crc32:
                writer.resume(position.count)
                self._writer, self._restart = writer, position.restart
                return
        self._restart = free_restart(self._path)

    def record(self, rows: Floats, step_s: float) -> None:
        """Log what is new in `rows`, which lie `step_s` apart."""
        if len(rows) == 0:
            return
        if self._writer is None:
            # Not at the start, since some hosts give their true step only on the second call.
            interval_s = step_s * max(round(self._interval_s / step_s), 1)
            path = restart_path(self._path, self._restart)
            self._writer = LogWriter(
                path, LOGGED, first_time_s(rows), interval_s, os.urandom(8).hex(), self._further
            )
            self._writer.create()
        self._writer.append(rows, 0.5 * step_s)

    def skip_to(self, time_s: float, step_s: float) -> None:
        """Mark as missing the rows that fell due before the one at `time_s`."""
        if self._writer is not None:
            missing = np.full((1, len(LOGGED) + len(self._further)), np.nan)
            missing[0, _TIME] = time_s - step_s
            self._writer.append(missing, 0.5 * step_s)

    def close(self) -> None:
        if self._writer is not None:
            self._writer.close()
