"""The controller: the blocks of one step, in the order in which signals flow."""

from __future__ import annotations

from typing import Any

import cython

if not cython.compiled:
    from pycore.step.adjustment import Adjustment
    from pycore.step.clock import Clock
    from pycore.step.damper import Damper
    from pycore.step.experiment import Experiment
    from pycore.step.filters import LowPass
    from pycore.step.limits import Limits
    from pycore.step.monitors import Monitors
    from pycore.step.pitch import PitchLaw
    from pycore.step.sensors import Sensors
    from pycore.step.supervisor import Supervisor
    from pycore.step.swap import Swap
    from pycore.step.torque import TorqueLaw
    from pycore.step.trim import Trim
    from pycore.step.window import Window

# For hosts that store logging channels: name and dimension code, in the order of `_record`.
LOGGING_CHANNELS = ("FilteredSpeed:A/T", "DamperTorque:FL", "TestTorque:FL", "Stopping:N")


class Controller:
    def update(self, records: list[float]) -> bool:
        """One call of the host. True if the runtime has something to do."""
        self.swap.read(records)
        if self.clock.advance(self.swap.time, self.swap.step):
            step_s = self.clock.step_s
            self.sensors.update(self.swap, step_s)
            self._prepare(step_s)
            self._control(step_s)
            self.monitors.update(records, self.clock.time_s, step_s)
            self._record(records, step_s)
        self.swap.write(records, self.limits.torque, self.limits.pitch)
        return self.window.full or self.supervisor.news or self.damper.news

    def _control(self, step_s: float) -> None:
        speed = self.speed_filter.update(self.sensors.speed)
        self.supervisor.update(self.sensors, step_s)
        if self.supervisor.stopping:
            torque = self.supervisor.torque_share * self.torque_law.target(speed, -1.0)
            pitch = self.limits.max_pitch
        elif self.supervisor.paused:
            torque = self.torque_law.target(speed, -1.0)
            pitch = self.limits.collective + 0.5 * self.limits.max_pitch_rate * step_s
            self.pitch_law.start(speed, self.limits.collective)
        else:
            torque = self.torque_law.target(speed, self.limits.collective)
            pitch = self.pitch_law.update(speed, self.limits.collective, step_s)
        torque = self.torque_law.update(torque, step_s)
        test = self.experiment.update(self.sensors, torque, self.supervisor.stopping, step_s)
        damping = self.damper.update(self.sensors.speed, 0.5 * torque, step_s)
        self.trim.update(step_s)
        self.limits.update(torque + test + damping, pitch, self.trim.lifted, step_s)

    def _prepare(self, step_s: float) -> None:
        """What happens only now and then: a new step length, a start, an adjustment."""
        if self.clock.retimed:
            self.speed_filter.retime(step_s)
            self.damper.retime(step_s)
            self.experiment.retime(step_s)
            self.window.retime(step_s)
        if self.clock.count == 1:
            self._start()
        if self.clock.count == 1 or self.sensors.speed_restarted:
            self.damper.settle(self.sensors.speed)
            if self.sensors.accepted <= 2:
                self.speed_filter.output = self.sensors.speed
                self.pitch_law.start(self.sensors.speed, self.limits.collective)
        if self.clock.time_s >= self.adjustment.due_s - 0.5 * step_s:
            self.adjustment.apply(
                self.damper, self.experiment, self.trim, self.sensors.speed, step_s
            )
            self.adjustment.restrain(self.supervisor, self.torque_law, self.swap)
            self.monitors.derated = self.torque_law.power_share < 1.0

    def _start(self) -> None:
        """Take over from where the turbine is. OpenFAST reports no torque on its first call."""
        self.limits.start(self.swap.torque, self.sensors.pitch)
        if not 0.0 < self.swap.torque < 2.0 * self.limits.max_torque:
            self.limits.torque = self.torque_law.target(self.sensors.speed, self.limits.collective)
        self.torque_law.demand = self.limits.torque

    def _record(self, records: list[float], step_s: float) -> None:
        self.swap.offer(records, 0, self.speed_filter.output)
        self.swap.offer(records, 1, self.damper.torque)
        self.swap.offer(records, 2, self.experiment.torque)
        self.swap.offer(records, 3, self.supervisor.stopping or self.supervisor.paused)
        row = self.window.update(records, step_s)
        if row:
            row[0] = self.clock.time_s
            row[1] = self.sensors.speed
            row[2] = self.limits.torque
            row[3] = self.damper.torque
            row[4] = self.experiment.torque
            row[5] = self.limits.collective
            row[6] = self.supervisor.stopping or self.supervisor.paused
            row[7], row[8], row[9] = self.trim.offset[0], self.trim.offset[1], self.trim.offset[2]
            row[10], row[11] = self.monitors.point.wind, self.monitors.observer.valid
            row[12], row[13] = self.monitors.observer.yaw, self.monitors.observer.upflow
            row[14], row[15] = self.monitors.observer.state[1], self.monitors.observer.state[3]

    def __init__(
        self,
        *,
        swap: Swap,
        clock: Clock,
        sensors: Sensors,
        speed_filter: LowPass,
        supervisor: Supervisor,
        torque_law: TorqueLaw,
        pitch_law: PitchLaw,
        damper: Damper,
        experiment: Experiment,
        trim: Trim,
        monitors: Monitors,
        limits: Limits,
        adjustment: Adjustment,
        window: Window,
    ) -> None:
        self.swap = swap
        self.clock = clock
        self.sensors = sensors
        self.speed_filter = speed_filter
        self.supervisor = supervisor
        self.torque_law = torque_law
        self.pitch_law = pitch_law
        self.damper = damper
        self.experiment = experiment
        self.trim = trim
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
