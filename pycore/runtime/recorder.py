"""Thins the step's rows to the log's interval and appends them to it."""

from pathlib import Path

from pycore.arrays import Floats
from pycore.files.documents import Strict
from pycore.logs.writer import LogWriter
from pycore.step.window import COLUMNS


class LogPosition(Strict, frozen=True):
    """How far a log has come."""

    start_s: float
    step_s: float
    count: int


class Recorder:
    def __init__(self, path: Path, interval_s: float) -> None:
        self._path = path
        self._interval_s = interval_s
        self._writer: LogWriter | None = None

    @property
    def position(self) -> LogPosition | None:
        writer = self._writer
        return LogPosition(writer.start_s, writer.step_s, writer.count) if writer else None

    def resume(self, position: LogPosition) -> None:
        """Continue the log. If it is gone or is another run's, a new one starts beside it."""
        writer = LogWriter(self._path, COLUMNS, position.start_s, position.step_s)
        if writer.resume(position.count):
            self._writer = writer
        elif self._path.exists():
            self._path = self._path.with_suffix(".restarted.out")

    def record(self, rows: Floats, step_s: float) -> None:
        """Log what is new in `rows`, which lie `step_s` apart."""
        if len(rows) == 0:
            return
        if self._writer is None:
            # Not at the start, since some hosts give their true step only on the second call.
            interval_s = step_s * max(round(self._interval_s / step_s), 1)
            self._writer = LogWriter(self._path, COLUMNS, float(rows[0, 0]), interval_s)
            self._writer.create()
        self._writer.append(rows, 0.5 * step_s)

    def close(self) -> None:
        if self._writer is not None:
            self._writer.close()
