"""Writes that leave either the old file or the whole new one."""

import os
from contextlib import suppress
from pathlib import Path

from pycore.errors import PydisconError


class WriteError(PydisconError):
    """The disk or the folder refused a file."""


def write_atomically(path: Path, content: bytes, *, durable: bool = True) -> None:
    """Replace `path` with `content`. If `durable`, the content also survives a power cut."""
    draft = path.with_name(f".{path.name}.{os.urandom(4).hex()}.tmp")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with draft.open("wb") as file:
            file.write(content)
            if durable:
                file.flush()
                os.fsync(file.fileno())
        draft.replace(path)
    except OSError as error:
        with suppress(OSError):
            draft.unlink()
        raise WriteError(
            f"cannot write {path} ({error.strerror}); check the folder and its free space."
        ) from error
