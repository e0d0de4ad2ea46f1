"""Lets the user's own controller do the baseline control, unaware of what we add."""

from __future__ import annotations

from typing import Any

import cython

from pycore.step.host.records import PITCH_DEMANDS, PITCHES, Record

if not cython.compiled:
    from pycore.step.host.library_call import LibraryCall
    from pycore.step.safety.limits import Limits


class Wrapped:
    """`own` holds its demands, and `added` ours: three pitches, torque, and collective pitch.

    `library` is a `Library`, or None. `outcome` is its aviFAIL, until the runtime has told it.
    """

    def __init__(self, library: Any) -> None:
        self.enabled = library is not None
        if self.enabled:
            self.callee = LibraryCall(library)
        demands = (*PITCH_DEMANDS, Record.TORQUE_DEMAND, Record.PITCH_DEMAND)
        self.at_demand = [record.at for record in demands]
        self.at_measured = [record.at for record in (*PITCHES, Record.GENERATOR_TORQUE)]
        self.own, self.added, self.outcome = [0.0] * 5, [0.0] * 5, 0

    def call(self, records: list[float]) -> None:
        """It finds its own last demands, and measurements that have followed those."""
        measured = [0.0, 0.0, 0.0, 0.0]
        for index in range(5):
            if self.added[index] != 0.0:
                records[self.at_demand[index]] = self.own[index]
        for index in range(4):
            measured[index] = records[self.at_measured[index]]
            records[self.at_measured[index]] -= self.added[index]
        self.outcome = self.callee.call(records)
        for index in range(4):
            records[self.at_measured[index]] = measured[index]
        for index in range(5):
            self.own[index] = records[self.at_demand[index]]

    def add(self, records: list[float], limits: Limits) -> None:
        """Where we add nothing, we write nothing."""
        for blade in range(3):
            self.added[blade] = limits.added_pitch[blade]
        self.added[3] = limits.added_torque
        self.added[4] = (self.added[0] + self.added[1] + self.added[2]) / 3.0
        for index in range(5):
            if self.added[index] != 0.0:
                records[self.at_demand[index]] = self.own[index] + self.added[index]
