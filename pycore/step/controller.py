"""The block diagram of one step, in the order in which signals flow."""

from pycore.step.additions.diagram import Additions
from pycore.step.additions.override import Override
from pycore.step.baseline.diagram import Baseline
from pycore.step.baseline.yaw import Yaw
from pycore.step.block import Block, entry, stored
from pycore.step.exchange.adjustment import Adjustment
from pycore.step.exchange.events import handle_events, has_news
from pycore.step.exchange.log_row import log_step
from pycore.step.exchange.window import Window
from pycore.step.host.clock import Clock
from pycore.step.host.records import Record
from pycore.step.host.swap import Swap
from pycore.step.host.wrapped import Wrapped
from pycore.step.machine import Records
from pycore.step.monitors.diagram import Monitors
from pycore.step.operation.diagram import Operation
from pycore.step.safety.limits import Limits
from pycore.step.safety.sensors import Sensors
from pycore.step.safety.supervisor import Supervisor


class Controller(Block):
    swap: Swap = stored("swap")
    clock: Clock = stored("clock")
    sensors: Sensors = stored("sensors")
    supervisor: Supervisor = stored("supervisor")
    operation: Operation = stored("operation")
    baseline: Baseline = stored("baseline")
    yaw: Yaw = stored("yaw")
    wrapped: Wrapped = stored("wrapped")
    override: Override = stored("override", added=True)
    additions: Additions = stored("")
    limits: Limits = stored("limits")
    monitors: Monitors = stored("monitors")
    adjustment: Adjustment = stored("adjustment")
    window: Window = stored("window")

    @entry
    def update(self, records: Records) -> bool:
        """One call of the host. True if the runtime has something to do."""
        if self.read_inputs(records):
            self.control(records)
        return self.write_outputs(records)

    def read_inputs(self, records: Records) -> bool:
        """False if the host is only repeating its last call."""
        self.swap.read(records)
        self.wrapped.call(records)
        self.swap.turn_heading(records)
        if not self.clock.advance(self.swap.time, self.swap.step):
            return False
        self.sensors.update(self.swap, self.clock.step_s)
        handle_events(self)
        return True

    def control(self, records: Records) -> None:
        time_s, step_s = self.clock.time_s, self.clock.step_s
        if self.override.enabled or not self.wrapped.enabled:
            self.baseline.measure(records, self.operation.generator_torque(), step_s)
            self.operation.update(records, self.baseline, time_s, step_s)
            self.additions.mix_wake(self.operation.orders.mixing_amplitude, self.baseline, step_s)
            self.additions.test_loop(self.baseline, step_s)
            # Ice, which sets `heating`, misleads the observer too, and so would turn the nacelle.
            self.monitors.derated = self.baseline.power_share < 1.0 or self.swap.heating
        if self.wrapped.enabled:
            self.override.update(self.wrapped, self.baseline, step_s)
            self.additions.update_on_wrapped(self.wrapped, self.baseline.resting, step_s)
            torque = self.additions.torque
            self.limits.update_on_wrapped(self.wrapped, torque, self.additions.pitch, step_s)
        else:
            self.baseline.update(step_s)
            offset = self.operation.orders.yaw_offset
            self.yaw.update(records, self.monitors.observer, offset, step_s)
            self.additions.update(self.baseline, step_s)
            torque = self.baseline.torque + self.additions.torque
            self.limits.update(torque, self.baseline.pitch, self.additions.pitch, step_s)
        self.monitors.update(records, time_s, step_s)
        log_step(self, records)

    def write_outputs(self, records: Records) -> bool:
        if self.wrapped.enabled:
            self.wrapped.add(records, self.limits.added_torque, self.limits.added_pitch)
        else:
            yaw_rate = self.limits.yaw_rate(self.yaw.rate)
            self.swap.write(records, self.limits.torque, self.limits.pitch, yaw_rate)
        if self.supervisor.has_brake or not self.wrapped.enabled:
            records[Record.BRAKE.at] = self.supervisor.is_braking()
        self.swap.switch_heater(records)
        self.swap.restore_heading(records)
        return has_news(self)

    def open_window(self) -> None:
        """Once the runtime has the full one: forget its rows, and what was counted in it."""
        self.window.clear()
        self.monitors.clear()
        self.limits.torque_clipped = self.additions.damper.clipped = 0
        self.adjustment.late_s = 0.0
