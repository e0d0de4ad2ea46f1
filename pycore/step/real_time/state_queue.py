"""Carries a controller's rows and state through a queue, into a mirror of it on another thread."""

import numpy as np

from pycore.step.block import Block, state_size
from pycore.step.common.rows import Rows
from pycore.step.controller import Controller
from pycore.step.machine import Doubles, Text, doubles
from pycore.step.real_time.message_buffer import MessageBuffer
from pycore.step.real_time.ring import Ring
from pycore.step.real_time.step_timer import StepTimer

# Space that only urgent news may take, in states: a stop, and the damper's retreats.
RESERVED_STATES = 4
# An item is its kind, and then a row's place and the row, or the state and a checkpoint's path.
HEADER_SIZE = 2
_WINDOW, _REVOLUTIONS, _VIBRATION, _STATE = range(4)
_CATCH_UP_ROWS = 16


class StateQueue(Block):
    """One for the controller sends, and one for its mirror receives.

    Rows go as they are made, so that no step copies a whole window. Those that exist already must
    be in the mirror.
    """

    controller: Controller
    timer: StepTimer
    ring: Ring
    state: Doubles
    state_size: int
    reserve: int
    sent: list[int] = [0, 0, 0]

    def __init__(self, controller: Controller, timer: StepTimer, ring: Ring) -> None:
        self.controller, self.timer, self.ring = controller, timer, ring
        self.state_size = state_size(controller, timer)
        self.state = doubles(np.ones(self.state_size))
        self.reserve = RESERVED_STATES * (HEADER_SIZE + self.state_size)
        self.sent = [rows.count for rows in tables_of(controller)]

    def send_rows(self, at_once: bool) -> bool:
        """True if all of the open window has gone. Rows that found no space catch up by degrees."""
        whole = self._send_table(_WINDOW, self.controller.window.rows, at_once)
        whole &= self._send_table(_REVOLUTIONS, self.controller.monitors.rows, at_once)
        whole &= self._send_table(_VIBRATION, self.controller.monitors.vibration.rows, at_once)
        return whole

    def _send_table(self, table: int, rows: Rows, at_once: bool) -> bool:
        end = rows.count if at_once else min(rows.count, self.sent[table] + _CATCH_UP_ROWS)
        for row in range(self.sent[table], end):
            if self.ring.space() < self.reserve + HEADER_SIZE + rows.width:
                break
            self.ring.put(table)
            self.ring.put(row)
            self.ring.write(rows.cells + row * rows.width, rows.width)
            self.ring.publish()
            self.sent[table] += 1
        return self.sent[table] == rows.count

    def open_window(self) -> None:
        self.controller.open_window()
        self.sent[_WINDOW] = self.sent[_REVOLUTIONS] = self.sent[_VIBRATION] = 0

    def has_space(self, path_length: int, urgent: bool) -> bool:
        """For `send_state`."""
        kept = 0 if urgent else self.reserve
        return self.ring.space() >= kept + HEADER_SIZE + self.state_size + path_length

    def send_state(self, path: Text, path_length: int) -> None:
        self.timer.pack(self.state + self.controller.pack(self.state))
        self.ring.put(_STATE)
        self.ring.write(self.state, self.state_size)
        self.ring.write_text(path, path_length)
        self.ring.publish()

    def receive(self, path: MessageBuffer) -> bool:
        """Bring the mirror up to the next state, and read its `path`. False if none has come."""
        while self.ring.has_item():
            kind = int(self.ring.take())
            if kind == _STATE:
                self.ring.read(self.state, self.state_size)
                self.ring.read_text(path.words)
                self.ring.release()
                self.timer.unpack(self.state + self.controller.unpack(self.state))
                return True
            if kind == _WINDOW:
                self._receive_row(self.controller.window.rows)
            elif kind == _REVOLUTIONS:
                self._receive_row(self.controller.monitors.rows)
            else:
                self._receive_row(self.controller.monitors.vibration.rows)
        return False

    def _receive_row(self, rows: Rows) -> None:
        self.ring.read(rows.cells + int(self.ring.take()) * rows.width, rows.width)
        self.ring.release()


def tables_of(controller: Controller) -> tuple[Rows, Rows, Rows]:
    return controller.window.rows, controller.monitors.rows, controller.monitors.vibration.rows
