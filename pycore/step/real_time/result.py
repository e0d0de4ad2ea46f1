"""What the worker sends back to the step."""

import numpy as np

from pycore.step.block import Block, state_size, stored
from pycore.step.exchange.adjustment import Adjustment
from pycore.step.machine import Doubles, doubles, text_length
from pycore.step.real_time.message_buffer import MessageBuffer
from pycore.step.real_time.ring import Ring


class Result(Block):
    """The worker's answer to the state at `step_count`, when the damper had made `retreats`."""

    adjustment: Adjustment = stored("adjustment")
    step_count: int = stored("step_count", 0)
    retreats: int = stored("retreats", 0)
    of_window: bool = stored("of_window", False)
    message: MessageBuffer
    size: int
    cells: Doubles

    def __init__(self) -> None:
        self.adjustment, self.message = Adjustment(), MessageBuffer()
        self.size = state_size(self)
        self.cells = doubles(np.ones(self.size))

    def send(self, ring: Ring) -> bool:
        """False if there is no space yet."""
        length = text_length(self.message.words)
        if ring.space() < self.size + length + 1:
            return False
        ring.write(self.cells, self.pack(self.cells))
        ring.write_text(self.message.words, length)
        ring.publish()
        return True

    def receive(self, ring: Ring) -> None:
        ring.read(self.cells, self.size)
        ring.read_text(self.message.words)
        ring.release()
        self.unpack(self.cells)
