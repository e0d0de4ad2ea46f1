"""Reads a feature's state from a checkpoint, and accounts for every key of it."""

from collections.abc import Iterator
from typing import Any, NoReturn, TypeVar

import msgspec

from pycore.errors import PydisconError
from pycore.files.documents import validate

S = TypeVar("S")


def read_state(feature: str, saved: object, kind: type[S]) -> S:
    """A key that is newer than the checkpoint takes its default."""
    state = validate(saved, kind, f"the checkpoint's state of `{feature}`")
    for key in _dropped(saved, msgspec.to_builtins(state, str_keys=True), feature):
        refuse_state(key)
    return state


def refuse_state(key: str) -> NoReturn:
    raise PydisconError(
        f"the checkpoint holds the state `{key}`, which this pydiscon does not know; restore it "
        "with the version that saved it."
    )


def _dropped(saved: Any, kept: Any, key: str) -> Iterator[str]:
    """The keys of `saved` that `kept` lacks, at any depth."""
    if isinstance(saved, dict):
        for name, value in saved.items():
            if name in kept:
                yield from _dropped(value, kept[name], f"{key}.{name}")
            else:
                yield f"{key}.{name}"
    elif isinstance(saved, list):
        for at, pair in enumerate(zip(saved, kept, strict=False)):
            yield from _dropped(*pair, f"{key}[{at}]")
