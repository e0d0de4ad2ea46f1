"""Names a piece of work by all that its result depends on, so that it is done only once."""

import hashlib
import json
from collections.abc import Iterable
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import msgspec
import numpy as np

from pycore.errors import PydisconError

_PACKAGE = Path(__file__).parents[1]
# These show results, and do not shape them.
_PRESENTATION = ("cli", "report")


class Stamp(NamedTuple):
    """Tells cheaply whether a file is still as it was. A missing one has no size."""

    path: Path
    size: int | None
    modified_ns: int


def stamp_of(path: Path) -> Stamp:
    try:
        status = path.stat()
    except OSError:
        return Stamp(path, None, 0)
    return Stamp(path, status.st_size, status.st_mtime_ns)


def require_unchanged(stamps: Iterable[Stamp]) -> None:
    for stamp in stamps:
        if stamp_of(stamp.path) != stamp:
            raise PydisconError(f"{stamp.path} changed while the work went on; run it again.")


def fingerprint(settings: object, files: Iterable[Stamp]) -> str:
    """Of the settings, the files' contents and our own code; not of where or when files lie."""
    plain = msgspec.to_builtins(settings, enc_hook=_plain, str_keys=True)
    parts = [plain, list(map(_digest, files)), _own_code()]
    return hashlib.sha256(json.dumps(parts, sort_keys=True).encode()).hexdigest()[:16]


def _plain(value: Any) -> Any:
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    return str(value)  # paths and complex numbers


@cache
def _digest(stamp: Stamp) -> str:
    if not stamp.path.is_file():
        return ""  # the work itself says what is wrong
    try:
        with stamp.path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError:
        return ""


@cache
def _own_code() -> list[str]:
    files = sorted(path for ending in ("py", "json") for path in _PACKAGE.rglob(f"*.{ending}"))
    shaping = (path for path in files if path.relative_to(_PACKAGE).parts[0] not in _PRESENTATION)
    return [_digest(stamp_of(path)) for path in shaping]
