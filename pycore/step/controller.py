"""The controller: the blocks of one step, in the order in which signals flow."""

from __future__ import annotations

from typing import Any

import cython

if not cython.compiled:
    from pycore.step.additions.damper import Damper
    from pycore.step.additions.experiment import Experiment
    from pycore.step.additions.plugin_demands import PluginDemands
    from pycore.step.additions.trim import Trim
    from pycore.step.baseline.diagram import Baseline
    from pycore.step.baseline.yaw import Yaw
    from pycore.step.exchange.adjustment import Adjustment
    from pycore.step.exchange.window import Window
    from pycore.step.host.clock import Clock
    from pycore.step.host.swap import Swap
    from pycore.step.host.wrapped import Wrapped
    from pycore.step.monitors.diagram import Monitors
    from pycore.step.safety.limits import Limits
    from pycore.step.safety.sensors import Sensors
    from pycore.step.safety.supervisor import Supervisor

# For hosts that store logging channels: name and dimension code, in the order of `_record`.
LOGGING_CHANNELS = ("FilteredSpeed:A/T", "DamperTorque:FL", "TestTorque:FL", "Stopping:N")


class Controller:
    def update(self, records: list[float]) -> bool:
        """One call of the host. True if the runtime has something to do."""
        if self.sense(records):
            self.act(records)
        return self.answer(records)

    def sense(self, records: list[float]) -> bool:
        """False if the host is only repeating its last call."""
        self.swap.read(records)
        if self.wrapped.enabled:
            self.wrapped.call(records)
        if not self.clock.advance(self.swap.time, self.swap.step):
            return False
        self.sensors.update(self.swap, self.clock.step_s)
        self._prepare(self.clock.step_s)
        return True

    def act(self, records: list[float]) -> None:
        step_s = self.clock.step_s
        self._control(records, step_s)
        self.monitors.update(records, self.clock.time_s, step_s)
        self._record(records, step_s)

    def answer(self, records: list[float]) -> bool:
        if self.wrapped.enabled:
            self.wrapped.add(records, self.limits)
        else:
            self.swap.write(records, self.limits.torque, self.limits.pitch, self.yaw.rate)
        self.swap.switch_heater(records)
        return self.has_news()

    def _control(self, records: list[float], step_s: float) -> None:
        self.trim.update(step_s)
        if self.wrapped.enabled:
            added = self._added_torque(self.wrapped.own[3], step_s)
            for blade in range(3):
                self.offset[blade] = self.trim.lifted[blade] + self.extra.pitch[blade]
            self.limits.update_additions(self.wrapped.own, added, self.offset, step_s)
            return
        self.baseline.update(records, self.clock.time_s, step_s)
        self.yaw.update(records, self.monitors.observer, step_s)
        # Ice (which sets `heating`) misleads the observer too, and so would turn the nacelle.
        self.monitors.derated = self.baseline.power_share < 1.0 or self.swap.heating
        torque = self.baseline.torque + self._added_torque(self.baseline.torque, step_s)
        for blade in range(3):
            self.offset[blade] = self.trim.lifted[blade] + self.baseline.cyclic.offset[blade]
            self.offset[blade] += self.extra.pitch[blade]
        self.limits.update(torque, self.baseline.pitch, self.offset, step_s)

    def _added_torque(self, torque: float, step_s: float) -> float:
        test = self.experiment.update(self.sensors, torque, self.baseline.resting, step_s)
        added = test + self.damper.update(self.sensors.speed, 0.5 * torque, step_s)
        if self.extra.enabled:
            # Only by its torque does a wrapped controller show that it has stopped.
            idle = self.wrapped.enabled and not torque > 0.0
            self.extra.update(torque, self.baseline.resting or idle)
            added += self.extra.torque
        return added

    def has_news(self) -> bool:
        if self.window.full or self.supervisor.news or self.damper.news:
            return True
        return self.baseline.operation.news or self.wrapped.outcome != 0

    def _prepare(self, step_s: float) -> None:
        """What happens only now and then: a new step length, a start, an adjustment."""
        if self.clock.retimed:
            self.baseline.retime(step_s)
            self.damper.retime(step_s)
            self.experiment.retime(step_s)
            self.window.retime(step_s)
        if self.clock.count == 1:
            self._start()
        if self.clock.count == 1 or self.sensors.speed_restarted:
            self.damper.settle(self.sensors.speed)
            if self.sensors.accepted <= 2:
                self.baseline.start()
        if self.clock.time_s >= self.adjustment.due_s - 0.5 * step_s:
            self.adjustment.apply(
                self.damper, self.experiment, self.trim, self.sensors.speed, step_s
            )
            self.adjustment.restrain(self.supervisor, self.torque_law, self.swap)
            self.adjustment.add(self.extra)

    def _start(self) -> None:
        """Take over from where the turbine is. OpenFAST reports no torque on its first call."""
        self.limits.start(self.swap.torque, self.sensors.pitch)
        if not 0.0 < self.swap.torque < 2.0 * self.limits.max_torque:
            self.limits.torque = self.baseline.first_torque()
        self.torque_law.demand = self.limits.torque

    def _record(self, records: list[float], step_s: float) -> None:
        self.channels[0], self.channels[1] = self.speed_filter.output, self.damper.torque
        self.channels[2], self.channels[3] = self.experiment.torque, self.baseline.resting
        self.swap.offer(records, self.channels)
        row = self.window.update(records, step_s)
        if row:
            self.describe(row, records)

    def describe(self, row: Any, records: list[float]) -> None:
        """Fill a row of the window."""
        row[0] = self.clock.time_s
        row[1] = self.sensors.speed
        row[2] = self.limits.torque
        row[3] = self.damper.torque
        row[4] = self.experiment.torque
        row[5] = self.limits.collective
        row[6] = self.baseline.resting
        row[7], row[8], row[9] = self.trim.offset[0], self.trim.offset[1], self.trim.offset[2]
        row[10], row[11] = self.monitors.point.wind, self.monitors.observer.valid
        if self.baseline.estimator.tracking:
            row[10] = self.baseline.estimator.wind
        row[12], row[13] = self.monitors.observer.yaw, self.monitors.observer.upflow
        row[14], row[15] = self.monitors.observer.state[1], self.monitors.observer.state[3]
        self.window.pass_records(row, records)
        if self.extra.enabled:
            self.extra.record(row + self.window.first_extra)

    def open_window(self) -> None:
        """Once the runtime has the full one: forget its rows, and what was counted in it."""
        self.window.clear()
        self.monitors.count = self.monitors.vibration.count = 0
        self.limits.torque_clipped = self.damper.clipped = 0
        self.adjustment.late_s = 0.0

    def __init__(
        self,
        *,
        swap: Swap,
        clock: Clock,
        sensors: Sensors,
        supervisor: Supervisor,
        baseline: Baseline,
        yaw: Yaw,
        wrapped: Wrapped,
        damper: Damper,
        experiment: Experiment,
        trim: Trim,
        extra: PluginDemands,
        monitors: Monitors,
        limits: Limits,
        adjustment: Adjustment,
        window: Window,
    ) -> None:
        self.swap = swap
        self.clock = clock
        self.sensors = sensors
        self.supervisor = supervisor
        self.baseline, self.yaw, self.wrapped = baseline, yaw, wrapped
        # Checkpoints know these three by the names that they have here.
        self.speed_filter = self.baseline.speed_filter
        self.torque_law, self.pitch_law = self.baseline.torque_law, self.baseline.pitch_law
        self.offset, self.channels = [0.0, 0.0, 0.0], [0.0, 0.0, 0.0, 0.0]
        self.damper = damper
        self.experiment = experiment
        self.trim = trim
        self.extra = extra
        self.monitors = monitors
        self.limits = limits
        self.adjustment = adjustment
        self.window = window

    def addresses(self) -> tuple[int, int]:
        """Of the C function `step`, and of the first argument to give it."""
        return (
            cython.cast(cython.size_t, cython.cast(cython.p_void, step)),
            cython.cast(cython.size_t, cython.cast(cython.p_void, self)),
        )


def step(block: Any, records: list[float]) -> int:
    """What the shim calls."""
    return cython.cast(Controller, block).update(records)
