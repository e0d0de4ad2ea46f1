"""Reports how well real time was kept: step times, overruns, late results and lost windows."""

import numpy as np

from pycore.arrays import Floats
from pycore.config.schema import Setup
from pycore.feature.base import Feature
from pycore.feature.journal import Journal
from pycore.logs.log import Log
from pycore.logs.writer import Column
from pycore.step.block import compiled
from pycore.step.controller import Controller
from pycore.step.real_time.step_timer import BIN_EDGES_NS, StepTimer

_SHARES = {"median": 0.5, "p99": 0.99, "p999": 0.999, "max": 1.0}
# In the order of `log_cells`.
TIMING_COLUMNS = (
    *(Column(name, "us") for name in ("StepP50", "StepP99", "StepP999", "StepMax")),
    *(Column(name, "-") for name in ("Overruns", "LateResults", "LostWindows")),
)


def percentiles_us(counts: Floats, slowest_ns: float) -> list[float]:
    """Each is the upper edge of its bin, so never too low, and at most a sixteenth too high."""
    seen = np.cumsum(counts)
    bins = np.searchsorted(seen, np.multiply(list(_SHARES.values()), seen[-1]))
    return [min(BIN_EDGES_NS[at], slowest_ns) / 1e3 for at in bins]


class Timekeeping(Feature):
    """`timer` mirrors the step's. It counts from the start, or from the restored checkpoint."""

    name = "real_time"

    def __init__(self, setup: Setup, controller: Controller, journal: Journal) -> None:
        self._config, self._controller, self._journal = setup.config, controller, journal
        self.timer = compiled(StepTimer(budget_s=setup.config.real_time.budget_s or 0.0))
        self.slowest_analysis_s = 0.0
        self._before_window = np.zeros(len(BIN_EDGES_NS))

    def log_cells(self) -> list[float]:
        """The open window's percentiles, and the counts so far."""
        timer = self.timer
        times_us = percentiles_us(timer.counts - self._before_window, timer.slowest_ns)
        return [*times_us, timer.overruns, timer.late_results, timer.lost_windows]

    def on_window(self, window: Log) -> None:
        self._before_window = np.array(self.timer.counts, float)
        self.report()

    def report(self) -> None:
        timer, say_once = self.timer, self._journal.say_once
        budget_s = self._config.real_time.budget_s or self._controller.clock.step_s
        times_us = percentiles_us(np.array(timer.counts, float), timer.slowest_ns)
        self._journal.publish(
            self.name,
            {
                "steps": sum(timer.counts),
                "step_us": dict(zip(_SHARES, times_us, strict=True)),
                "budget_us": 1e6 * budget_s,
                "overruns": timer.overruns,
                "slowest_analysis_s": round(self.slowest_analysis_s, 3),
                "late_results": timer.late_results,
                "most_overdue_s": round(timer.latest_s, 6),
                "lost_windows": timer.lost_windows,
            },
        )
        if timer.overruns:
            say_once(
                "overrun",
                f"A step took {timer.slowest_ns / 1e3:.0f} us, against a budget of "
                f"{1e6 * budget_s:g} us; give the host's thread a processor of its own.",
            )
        if timer.late_results:
            say_once(
                "late result",
                f"An analysis was applied {timer.latest_s:.3g} s late, so demands may differ from "
                "a waiting run's; raise `analysis.latency_s`.",
            )
        if timer.lost_windows:
            say_once(
                "lost window",
                "The worker fell so far behind that a window was neither analysed nor logged; "
                "raise `real_time.backlog_s`, or leave out `real_time.enabled` in a simulation.",
            )
