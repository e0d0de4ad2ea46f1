"""The step in real time: what the runtime must hear goes to a worker, and nothing waits for it."""

from pycore.step.block import Block, entry
from pycore.step.controller import Controller
from pycore.step.exchange.events import has_news
from pycore.step.machine import (
    STEP_DONE,
    STEP_FAILED,
    STEP_WARNS,
    Records,
    Text,
    monotonic_ns,
    text,
    text_length,
)
from pycore.step.real_time.cache_warming import CacheWarming
from pycore.step.real_time.message_buffer import MessageBuffer
from pycore.step.real_time.result import Result
from pycore.step.real_time.ring import Ring
from pycore.step.real_time.state_queue import StateQueue
from pycore.step.real_time.step_timer import StepTimer

PATH_BYTES = 4200  # the shim's longest, and a suffix


class RealTimeStep(Block):
    """For the host's thread. Any outcome but STEP_DONE comes with a `message`."""

    controller: Controller
    timer: StepTimer
    warming: CacheWarming
    queue: StateQueue
    results: Ring
    result: Result
    message: MessageBuffer
    path: MessageBuffer
    says: Text
    stops: Text
    suffix: Text
    too_far_behind: Text
    no_file: Text

    def __init__(self, queue: StateQueue, results: Ring, wrapped_name: bytes) -> None:
        self.controller, self.timer, self.queue = queue.controller, queue.timer, queue
        self.results, self.result, self.warming = results, Result(), CacheWarming()
        self.message, self.path = MessageBuffer(), MessageBuffer(PATH_BYTES)
        self.says = text(wrapped_name + b" says:")
        self.stops = text(wrapped_name + b" stopped the run:")
        self.suffix = text(b".wrapped")
        unsaved = b"No checkpoint was written, since the "
        self.too_far_behind = text(unsaved + b"worker is too far behind.")
        self.no_file = text(unsaved + b"host named no file.")

    @entry
    def update(self, records: Records) -> int:
        """One call of the host."""
        began_ns = monotonic_ns()
        self.warming.update()
        self.message.clear()
        if self.results.has_item():
            self._take_result()
        news = self.controller.update(records)
        outcome = self._pass_on(self.controller.wrapped.outcome)
        self.controller.wrapped.outcome = 0
        whole = self.queue.send_rows(self.controller.window.full)
        if news:
            self._send_news(whole)
        self.timer.time_step(monotonic_ns() - began_ns, self.controller.clock.step_s)
        return outcome

    def _take_result(self) -> None:
        self.result.receive(self.results)
        self.timer.taken += 1
        self.message.add(self.result.message.words)
        if self.result.retreats != self.controller.additions.damper.retreats:
            self.result.adjustment.sets_damper = False  # meant for a damper that is gone
        self.controller.adjustment.merge(self.result.adjustment)

        # It is late if a waiting run would have applied it at the last step, or before.
        step_s = self.controller.clock.step_s
        overdue_s = self.controller.clock.time_s + step_s - self.result.adjustment.due_s
        missed = overdue_s >= 0.5 * step_s and self.controller.clock.count > self.result.step_count
        if missed and self.result.of_window and self.result.adjustment.is_pending():
            self.timer.late_results += 1
            self.timer.latest_s = max(self.timer.latest_s, overdue_s)
            self.controller.adjustment.late_s = overdue_s

    def _send_news(self, whole: bool) -> None:
        """A window that finds no space is lost. Other news is tried again at the next step."""
        if self.controller.window.full and not (whole and self.queue.has_space(0, False)):
            self.timer.lost_windows += 1
            self.queue.open_window()
        retreated = self.controller.additions.damper.news
        urgent = retreated or self.controller.supervisor.news
        if has_news(self.controller) and self.queue.has_space(0, urgent):
            self.queue.send_state(self.path.words, 0)
            self.controller.supervisor.news = self.controller.additions.damper.news = False
            if self.controller.window.full:
                self.queue.open_window()
        if retreated:  # the runtime would withdraw a pending switch, but perhaps not in time
            self.controller.adjustment.sets_damper = False

    def _pass_on(self, outcome: int) -> int:
        """A wrapped controller is heard in the same call, as it would be without us."""
        if outcome < 0:
            self.message.clear()
        if outcome != 0:
            self.message.add(self.stops if outcome < 0 else self.says)
            self.message.add(self.controller.wrapped.library.message)
        return STEP_FAILED if outcome < 0 else STEP_WARNS if self.message.used else STEP_DONE

    @entry
    def checkpoint(self, records: Records, path: Text) -> int:
        """The worker writes this moment's state. A wrapped controller writes its own now."""
        self.message.clear()
        length, outcome = text_length(path), 0
        if self.controller.wrapped.enabled:
            self.path.clear()
            self.path.append(path, length)
            self.path.append(self.suffix, text_length(self.suffix))
            outcome = self.controller.wrapped.library.call_with(
                records, self.path.words, self.path.used + 1
            )
        if length and self.queue.send_rows(True) and self.queue.has_space(length, False):
            self.queue.send_state(path, length)
        else:
            self.message.add(self.too_far_behind if length else self.no_file)
        return self._pass_on(outcome)

    def finish(self) -> bool:
        """Send the last state, if there is space for it."""
        if not (self.queue.send_rows(True) and self.queue.has_space(0, True)):
            return False
        self.queue.send_state(self.path.words, 0)
        return True
