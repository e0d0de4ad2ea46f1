"""Gathers, window by window, the samples in which a test signal played."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from pycore.logs.log import Log
from pycore.step.additions.experiment import Player

Rows = np.ndarray[Any, np.dtype[np.void]]


@dataclass(frozen=True)
class Gathering:
    """Checkpoints hold rows of the `required` signals, and then the `optional` ones or NaN.

    Some are kept before and after the `test` signal, so that the response to it is whole.
    """

    test: str
    required: tuple[str, ...]
    optional: tuple[str, ...]
    lead_s: float
    tail_s: float

    def rows(self, gathered: bytes) -> Rows:
        return np.frombuffer(gathered, [(name, "<f8") for name in self.required + self.optional])

    def extended(self, gathered: bytes, log: Log) -> bytes:
        """The rows gathered so far, with this log's around its test signal."""
        earlier, time = self.rows(gathered), log.time
        last_excited_s = earlier["time"][earlier[self.test] != 0].max(initial=-np.inf)
        excited = np.r_[last_excited_s, time[log[self.test] != 0], np.inf]
        after = np.searchsorted(excited, time)
        near = (excited[after] - time <= self.lead_s) | (time - excited[after - 1] <= self.tail_s)
        rows = np.empty(np.count_nonzero(near), earlier.dtype)
        for name in self.required:
            rows[name] = log[name][near]
        for name in self.optional:
            rows[name] = np.nan if (values := log.optional(name)) is None else values[near]
        return gathered + rows.tobytes()

    def stretches(self, gathered: bytes, step_s: float) -> list[Rows]:
        """Each is unbroken."""
        rows = self.rows(gathered)
        breaks = np.flatnonzero(np.abs(np.diff(rows["time"]) - step_s) > 0.5 * step_s) + 1
        return np.split(rows, breaks)


def has_ended(player: Player) -> bool:
    return player.remaining_s == 0 and player.level == 0
