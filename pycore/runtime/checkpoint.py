"""Everything needed to go on, bit for bit, in a new process."""

import zlib
from collections.abc import Mapping, Sequence, Set
from math import isfinite
from pathlib import Path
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
from pycore.runtime.migration import with_state_machine
from pycore.runtime.recorder import LogPosition
from pycore.step.block import Block, Slot, stored_state

# The earliest checkpoints of format 1 lack all of these, and had none of their blocks at work.
_NOT_IN_EARLIEST = (
    *("baseline.", "yaw.", "wrapped.", "extra.", "limits.added_"),
    *("adjustment.late_s", "adjustment.sets_extra", "adjustment.extra"),
)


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
    try:
        stored = msgspec.json.decode(path.read_bytes(), type=dict[str, msgspec.Raw])["checkpoint"]
    except msgspec.DecodeError:  # `read_json` forgives stray bytes, and the CRC must not
        stored = None
    if stored is None or zlib.crc32(bytes(stored)) != envelope.crc32:
        raise PydisconError(f"the checkpoint {path} is damaged; restart from an earlier one.")
    checkpoint = validate(envelope.checkpoint, Checkpoint, str(path))
    # These size the host's array, before `restore_state` has checked the rest.
    kinds = {key: type(checkpoint.step.get(key)) for key in ("clock.count", "clock.step_s")}
    _refuse("lacks state", {key for key, kind in kinds.items() if kind not in (int, float)})
    return checkpoint


def pack(values: Floats) -> bytes:
    return values.astype("<f8").tobytes()


def unpack(content: bytes) -> Floats:
    return np.frombuffer(content, "<f8")


def by_column(rows: Floats, names: Sequence[str]) -> dict[str, bytes]:
    return dict(zip(names, map(pack, rows.T), strict=True))


def fill_columns(rows: Floats, names: Sequence[str], columns: Mapping[str, bytes]) -> None:
    """A column that is newer than the checkpoint stays zero, and a plug-in may have dropped one."""
    unknown = {name for name in columns.keys() - set(names) if not name.startswith("plugin.")}
    _refuse("has columns that this release does not know", unknown)
    for name in columns.keys() & set(names):
        if len(columns[name]) != 8 * len(rows):
            _refuse("has a column of the wrong length", {name})
        rows[:, names.index(name)] = unpack(columns[name])


def _refuse(fault: str, keys: Set[str]) -> None:
    if keys:
        named = ", ".join(f"`{key}`" for key in sorted(keys)[:8])
        raise PydisconError(
            f"the checkpoint {fault} ({named}{', and more' if len(keys) > 8 else ''}), so control "
            "could not go on as it was; restore it with the release that wrote it, or start afresh."
        )


def _spelt(value: Any) -> Any:
    """JSON has no NaN, and a host's bad sample can leave one in what we remember of it."""
    if isinstance(value, list):
        return list(map(_spelt, value))
    return repr(value) if isinstance(value, float) and not isfinite(value) else value


def _unspelt(value: Any) -> Any:
    if isinstance(value, list):
        return list(map(_unspelt, value))
    return float(value) if isinstance(value, str) else value


def _slots(controller: Block) -> dict[str, Slot]:
    slots: dict[str, Slot] = {}
    for slot in stored_state(controller):
        if slots.setdefault(slot.key, slot) is not slot:
            raise TypeError(f"two fields are stored as `{slot.key}`; give the new one another key")
    return slots


def state_of(controller: Block) -> dict[str, Any]:
    return {key: _spelt(getattr(slot.owner, slot.name)) for key, slot in _slots(controller).items()}


def restore_state(controller: Block, state: dict[str, Any]) -> None:
    """Every key is used, or refused by name. Only state that is newer than it may be missing."""
    slots, state = _slots(controller), with_state_machine(state)
    _refuse("holds state that this release does not know", state.keys() - slots.keys())
    missing = {key for key, slot in slots.items() if key not in state and not slot.added}
    if not any(key.startswith(_NOT_IN_EARLIEST) for key in state):
        missing = {key for key in missing if not key.startswith(_NOT_IN_EARLIEST)}
    _refuse("lacks state", missing)
    for key, value in state.items():
        _, owner, name, _ = slots[key]
        try:
            value, start = _unspelt(value), getattr(owner, name)
            # A flag would take anything for true or false.
            if np.shape(value) != np.shape(start) or (type(start) is bool and value not in (0, 1)):
                raise ValueError
            setattr(owner, name, value)
        except (TypeError, ValueError, OverflowError):
            _refuse("holds state of the wrong kind", {key})
