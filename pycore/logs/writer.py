"""Writes OpenFAST's output formats: text that grows piece by piece, and binary all at once."""

import os
import zlib
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from pycore.arrays import Floats
from pycore.files.atomic import write_atomically
from pycore.logs.channels import CHANNELS
from pycore.logs.formatting import RowFormatter

LOG_MARK = "pydiscon log, format "
LOG_VERSION = 1
# Small enough to stay in the processor's cache between formatting and writing.
_CHUNK_ROWS = 300
_TAIL_ROWS = 100
_WRITE_BYTES = os.O_WRONLY | getattr(os, "O_BINARY", 0)  # else Windows changes line ends


class Column(NamedTuple):
    """Values are divided by `to_si`, to be written in `unit`."""

    name: str
    unit: str
    to_si: float = 1.0


class LogWriter:
    """Our own log. Row k is at `start_s + k · step_s`.

    `names` are the signals that we know, time first. The `further` columns follow them.

    The file only ever grows by whole rows, so it can be read while the controller runs.
    `run_id` tells it from the log of another run, even one that began with the same rows.
    """

    def __init__(
        self,
        path: Path,
        names: Sequence[str],
        start_s: float,
        step_s: float,
        run_id: str,
        further: Sequence[Column] = (),
    ) -> None:
        known = [CHANNELS[name] for name in names]
        channels = [*(Column(one.column, one.unit, one.to_si) for one in known), *further]
        # OpenFAST's readers expect the names on line 7.
        lines = ["", f"{LOG_MARK}{LOG_VERSION}", f"Run {run_id}", ""]
        lines += [f"From {start_s:g} s by {step_s:g} s", ""]
        lines += ["\t".join(channel.name for channel in channels)]
        lines += ["\t".join(f"({channel.unit})" for channel in channels), ""]
        self._header = "\n".join(lines).encode()
        self._formatter = RowFormatter([1 / channel.to_si for channel in channels])
        self._text = bytearray(_CHUNK_ROWS * self._formatter.row_bytes)
        self._descriptor = -1
        self.path = path
        self.run_id = run_id
        self.start_s = start_s
        self.step_s = step_s
        self.count = 0

    def create(self) -> None:
        write_atomically(self.path, self._header, durable=False)
        self._descriptor = os.open(self.path, _WRITE_BYTES)

    def tail_crc32(self, count: int) -> int | None:
        """Of the last rows up to row `count`. None if the file is not this log, or too short."""
        first, end = self._offset(max(count - _TAIL_ROWS, 0)), self._offset(count)
        try:
            with self.path.open("rb") as file:
                header = file.read(len(self._header))
                file.seek(first)
                tail = file.read(end - first)
        except OSError:
            return None
        return zlib.crc32(tail) if header == self._header and len(tail) == end - first else None

    def resume(self, count: int) -> None:
        """Go on after row `count` of the file."""
        self._descriptor = os.open(self.path, _WRITE_BYTES)
        os.ftruncate(self._descriptor, self._offset(count))
        self.count = count

    def append(self, rows_si: Floats, slack_s: float) -> None:
        """Write the rows that fall due, each from the first sample at most `slack_s` early."""
        count = _CHUNK_ROWS
        while count == _CHUNK_ROWS:
            next_s = self.start_s + self.count * self.step_s
            count = self._formatter.fill(self._text, rows_si, next_s, self.step_s, slack_s)
            text = memoryview(self._text)[: count * self._formatter.row_bytes]
            os.lseek(self._descriptor, self._offset(self.count), os.SEEK_SET)
            if os.write(self._descriptor, text) < len(text):
                os.ftruncate(self._descriptor, self._offset(self.count))
                raise OSError(f"the disk of {self.path} is full")
            self.count += count

    def close(self) -> None:
        if self._descriptor >= 0:
            os.close(self._descriptor)
            self._descriptor = -1

    def _offset(self, count: int) -> int:
        return len(self._header) + count * self._formatter.row_bytes


def write_binary(path: Path, signals_si: Mapping[str, Floats], title: str) -> None:
    """An .outb as OpenFAST packs it, with 16 bits over each channel's range. Time comes first."""
    from weio.fast_output_file import writeBinary

    channels = [CHANNELS[name] for name in signals_si]
    table = np.column_stack(list(signals_si.values())) / [channel.to_si for channel in channels]
    names, units = [c.column for c in channels], [f"({c.unit})" for c in channels]
    writeBinary(str(path), np.nan_to_num(table, posinf=0, neginf=0), names, units, descStr=title)
