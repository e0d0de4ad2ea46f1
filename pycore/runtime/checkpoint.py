"""Everything needed to go on, bit for bit, in a new process."""

import zlib
from collections.abc import Iterator, Mapping, Sequence
from math import isfinite
from pathlib import Path
from types import GetSetDescriptorType
from typing import Any, ClassVar

import msgspec
import numpy as np

from pycore.arrays import Floats
from pycore.config.schema import Setup
from pycore.errors import PydisconError
from pycore.feature.journal import Findings
from pycore.files.atomic import write_atomically
from pycore.files.documents import Strict, read_json, validate
from pycore.runtime.host import HostFacts
from pycore.runtime.recorder import LogPosition


class Checkpoint(Strict, frozen=True):
    """`step` holds the blocks' state by dotted name, the next three the open window by column."""

    setup: Setup
    host: HostFacts
    output_name: str
    step: dict[str, Any]
    window: dict[str, bytes]
    revolutions: dict[str, bytes]
    vibration: dict[str, bytes]
    log: LogPosition | None
    findings: Findings
    features: dict[str, Any]


class _Envelope(Strict, frozen=True):
    VERSION: ClassVar[int] = 1
    format_version: int
    crc32: int
    checkpoint: Any


def write_checkpoint(path: Path, checkpoint: Checkpoint) -> None:
    content = msgspec.json.encode(checkpoint)
    envelope = _Envelope(_Envelope.VERSION, zlib.crc32(content), msgspec.Raw(content))
    write_atomically(path, msgspec.json.encode(envelope))


def read_checkpoint(path: Path) -> Checkpoint:
    envelope = read_json(path, "checkpoint", _Envelope)
    stored = msgspec.json.decode(path.read_bytes(), type=dict[str, msgspec.Raw])["checkpoint"]
    if zlib.crc32(bytes(stored)) != envelope.crc32:
        raise PydisconError(f"the checkpoint {path} is damaged; restart from an earlier one.")
    return validate(envelope.checkpoint, Checkpoint, str(path))


def pack(values: Floats) -> bytes:
    return values.astype("<f8").tobytes()


def unpack(content: bytes) -> Floats:
    return np.frombuffer(content, "<f8")


def by_column(rows: Floats, names: Sequence[str]) -> dict[str, bytes]:
    return dict(zip(names, map(pack, rows.T), strict=True))


def fill_columns(rows: Floats, names: Sequence[str], columns: Mapping[str, bytes]) -> None:
    """A plug-in may no longer have a channel that it had."""
    for name in columns.keys() & set(names):
        rows[:, names.index(name)] = unpack(columns[name])


def state_fields(block: object, prefix: str = "") -> Iterator[tuple[str, object, str]]:
    """The dotted name, owner and name of each number that the blocks declare public."""
    for name, attribute in vars(type(block)).items():
        # The name first: in Python 3.11, `isinstance` on Cython's capsule takes the slot that cffi
        # uses as a lock, and a library that this process then loads would spin for ever.
        if not name.startswith("_") and isinstance(attribute, GetSetDescriptorType):
            value = getattr(block, name)
            if isinstance(value, int | float | list):
                yield prefix + name, block, name
            elif not isinstance(value, np.ndarray):
                yield from state_fields(value, f"{prefix}{name}.")


def _spelt(value: Any) -> Any:
    """JSON has no NaN, and a host's bad sample can leave one in what we remember of it."""
    if isinstance(value, list):
        return list(map(_spelt, value))
    return repr(value) if isinstance(value, float) and not isfinite(value) else value


def _unspelt(value: Any) -> Any:
    if isinstance(value, list):
        return list(map(_unspelt, value))
    return float(value) if isinstance(value, str) else value


def state_of(controller: object) -> dict[str, Any]:
    return {key: _spelt(getattr(owner, name)) for key, owner, name in state_fields(controller)}


def restore_state(controller: object, state: dict[str, Any]) -> None:
    """A field that is newer than the checkpoint keeps its starting value."""
    for key, owner, name in state_fields(controller):
        if key in state:
            setattr(owner, name, _unspelt(state[key]))
