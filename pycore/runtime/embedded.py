"""Where calls from the shim arrive. Turbines share this interpreter and nothing else."""

import ctypes
import importlib
import itertools
import os
import sys
import threading
import time
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, Protocol

from pycore.errors import PydisconError
from pycore.files.atomic import WriteError
from pycore.runtime import session as controller_runtime
from pycore.runtime.parameter_file import configuration_path
from pycore.runtime.real_time.worker import RealTime
from pycore.step.machine import RAISED, STEP_FAILED

START, SERVICE, SAVE, RESTORE, STOP = range(5)  # as in link.h
_LONG_SERVICE_S = 0.001  # a shorter one cannot have used much memory


class Served(Protocol):
    """What a runtime module's `start` and `restore` return."""

    @property
    def channels(self) -> str: ...
    def addresses(self) -> tuple[int, int]: ...
    def service(self) -> None: ...
    def save(self, path: Path, records: Sequence[float]) -> None: ...
    def stop(self, records: Sequence[float]) -> None: ...
    def news(self) -> str: ...


def _release_free_memory() -> None:
    """glibc keeps what an analysis freed for its own thread, so in a farm once for each turbine."""
    if sys.platform == "linux" and (trim := getattr(ctypes.CDLL(None), "malloc_trim", None)):
        trim(ctypes.c_size_t(0))


def make_entry(ffi: Any) -> Callable[[Any, int, Any], int]:
    """The body of the C function `pydiscon_call`."""
    sessions: dict[int, Served | RealTime] = {}
    keys = itertools.count(1)
    turn = threading.RLock()
    raised = ffi.new("char[]", RAISED.encode())

    def text_of(field: Any) -> str:
        return os.fsdecode(ffi.string(field))

    def put(field: Any, text: str) -> None:
        content = text.encode(errors="replace")[: len(field) - 1] + b"\0"
        ffi.memmove(field, content, len(content))

    def end(link: Any, records: Any) -> str:
        link.step = link.save = ffi.NULL
        session, link.session = sessions.pop(link.session, None), 0
        if session is None:
            return ""
        session.stop(records)
        return session.news()

    def begin(link: Any, event: int, records: Any) -> Served | RealTime:
        end(link, records)
        name = text_of(link.runtime)
        runtime = importlib.import_module(name) if name else controller_runtime
        infile, outname = text_of(link.infile), text_of(link.outname)
        if not infile:
            raise PydisconError(
                "the host named no input file; set it (DLL_InFile in OpenFAST) to the "
                "controller.toml that `discon init` writes."
            )
        path = configuration_path(Path(infile)) if event == START and not name else Path(infile)
        opener = runtime.start if event == START else runtime.restore
        session: Served | RealTime = opener(path, outname, records)
        if isinstance(session, controller_runtime.Session) and session.timekeeping:
            session = RealTime(session)
        link.session = next(keys)
        sessions[link.session] = session
        step, block = session.addresses()
        link.block, link.notice = ffi.cast("void *", block), raised
        link.step = ffi.cast(ffi.typeof(link.step), step)
        outcome = link.step(link.block, records) if event == START else 0
        if isinstance(session, RealTime):
            save, notice = session.further_addresses()
            link.save = ffi.cast(ffi.typeof(link.save), save)
            link.notice = ffi.cast("char *", notice)
            session.launch(failed=outcome < 0)
        elif outcome == STEP_FAILED:
            raise PydisconError(RAISED)
        elif outcome:
            session.service()
        if event == START:
            put(link.channels, session.channels)  # a library behind us names them in its first step
        return session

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
            return begin(link, event, records).news()
        session = sessions.get(link.session)
        # One in real time is saved without us, unless it has failed.
        if session is None or isinstance(session, RealTime):
            raise PydisconError("there is no running controller to save; start one first.")
        if event == SAVE:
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
        except BaseException as error:  # nothing may cross into C
            put(link.message, f"Python raised {error!r}; run `discon doctor`, and report it.")
            return -1
        put(link.message, news)
        return 1 if news else 0

    return call
