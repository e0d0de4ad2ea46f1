"""Counts how well real time is kept."""

from pycore.step.block import Block, stored

# The upper edge of each of `counts`: sixteen to an octave, from 1 ns to 4 s.
BIN_EDGES_NS = tuple(2.0**octave * (17 + part) / 16 for octave in range(32) for part in range(16))


class StepTimer(Block):
    """A step overruns if it takes longer than `budget_s`, or than the host's step if that is zero.

    `taken` counts the worker's results, and `latest_s` is the most by which one was overdue.
    """

    budget_s: float
    counts: list[int] = stored("counts", [0] * len(BIN_EDGES_NS))
    slowest_ns: int = stored("slowest_ns", 0)
    overruns: int = stored("overruns", 0)
    taken: int = stored("taken", 0)
    late_results: int = stored("late_results", 0)
    lost_windows: int = stored("lost_windows", 0)
    latest_s: float = stored("latest_s", 0.0)

    def time_step(self, took_ns: int, step_s: float) -> None:
        counted_ns, octave = min(max(took_ns, 1), 2_000_000_000), 0
        while counted_ns >> (octave + 1):
            octave += 1
        self.counts[16 * (octave - 1) + (16 * counted_ns >> octave)] += 1
        self.slowest_ns = max(self.slowest_ns, took_ns)
        if 1e-9 * took_ns > (self.budget_s if self.budget_s > 0.0 else step_s):
            self.overruns += 1
