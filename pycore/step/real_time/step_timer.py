"""Counts how well real time is kept."""

from __future__ import annotations

import cython

if not cython.compiled:
    from pycore.step.common.machine import frexp

# The upper edge of each of `counts`: sixteen to an octave, from 1 ns to 4 s.
BIN_EDGES_NS = tuple([2.0**octave * (17 + part) / 16 for octave in range(32) for part in range(16)])


class StepTimer:
    """A step overruns if it takes longer than `budget_s`, or than the host's step if that is zero.

    `taken` counts the worker's results, and `latest_s` is the most by which one was overdue.
    """

    def __init__(self, budget_s: float) -> None:
        self.budget_s = budget_s
        self.counts = [0 for _ in BIN_EDGES_NS]
        self.slowest_ns = self.overruns = self.taken = self.late_results = self.lost_windows = 0
        self.latest_s = 0.0

    def time_step(self, took_ns: int, step_s: float) -> None:
        octave = 0
        fraction = frexp(min(max(took_ns, 1), 2000000000), cython.address(octave))
        self.counts[16 * (octave - 2) + cython.cast(cython.int, 32.0 * fraction)] += 1
        self.slowest_ns = max(self.slowest_ns, took_ns)
        if 1e-9 * took_ns > (self.budget_s if self.budget_s > 0.0 else step_s):
            self.overruns += 1
