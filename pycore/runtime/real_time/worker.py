"""Runs a session on a worker, beside a step that never waits for it.

The session and its features see a mirror of the controller. The worker brings the mirror to each
moment at which a waiting step would have called, so they run as they do in a simulation.
"""

import os
import signal
import sys
import threading
import time
from collections import deque
from collections.abc import Sequence
from contextlib import suppress
from math import inf
from pathlib import Path
from typing import NamedTuple

from pycore.config.schema import Config
from pycore.errors import PydisconError
from pycore.runtime.assembly.controller import row_spacing_s
from pycore.runtime.checkpoint import restore_state, state_of
from pycore.runtime.embedded import NOT_RUNNING
from pycore.runtime.session import Session
from pycore.step.block import compiled, entry_point, state_size
from pycore.step.controller import Controller
from pycore.step.exchange.adjustment import Adjustment
from pycore.step.machine import FFI, address_of
from pycore.step.real_time.cache_warming import keep_warm
from pycore.step.real_time.message_buffer import MESSAGE_BYTES, MessageBuffer
from pycore.step.real_time.result import Result
from pycore.step.real_time.ring import Ring
from pycore.step.real_time.state_queue import HEADER_SIZE, RESERVED_STATES, StateQueue, tables_of
from pycore.step.real_time.step import PATH_BYTES, RealTimeStep
from pycore.step.real_time.step_timer import StepTimer

# The worker looks for work, since waking it would cost the step a system call.
_LOOK_S = 0.02
_WAITING_MESSAGES = 8  # of the longest kind
_SPARE_STATES = 8  # for news between windows, and checkpoints


class _Answer(NamedTuple):
    """A result, until the step is known to have taken it."""

    adjustment: Adjustment
    step_count: int
    retreats: int
    of_window: bool
    text: bytes


class RealTime:
    def __init__(self, session: Session) -> None:
        assert session.timekeeping is not None
        self._session, self._mirror = session, session.controller
        self._timekeeping, config = session.timekeeping, session.setup.config
        self._seen = self._timekeeping.timer
        live = session.make_controller()
        restore_state(live, state_of(self._mirror))
        # All rows, so that the step meets no page that the system has yet to supply.
        for own, other in zip(tables_of(live), tables_of(self._mirror), strict=True):
            own.array[:] = other.array
        timer = StepTimer(budget_s=config.real_time.budget_s or 0.0)
        ring = compiled(Ring(_queue_size(config, live, state_size(live, timer))))
        self._queue = compiled(StateQueue(self._mirror, self._seen, ring))
        self._results = compiled(Ring(_WAITING_MESSAGES * MESSAGE_BYTES))
        name = os.fsencode(session.wrapping.library.path.name) if session.wrapping else b""
        step = RealTimeStep(StateQueue(live, timer, ring), self._results, name)
        result, path = Result(), MessageBuffer(PATH_BYTES)
        # A twin does not show its pointers, but shares what they point to.
        self._message_text, self._result_text = step.message.words, result.message.words
        self._path_text = path.words
        self._step, self._result, self._path = compiled(step), compiled(result), compiled(path)
        keep_warm(self._step.warming, self._step)
        self._answers: deque[_Answer] = deque()
        self._forgotten = self._posted = 0  # how many answers came before those, and have gone
        self._news = ""
        self._ending = threading.Event()
        self._worker = threading.Thread(target=self._run, name="pydiscon worker", daemon=True)

    @property
    def channels(self) -> str:
        return self._session.channels

    def addresses(self) -> tuple[int, int]:
        return entry_point(self._step)

    def further_addresses(self) -> tuple[int, int]:
        """Of the C function that saves, and of the text for the host."""
        return entry_point(self._step, "checkpoint")[0], address_of(self._message_text)

    def launch(self, failed: bool) -> None:
        """At the end of the first call, which still has its messages at once."""
        notice = FFI.string(self._message_text).decode(errors="replace")
        if failed:
            raise PydisconError(notice)
        self._news = f"{notice} {self._session.news()}".strip()
        self._worker.start()

    def service(self) -> None:
        """The step never asks for it."""

    def save(self, path: Path, records: Sequence[float]) -> None:
        """The step saves by itself, so the shim comes here only after it has failed."""
        raise PydisconError(NOT_RUNNING)

    def stop(self, records: Sequence[float]) -> None:
        """Waits, so that the files are whole."""
        self._ending.set()
        if self._worker.ident is not None:
            self._worker.join()
        while not self._step.finish():
            self.catch_up()
        self.catch_up()
        self._session.stop(records)
        unheard = [answer.text.decode(errors="replace") for answer in self._answers]
        self._news = " ".join(filter(None, (*unheard, self._session.news())))

    def news(self) -> str:
        news, self._news = self._news, ""
        return news

    def catch_up(self) -> None:
        """Do all that the step has asked for so far."""
        self._post()
        while self._queue.receive(self._path):
            self._serve(FFI.string(self._path_text))
            self._post()

    def _run(self) -> None:
        if problem := _step_aside(self._session.setup.config.real_time.worker_cpus):
            self._session.journal.say(problem)
            self._answer(compiled(Adjustment()), of_window=False)
        while not self._ending.wait(_LOOK_S):
            self.catch_up()

    def _serve(self, checkpoint: bytes) -> None:
        mirror, session, asked = self._mirror, self._session, compiled(Adjustment())
        self._recall_answers()
        of_window, began_s = mirror.window.full, time.monotonic()
        try:
            if checkpoint:
                session.journal.time_s = mirror.clock.time_s
                session.write_checkpoint(Path(os.fsdecode(checkpoint)))
            else:
                # The step keeps what is pending. Only a retreat needs to know of it.
                switching = mirror.adjustment.sets_damper and mirror.additions.damper.news
                mirror.adjustment.withdraw()
                mirror.adjustment.sets_damper = switching
                session.service()
                asked.merge(mirror.adjustment)
        except BaseException as error:  # nobody above us would hear of it
            cause = str(error) if isinstance(error, PydisconError) else f"{error!r}."
            session.journal.say(f"Control goes on, but the worker failed once: {cause}")
        self._answer(asked, of_window)
        took_s, timekeeping = time.monotonic() - began_s, self._timekeeping
        timekeeping.slowest_analysis_s = max(timekeeping.slowest_analysis_s, took_s)

    def _recall_answers(self) -> None:
        """Show in the mirror what was still on its way to the step at that moment."""
        mirror, damper = self._mirror, self._mirror.additions.damper
        while self._forgotten < self._seen.taken:
            self._answers.popleft()
            self._forgotten += 1
        for answer in self._answers:
            if answer.retreats < damper.retreats - damper.news:
                answer.adjustment.sets_damper = False  # as the step will have it
            mirror.adjustment.merge(answer.adjustment)
            if mirror.window.full and answer.of_window and answer.adjustment.is_pending():
                mirror.adjustment.late_s = inf

    def _answer(self, asked: Adjustment, of_window: bool) -> None:
        mirror, asked.due_s = self._mirror, self._mirror.adjustment.due_s
        text = self._session.news().encode(errors="replace")[: MESSAGE_BYTES - 1]
        retreats = mirror.additions.damper.retreats
        self._answers.append(_Answer(asked, mirror.clock.count, retreats, of_window, text))

    def _post(self) -> None:
        result = self._result
        while self._posted < self._forgotten + len(self._answers):
            answer = self._answers[self._posted - self._forgotten]
            result.adjustment.withdraw()
            result.adjustment.merge(answer.adjustment)
            result.step_count, result.retreats = answer.step_count, answer.retreats
            result.of_window = answer.of_window
            FFI.memmove(self._result_text, answer.text + b"\0", len(answer.text) + 1)
            if not result.send(self._results):
                return
            self._posted += 1


def _queue_size(config: Config, controller: Controller, state_size: int) -> int:
    """For `backlog_s`, at whatever step the host comes to take."""
    rows, *others = (table.array for table in tables_of(controller))
    window_s, spacing_s = config.analysis.window_s, row_spacing_s(config)
    # Rounding to whole steps can bring rows a third closer than was asked.
    most = min(len(rows), int(1.5 * window_s / spacing_s) + 2) if spacing_s else len(rows)
    a_window = sum(table.size + HEADER_SIZE * len(table) for table in (rows[:most], *others))
    windows = config.real_time.backlog_s / window_s
    states = windows + _SPARE_STATES + RESERVED_STATES
    return int(windows * a_window + states * (HEADER_SIZE + state_size))


def _step_aside(cpus: Sequence[int] | None) -> str:
    """A thread inherits its maker's priority and processors, which on a bench are the step's.

    Returns what could not be done.
    """
    if sys.platform != "win32":  # a host may pace itself by a timer's signal
        signal.pthread_sigmask(signal.SIG_BLOCK, signal.valid_signals())
    if sys.platform != "linux":
        return "`real_time.worker_cpus` has effect on Linux only." if cpus else ""
    with suppress(OSError):
        os.sched_setscheduler(0, os.SCHED_BATCH, os.sched_param(0))
    try:
        if cpus:
            os.sched_setaffinity(0, cpus)
    except OSError:
        return "The worker may use none of `real_time.worker_cpus`, so it shares the host's."
    return ""
