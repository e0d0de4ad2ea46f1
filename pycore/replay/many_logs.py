"""Runs one analysis over many logs, and keeps each result until its log or settings change."""

import logging
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from logging.handlers import BufferingHandler
from math import inf
from pathlib import Path
from typing import Any, ClassVar

import msgspec

from pycore.batch.calls import Call
from pycore.batch.fingerprint import fingerprint, require_unchanged, stamp_of
from pycore.errors import PydisconError
from pycore.files.documents import Strict, read_json, write_json
from pycore.logs.columns import ChannelMap
from pycore.logs.reader import read_log
from pycore.logs.tables.opening import files_of


class LogResult(Strict, frozen=True, kw_only=True):
    VERSION: ClassVar[int] = 1
    format_version: int = VERSION
    log: str
    warnings: list[str]
    result: dict[str, Any]


@dataclass(frozen=True)
class Analysis:
    """`function` takes what `read` gives and then `settings`. Workers must import both."""

    function: Callable[..., dict[str, Any]]
    settings: tuple[Any, ...]
    channel_map: ChannelMap | None
    start_s: float = -inf
    end_s: float = inf
    read: Callable[[Path, ChannelMap | None, float, float], Any] = read_log

    def of(self, path: Path) -> dict[str, Any]:
        log = self.read(path, self.channel_map, self.start_s, self.end_s)
        return self.function(log, *self.settings)

    def call(self, path: Path, out: Path) -> Call:
        """Its value is a `LogResult`, and whether that was found in `out`."""
        return Call(partial(self._once, path.absolute(), out.absolute()), forked=False)

    def _once(self, path: Path, out: Path) -> tuple[LogResult, bool]:
        stamps = list(map(stamp_of, files_of(path)))
        reading = self.channel_map, str(self.start_s), str(self.end_s)
        key = fingerprint([self.function.__name__, self.settings, path.name, reading], stamps)
        kept = out / f"{path.stem[:60]}-{key}.json"
        with suppress(PydisconError):
            return read_json(kept, "result", LogResult), True
        logging.getLogger("pycore").addHandler(heard := BufferingHandler(10_000))
        try:
            # Through JSON, so that a fresh result is the same as a kept one.
            result = msgspec.json.decode(msgspec.json.encode(self.of(path), enc_hook=str))
        finally:
            logging.getLogger("pycore").removeHandler(heard)
        warnings = list(dict.fromkeys(record.getMessage() for record in heard.buffer))
        found = LogResult(log=str(path), warnings=warnings, result=result)
        try:
            require_unchanged(stamps)
            write_json(kept, found, durable=False)
        except PydisconError as error:
            warnings.append(f"The result is not kept: {error}")
        return found, False
