"""Steps from the image that an earlier start left, while a thread loads the runtime.

The host waits for that thread when the step first needs the runtime, so no result depends on how
long it takes. This module's imports are the first call's whole cost, so they are few.
"""

from __future__ import annotations

import _thread
import marshal
import os
import zlib

from pycore.errors import PydisconError

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence
    from typing import Any

    from pycore.runtime.session import Session

SUFFIX = ".start"
# A block's class, its numbers, the places of the blocks that it holds, and its memory: the size,
# and the content without its last zeros.
Part = tuple[str, dict[str, object], dict[str, int], dict[str, tuple[int, bytes]]]


def content_of(path: str) -> bytes | None:
    try:
        with open(path, "rb") as file:  # noqa: PTH123
            return file.read()
    except OSError:
        return None


def build_mark(infile: str) -> tuple[str, str, int]:
    """An image is for one place of the configuration, and for one installation."""
    from pycore.step import _compiled  # type: ignore[attr-defined]

    changed_ns = os.stat(_compiled.__file__).st_mtime_ns  # noqa: PTH116
    return os.path.abspath(infile), _compiled.__file__, changed_ns  # noqa: PTH100


def instant_start(ffi: Any, infile: str, outname: str, records: Sequence[float]) -> Early | None:
    """None unless there is an image, and all that it was made from is as it was."""
    content = content_of(infile + SUFFIX)
    in_farm = outname.removesuffix(".SrvD").rpartition(".T")[2].isdigit()
    if not content or in_farm or os.environ.get("PYDISCON_PLAIN"):
        return None
    if content[:4] != zlib.crc32(content[4:]).to_bytes(4):
        return None
    mark, *image = marshal.loads(content[4:])
    if mark != build_mark(infile):
        return None
    reads, files, *rest = image
    # In their order, since one record shows whether the host has the next.
    if any(records[at] != value for at, value in reads.items()):
        return None
    if any(content_of(path) != known for path, known in files.items()):
        return None
    return Early(ffi, mark[0], outname, reads, *rest)


class Early:
    """The step before its session exists. `said` is what the session said as it started."""

    def __init__(
        self,
        ffi: Any,
        infile: str,
        outname: str,
        reads: Any,
        said: str,
        channels: str,
        parts: list[Part],
    ) -> None:
        from pycore.step import _compiled  # type: ignore[attr-defined]

        self.said, self.channels = said, channels
        self._infile, self._parts = infile, parts
        self._twins = [getattr(_compiled, part[0])() for part in parts]
        self._memory: dict[tuple[int, str], Any] = {}
        for at, (_, numbers, places, filled) in enumerate(parts):
            twin = self._twins[at]
            for name, value in (numbers | {k: self._twins[n] for k, n in places.items()}).items():
                setattr(twin, name, value)
            for name, (size, content) in filled.items():
                cells = ffi.new("char[]", size)
                ffi.memmove(cells, content, len(content))
                getattr(twin, f"point_{name}")(int(ffi.cast("uintptr_t", cells)))
                self._memory[at, name] = ffi.buffer(cells)
        self._loaded: Session | BaseException | None = None
        self._loading = _thread.allocate_lock()
        self._host = outname, reads, os.getcwd()  # noqa: PTH109

    def begin_loading(self) -> None:
        """Last of all in the first call, which would otherwise share Python with the thread."""
        self._loading.acquire()
        _thread.start_new_thread(self._load, self._host)

    def addresses(self) -> tuple[int, int]:
        return self._twins[0].address_of_update()  # type: ignore[no-any-return]

    def _load(self, outname: str, reads: Any, folder: str) -> None:
        try:
            from pathlib import Path

            from pycore.runtime.parameter_file import configuration_path
            from pycore.runtime.session import start

            path = configuration_path(Path(self._infile))
            self._loaded = start(path, outname, reads, Path(folder))
            self._loaded.news()  # the host has heard it
        except BaseException as error:  # the host hears of it at the hand-over
            self._loaded = error
        finally:
            self._loading.release()

    def wait(self) -> None:
        with self._loading:
            pass

    def hand_over(self) -> Session:
        """The session, whose step is now where ours has come to."""
        self.wait()
        assert self._loaded is not None
        if isinstance(self._loaded, BaseException):
            raise self._loaded
        from pathlib import Path

        from pycore.runtime.instant.keeping import are_alike, buffers_of, parts_of
        from pycore.step.block import twins_of

        twins = twins_of(self._loaded.controller)
        if not are_alike(parts_of(twins), self._parts):
            Path(self._infile + SUFFIX).unlink(missing_ok=True)
            raise PydisconError(
                f"{self._infile}, a file that it names or the installation changed while the "
                "controller started; run again."
            )
        for at, twin in enumerate(twins):
            for name in self._parts[at][1]:
                setattr(twin, name, getattr(self._twins[at], name))
            for name, buffer in buffers_of(twin).items():
                buffer[:] = self._memory[at, name]
        return self._loaded
