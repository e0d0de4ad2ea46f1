"""Where calls from the shim arrive. Turbines share this interpreter and nothing else.

Slow imports are inside the functions that need them, since an instant start does without.
"""

from __future__ import annotations

import _thread
import gc
import itertools
import os
import sys
import time

from pycore.errors import PydisconError
from pycore.runtime.instant.starting import Early, instant_start

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Sequence
    from pathlib import Path
    from typing import Any, Protocol

    class Served(Protocol):
        """What a runtime module's `start` and `restore` return."""

        @property
        def channels(self) -> str: ...
        def addresses(self) -> tuple[int, int]: ...
        def service(self) -> None: ...
        def save(self, path: Path, records: Sequence[float]) -> None: ...
        def stop(self, records: Sequence[float]) -> None: ...
        def news(self) -> str: ...


START, SERVICE, SAVE, RESTORE, STOP = range(5)  # as in link.h
NOT_RUNNING = "there is no running controller to save; start one first."
# Only a plain step can raise.
RAISED = "the step raised an exception as plain Python; its traceback is on stderr."
_LONG_SERVICE_S = 0.001  # a shorter one cannot have used much memory


def _release_free_memory() -> None:
    """glibc keeps what an analysis freed for its own thread, so in a farm once for each turbine."""
    import ctypes

    if sys.platform == "linux" and (trim := getattr(ctypes.CDLL(None), "malloc_trim", None)):
        trim(ctypes.c_size_t(0))


def _open(name: str, event: int, infile: str, outname: str, records: Any) -> Served:
    """By the runtime module of this `name`, or else by the controller's."""
    from importlib import import_module
    from pathlib import Path

    from pycore.runtime import session as runtime
    from pycore.runtime.parameter_file import configuration_path

    if not infile:
        raise PydisconError(
            "the host named no input file; set it (DLL_InFile in OpenFAST) to the "
            "controller.toml that `discon init` writes."
        )
    if name:
        other = import_module(name)
        served: Served = (other.start if event == START else other.restore)(
            Path(infile), outname, records
        )
        return served
    if event == RESTORE:
        session = runtime.restore(Path(infile), outname, records)
    else:
        session = runtime.start(configuration_path(Path(infile)), outname, records)
        if session.setup.config.analysis.instant_start:
            from pycore.runtime.instant.keeping import keep_image

            keep_image(session, infile, outname, records)
    if not session.timekeeping:
        return session
    from pycore.runtime.real_time.worker import RealTime

    return RealTime(session)


def make_entry(ffi: Any) -> Callable[[Any, int, Any], int]:
    """The body of the C function `pydiscon_call`."""
    sessions: dict[int, Served | Early] = {}
    keys = itertools.count(1)
    turn = _thread.RLock()
    raised = ffi.new("char[]", RAISED.encode())
    is_ours = not sys.orig_argv  # the interpreter, which a Python host would have given arguments
    if is_ours:
        # The analyses' matrices are small, and idle BLAS threads would spin on the host's cores.
        os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

    def text_of(field: Any) -> str:
        return os.fsdecode(ffi.string(field))

    def put(field: Any, text: str) -> None:
        content = text.encode(errors="replace")[: len(field) - 1] + b"\0"
        ffi.memmove(field, content, len(content))

    def attach(link: Any, session: Served | Early) -> None:
        sessions[link.session] = session
        step, block = session.addresses()
        link.block, link.notice = ffi.cast("void *", block), raised
        link.step = ffi.cast(ffi.typeof(link.step), step)

    def running(link: Any) -> Served | None:
        session = sessions.get(link.session)
        if isinstance(session, Early):
            del sessions[link.session]  # for good, if its loading failed
            attach(link, session := session.hand_over())
        return session

    def end(link: Any, records: Any) -> str:
        session = running(link)
        link.step = link.save = ffi.NULL
        sessions.pop(link.session, None)
        link.session = 0
        if session is None:
            return ""
        session.stop(records)
        return session.news()

    def begin(link: Any, event: int, records: Any) -> str:
        end(link, records)
        name, infile, outname = map(text_of, (link.runtime, link.infile, link.outname))
        is_alone = event == START and not name and not sessions
        if is_alone and (early := instant_start(ffi, infile, outname, records)):
            link.session = next(keys)
            attach(link, early)
            put(link.channels, early.channels)
            has_news = link.step(link.block, records)
            early.begin_loading()
            more = handle(link, SERVICE, records) if has_news else ""
            return f"{early.said} {more}".strip()
        for other in list(sessions.values()):
            if isinstance(other, Early):
                other.wait()  # since rotors are named in the order in which they start
        # A start makes many objects and no garbage, so collecting would only slow it.
        was_collecting = gc.isenabled()
        gc.disable()
        try:
            session = _open(name, event, infile, outname, records)
        finally:
            if is_ours and not gc.get_freeze_count():
                gc.freeze()
            if was_collecting:
                gc.enable()
        link.session = next(keys)
        attach(link, session)
        first_step(link, session, link.step(link.block, records) if event == START else 0)
        if event == START:
            put(link.channels, session.channels)  # a library behind us names them in its first step
        return session.news()

    def first_step(link: Any, session: Any, outcome: int) -> None:
        if hasattr(session, "launch"):  # in real time
            save, notice = session.further_addresses()
            link.save = ffi.cast(ffi.typeof(link.save), save)
            link.notice = ffi.cast("char *", notice)
            session.launch(failed=outcome < 0)
        elif outcome < 0:
            raise PydisconError(RAISED)
        elif outcome:
            session.service()

    def service(session: Served) -> None:
        """One turbine at a time, so that a farm needs the working memory of one analysis."""
        with turn:
            began_s = time.monotonic()
            session.service()
            if len(sessions) > 1 and time.monotonic() - began_s > _LONG_SERVICE_S:
                _release_free_memory()

    def handle(link: Any, event: int, records: Any) -> str:
        if event == STOP:
            return end(link, records)
        if event in (START, RESTORE):
            return begin(link, event, records)
        if (session := running(link)) is None:
            raise PydisconError(NOT_RUNNING)
        if event == SAVE:
            from pathlib import Path

            from pycore.files.atomic import WriteError

            try:
                session.save(Path(text_of(link.infile)), records)
            except WriteError as error:
                return f"Control goes on, but this checkpoint is lost: {error}"
        else:
            service(session)
        return session.news()

    def call(link: Any, event: int, records: Any) -> int:
        try:
            news = handle(link, event, records)
        except PydisconError as error:
            put(link.message, str(error))
            return -1
        except ImportError as error:
            cause = (str(error).strip().splitlines() or [""])[-1]
            put(
                link.message,
                f"Python could not import the controller ({type(error).__name__}: {cause}); "
                "reinstall pydiscon with pip and run `discon doctor`.",
            )
            return -1
        except BaseException as error:  # nothing may cross into C
            put(link.message, f"Python raised {error!r}; run `discon doctor`, and report it.")
            return -1
        put(link.message, news)
        return 1 if news else 0

    return call
