"""The lines of a text log, decoded as they are read, so that the file is never held whole."""

import gzip
import io
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import IO, cast

import numpy as np

from pycore.errors import PydisconError
from pycore.files.text import PADDING, STRAY_BYTES, encoding_of
from pycore.logs.size import MOST_LINE_CHARACTERS

_SAMPLES, _SAMPLE_BYTES = 16, 65_536

# Its number in the file, and its text with the newline, if it has one.
Line = tuple[int, str]


def is_packed(path: Path) -> bool:
    with path.open("rb") as file:
        return file.read(3) == b"\x1f\x8b\x08"


def unpacked(path: Path) -> IO[bytes]:
    return cast(IO[bytes], gzip.open(path)) if is_packed(path) else path.open("rb")


def lines_of(path: Path) -> Iterator[Line]:
    """Without those that hold nothing but separators."""
    with unpacked(path) as head:
        encoding = encoding_of(head.read(200))
    errors = "surrogateescape" if encoding.startswith("utf-8") else "replace"
    with io.TextIOWrapper(unpacked(path), encoding, errors) as file:
        for number, line in enumerate(iter(partial(file.readline, MOST_LINE_CHARACTERS), ""), 1):
            if "\0" in line and "\0" in (line := PADDING.sub("", line)):
                raise PydisconError(f"the log {path} is not a text file; check the path.")
            if len(line) == MOST_LINE_CHARACTERS:
                raise PydisconError(
                    f"{path}: line {number} is over {MOST_LINE_CHARACTERS:,} characters long; "
                    "save the log with one row a line."
                )
            if line.strip(' \t,;|"\n\x1a'):
                yield (
                    number,
                    (line if line.isascii() else line.translate(STRAY_BYTES)).rstrip("\x1a"),
                )


def estimated_rows(path: Path) -> float:
    """From samples spread over the file, so it takes no longer for a large one, unless packed."""
    samples = []
    with unpacked(path) as file:
        size = file.seek(0, io.SEEK_END)
        for place in range(0, size, max(size // _SAMPLES, _SAMPLE_BYTES)):
            file.seek(place)
            samples.append(file.read(_SAMPLE_BYTES))
    ends = sum(map(_line_ends, samples))
    return ends * size / max(sum(map(len, samples)), 1)


def _line_ends(sample: bytes) -> int:
    """Of lines that are not empty, in any encoding."""
    codes = np.frombuffer(sample.replace(b"\0", b""), np.uint8)
    breaks = (codes == ord("\r")) | (codes == ord("\n"))
    return int(np.count_nonzero(breaks[1:] & ~breaks[:-1]))
