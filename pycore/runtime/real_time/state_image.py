"""Finds where compiled blocks keep their state, so that the step can copy it without Python."""

import ctypes
from typing import Any

import numpy as np

from pycore.runtime.checkpoint import state_fields
from pycore.step.real_time.ring import Image

_WORD = ctypes.sizeof(ctypes.c_void_p)


def image_of(*roots: object) -> Image:
    """All that a checkpoint would hold of them. Blocks of the same kinds give the same layout."""
    owners: dict[int, tuple[object, list[str]]] = {}
    for root in roots:
        for _, owner, name in state_fields(root):
            owners.setdefault(id(owner), (owner, []))[1].append(name)
    return Image([span for owner, names in owners.values() for span in _spans(owner, names)])


def _spans(block: object, names: list[str]) -> list[tuple[int, int]]:
    """Python is not told a field's place, so we see which words change with the fields.

    A pointer fills a word alone, so it is never among them.
    """
    first = id(block) + object.__basicsize__
    size = type(block).__basicsize__ - object.__basicsize__
    kept = {name: getattr(block, name) for name in names}
    seen = []
    for probe in (0, 1):
        for name, value in kept.items():
            setattr(block, name, _filled(value, probe))
        seen.append(np.frombuffer(ctypes.string_at(first, size), np.uintp))
    for name, value in kept.items():
        setattr(block, name, value)
    edges = np.flatnonzero(np.diff(seen[0] != seen[1], prepend=False, append=False)) * _WORD
    return [(first + start, end - start) for start, end in edges.reshape(-1, 2).tolist()]


def _filled(value: Any, probe: int) -> Any:
    return [_filled(part, probe) for part in value] if isinstance(value, list) else probe
