"""The controller's own time. The host's is float32, and too coarse after an hour."""

from math import fabs, floor

from pycore.step.block import Block, stored

# The range of host steps that the clock accepts.
SHORTEST_STEP_S = 1e-5
LONGEST_STEP_S = 1.0


class Clock(Block):
    """Counts steps. `retimed` is true on the step at which their length changed."""

    time_s: float = stored("time_s", 0.0)
    step_s: float = stored("step_s", 0.0)
    origin_s: float = stored("origin_s", 0.0)
    host_time: float = stored("host_time", 0.0)
    host_step: float = stored("host_step", 0.0)
    count: int = stored("count", 0)
    origin_count: int = stored("origin_count", 0)
    repeats: int = stored("repeats", 0)
    retimed: bool = False

    def __init__(self, start_s: float) -> None:
        self.time_s = self.origin_s = start_s

    def advance(self, host_time: float, host_step: float) -> bool:
        """Move on one step. False if the host is only repeating its last call."""
        spacing = fabs(host_time) * 1.2e-7  # of float32; once it nears a step, times do repeat
        if host_time == self.host_time and 2.0 * spacing < self.step_s:
            self.repeats += 1
            # More repeats than any solver makes: the host does not keep time.
            if self.repeats <= 20:
                return False
        else:
            self.repeats = 0
        self.host_time = host_time
        self.retimed = False
        if host_step != self.host_step:
            self._take_step(host_step)
        self.time_s = self.origin_s + (self.count - self.origin_count) * self.step_s
        self.count += 1
        return True

    def _take_step(self, host_step: float) -> None:
        if not 0.99 * SHORTEST_STEP_S <= host_step <= LONGEST_STEP_S:
            return
        self.host_step = host_step
        # Undo float32's rounding of a step that was typed in decimals, or as a whole rate.
        typed = floor(host_step * 1e6 + 0.5) / 1e6
        if fabs(typed - host_step) >= 1e-7 * host_step:
            typed = 1.0 / floor(1.0 / host_step + 0.5)
        self.step_s = typed if fabs(typed - host_step) < 1e-7 * host_step else host_step
        self.origin_s = self.time_s
        self.origin_count = max(self.count - 1, 0)
        self.retimed = True
