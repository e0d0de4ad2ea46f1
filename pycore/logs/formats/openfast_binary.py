"""OpenFAST's binary output. weio would unpack every channel at once, which a long log forbids."""

import os
import struct
from collections.abc import Iterable
from functools import partial
from pathlib import Path
from typing import IO, Any, NamedTuple

import numpy as np

from pycore.arrays import Floats
from pycore.logs.columns import OUR_NAMES, Wanted
from pycore.logs.size import value_type
from pycore.logs.tables.table import Column, Format, Table

# The file's first number; 2 is the plain form.
_PACKED_TIME, _UNPACKED_VALUES, _OWN_NAME_LENGTH = 1, 3, 4
_BLOCK_VALUES = 1_000_000


class _Header(NamedTuple):
    """Names and units begin with time's. `timing` is a start and a step, or a packing."""

    form: int
    rows: int
    timing: tuple[float, float]
    scales: tuple[float, ...]
    offsets: tuple[float, ...]
    names: list[str]
    units: list[str]
    description: bytes

    @property
    def cell(self) -> np.dtype[Any]:
        return np.dtype("<f8" if self.form == _UNPACKED_VALUES else "<i2")


def _open(path: Path, wanted: Wanted) -> Table:
    with path.open("rb") as file:
        header = _read_header(file)
        row_bytes = len(header.scales) * header.cell.itemsize + 4 * (header.form == _PACKED_TIME)
        _require_bytes(file, header.rows * row_bytes)
        read = partial(_read, path, header, file.tell())
    usual = OUR_NAMES if header.description.startswith(b"pydiscon") else {}
    return Table(header.names, header.rows, read, usual=usual)


def _read(path: Path, header: _Header, start: int, positions: Iterable[int]) -> list[Column]:
    with path.open("rb") as file:
        file.seek(start)
        values = {0: _read_time(file, header)} | _read_values(file, header, list(positions))
    return [Column(values[at], header.units[at]) for at in positions]


def _require_bytes(file: IO[bytes], count: int) -> None:
    left = os.fstat(file.fileno()).st_size - file.tell()
    if not 0 <= count <= left:
        raise ValueError(f"{count:,} more bytes should follow, not {left:,}")


def _read_header(file: IO[bytes]) -> _Header:
    def take(code: str, count: int = 1) -> tuple[Any, ...]:
        _require_bytes(file, size := count * struct.calcsize(code))
        return struct.unpack(f"<{count}{code}", file.read(size))

    if not 1 <= (form := take("h")[0]) <= _OWN_NAME_LENGTH:
        raise ValueError(f"its form is {form}")
    name_length = take("h")[0] if form == _OWN_NAME_LENGTH else 10
    channels, rows = take("i", 2)
    if not 0 < channels < 100_000:
        raise ValueError(f"it claims {channels} channels")
    timing = take("d", 2)
    scales, offsets = (1.0,) * channels, (0.0,) * channels
    if form != _UNPACKED_VALUES:
        scales, offsets = take("f", channels), take("f", channels)
    [description] = take("s", take("i")[0])
    words = [take("s", name_length)[0].decode("latin-1").strip() for _ in range(2 * channels + 2)]
    units = [unit.removeprefix("(").removesuffix(")") for unit in words[channels + 1 :]]
    return _Header(form, rows, timing, scales, offsets, words[: channels + 1], units, description)


def _read_time(file: IO[bytes], header: _Header) -> Floats:
    if header.form == _PACKED_TIME:
        scale, offset = header.timing
        return np.asarray((np.frombuffer(file.read(4 * header.rows), "<i4") - offset) / scale)
    start_s, step_s = header.timing
    return start_s + step_s * np.arange(header.rows, dtype=float)


def _read_values(file: IO[bytes], header: _Header, wanted: list[int]) -> dict[int, Floats]:
    kind, width, cell = value_type(header.rows, len(wanted)), len(header.scales), header.cell
    values = {at: np.zeros(header.rows, kind) for at in wanted if at > 0}
    for first in range(0, header.rows, block_rows := _BLOCK_VALUES // width):
        count = min(block_rows, header.rows - first)
        block = np.frombuffer(file.read(count * width * cell.itemsize), cell).reshape(count, width)
        for at, column in values.items():
            scale, offset = header.scales[at - 1], header.offsets[at - 1]
            if not (np.isnan(scale) and np.isnan(offset)):  # as a channel of zeros may be packed
                column[first : first + count] = (block[:, at - 1] - offset) / scale
    return values


FORMAT = Format("OpenFAST binary (.outb)", lambda path, head: path.suffix.lower() == ".outb", _open)
