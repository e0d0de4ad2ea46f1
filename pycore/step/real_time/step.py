"""The step in real time: what the runtime must hear goes to a worker, and nothing waits for it."""

from __future__ import annotations

from typing import Any

import cython

from pycore.step.exchange import adjustment as adjustments
from pycore.step.real_time import message_buffer as notices

if not cython.compiled:
    from pycore.step.common.machine import (
        STEP_DONE,
        STEP_FAILED,
        STEP_WARNS,
        memcpy,
        monotonic_ns,
        strlen,
    )
    from pycore.step.controller import Controller
    from pycore.step.real_time.ring import Image, Ring
    from pycore.step.real_time.state_queue import StateQueue
    from pycore.step.real_time.step_timer import StepTimer


class Result:
    """The worker's answer to the state at `step_count`, when the damper had made `retreats`.

    A message of `text_bytes` follows it.
    """

    def __init__(self) -> None:
        self.adjustment = adjustments.Adjustment()
        self.step_count = self.retreats = self.text_bytes = 0
        self.of_window = False


class RealTimeStep:
    """All but `post` is for the host's thread. Results are read into `result`, by its image."""

    scratch: Any

    def update(self, records: list[float]) -> int:
        """One call of the host. Any outcome but STEP_DONE comes with a `notice`."""
        began_ns = monotonic_ns()
        self.notice.clear()
        if self.results.has_item():
            self._take_result()
        has_news = self.controller.update(records)
        outcome = self._pass_on(self.controller.wrapped.outcome)
        self.controller.wrapped.outcome = 0
        whole = self.courier.send_rows(self.controller.window.full)
        if has_news:
            self._send_news(whole)
        self.tally.time_step(monotonic_ns() - began_ns, self.controller.clock.step_s)
        return outcome

    def _take_result(self) -> None:
        self.result_image.read(self.results)
        self.results.read(self.scratch, self.result.text_bytes)
        self.results.release()
        self.tally.taken += 1
        self.scratch[self.result.text_bytes] = 0
        self.notice.add(self.scratch)
        if self.result.retreats != self.controller.damper.retreats:
            self.result.adjustment.sets_damper = False  # meant for a damper that is gone
        self.controller.adjustment.merge(self.result.adjustment)

        # It is late if a waiting run would have applied it at the last step, or before.
        step_s = self.controller.clock.step_s
        overdue_s = self.controller.clock.time_s + step_s - self.result.adjustment.due_s
        missed = overdue_s >= 0.5 * step_s and self.controller.clock.count > self.result.step_count
        if missed and self.result.of_window and self.result.adjustment.is_pending():
            self.tally.late_results += 1
            self.tally.latest_s = max(self.tally.latest_s, overdue_s)
            self.controller.adjustment.late_s = overdue_s

    def _send_news(self, whole: bool) -> None:
        """A window that finds no room is lost. Other news is tried again at the next step."""
        if self.controller.window.full and not (whole and self.courier.has_room(0, False)):
            self.tally.lost_windows += 1
            self.courier.open_window()
        retreated = self.controller.damper.news
        urgent = retreated or self.controller.supervisor.news
        if self.controller.has_news() and self.courier.has_room(0, urgent):
            self.courier.send_state(self.scratch, 0)
            self.controller.supervisor.news = self.controller.damper.news = False
            self.controller.baseline.operation.news = False
            if self.controller.window.full:
                self.courier.open_window()
        if retreated:  # the runtime would withdraw a pending switch, but perhaps not in time
            self.controller.adjustment.sets_damper = False

    def _pass_on(self, outcome: int) -> int:
        """A wrapped controller is heard in the same call, as it would be without us."""
        if outcome < 0:
            self.notice.clear()
        if outcome != 0:
            self.notice.add(self.stops_text if outcome < 0 else self.says_text)
            self.notice.add(self.controller.wrapped.callee.message)
        return STEP_FAILED if outcome < 0 else STEP_WARNS if self.notice.used else STEP_DONE

    def checkpoint(self, records: list[float], path: Any) -> int:
        """The worker writes this moment's state. A wrapped controller writes its own now."""
        self.notice.clear()
        length, outcome = strlen(path), 0
        if self.controller.wrapped.enabled:
            memcpy(self.scratch, path, length)
            memcpy(self.scratch + length, b".wrapped", 9)
            outcome = self.controller.wrapped.callee.call_with(records, self.scratch, length + 9)
        if length and self.courier.send_rows(True) and self.courier.has_room(length, False):
            self.courier.send_state(path, length)
        elif length:
            self.notice.add(b"No checkpoint was written, since the worker is too far behind.")
        else:
            self.notice.add(b"No checkpoint was written, since the host named no file.")
        return self._pass_on(outcome)

    def finish(self) -> bool:
        """Send the last state, if there is room for it."""
        if not (self.courier.send_rows(True) and self.courier.has_room(0, True)):
            return False
        self.courier.send_state(self.scratch, 0)
        return True

    def post(self, result: Image, text: bytes) -> bool:
        """From the worker. False if there is no room yet."""
        if self.results.room() < result.size + len(text):
            return False
        result.write(self.results)
        self.results.write(cython.cast(cython.p_char, text), len(text))
        self.results.publish()
        return True

    def __init__(
        self,
        controller: Controller,
        tally: StepTimer,
        courier: StateQueue,
        results: Ring,
        result: Result,
        result_image: Image,
        wrapped_name: bytes,
    ) -> None:
        self.controller, self.tally, self.courier = controller, tally, courier
        self.results, self.result, self.result_image = results, result, result_image
        self.notice = notices.MessageBuffer()
        self.says, self.stops = wrapped_name + b" says:", wrapped_name + b" stopped the run:"
        self.says_text = self.says
        self.stops_text = self.stops

    def addresses(self) -> tuple[int, int, int]:
        """Of the C functions `step` and `save`, and of the first argument to give them."""
        return (
            cython.cast(cython.size_t, cython.cast(cython.p_void, step)),
            cython.cast(cython.size_t, cython.cast(cython.p_void, save)),
            cython.cast(cython.size_t, cython.cast(cython.p_void, self)),
        )


def step(block: Any, records: list[float]) -> int:
    return cython.cast(RealTimeStep, block).update(records)


def save(block: Any, records: list[float], path: Any) -> int:
    return cython.cast(RealTimeStep, block).checkpoint(records, path)
