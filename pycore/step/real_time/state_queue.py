"""Carries a controller's rows and state through a queue, into a mirror of it on another thread."""

from __future__ import annotations

from typing import Any

import cython

if not cython.compiled:
    from pycore.buffers import doubles
    from pycore.step.controller import Controller
    from pycore.step.real_time.ring import Image, Ring

# Room that only urgent news may take, in states: a stop, and the damper's retreats.
RESERVED_STATES = 4
HEADER_BYTES = 8


class StateQueue:
    """One for the controller sends, and one for its mirror receives. `image` is of its state.

    An item starts with two numbers: table 0 to 2 and the row's place, or -1 and the length of a
    path. Rows go as they are made, so that no step copies a whole window. Those that
    exist already must be in the mirror.
    """

    def __init__(self, controller: Controller, image: Image, queue: Ring) -> None:
        self.controller, self.image, self.queue = controller, image, queue
        self.cells: Any
        monitors = controller.monitors
        tables = controller.window.rows, monitors.rows, monitors.vibration.rows
        for table, rows in enumerate(tables):
            self.cells[table] = doubles(rows.reshape(-1))
        self.width = [rows.shape[1] for rows in tables]
        self.sent = [controller.window.count, monitors.count, monitors.vibration.count]
        self.reserve = RESERVED_STATES * (HEADER_BYTES + image.size)

    def send_rows(self, at_once: bool) -> bool:
        """True if all of the open window has gone. Rows that found no room catch up by degrees."""
        whole = self._send_table(0, self.controller.window.count, at_once)
        whole &= self._send_table(1, self.controller.monitors.count, at_once)
        whole &= self._send_table(2, self.controller.monitors.vibration.count, at_once)
        return whole

    def _send_table(self, table: int, count: int, at_once: bool) -> bool:
        row_bytes = 8 * self.width[table]
        for row in range(self.sent[table], count if at_once else min(count, self.sent[table] + 16)):
            if self.queue.room() < self.reserve + 8 + row_bytes:
                break
            header = [table, row]
            self.queue.write(header, 8)
            self.queue.write(self.cells[table] + row * self.width[table], row_bytes)
            self.queue.publish()
            self.sent[table] += 1
        return self.sent[table] == count

    def open_window(self) -> None:
        self.controller.open_window()
        self.sent[0] = self.sent[1] = self.sent[2] = 0

    def has_room(self, path_bytes: int, urgent: bool) -> bool:
        """For `send_state`."""
        kept = 0 if urgent else self.reserve
        return self.queue.room() >= kept + 8 + self.image.size + path_bytes

    def send_state(self, path: Any, path_bytes: int) -> None:
        header = [-1, path_bytes]
        self.queue.write(header, 8)
        self.image.write(self.queue)
        self.queue.write(path, path_bytes)
        self.queue.publish()

    def receive(self) -> bytes | None:
        """Bring the mirror up to the next state, and return its path. None if there is none yet."""
        header = [0, 0]
        while self.queue.has_item():
            self.queue.read(header, 8)
            if header[0] < 0:
                path = bytearray(header[1])
                self.image.read(self.queue)
                self.queue.read(cython.cast(cython.p_char, path), header[1])
                self.queue.release()
                return bytes(path)
            width = self.width[header[0]]
            self.queue.read(self.cells[header[0]] + header[1] * width, 8 * width)
            self.queue.release()
        return None
