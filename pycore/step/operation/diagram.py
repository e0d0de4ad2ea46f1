"""Gathers every cause to rest for the supervisor, and every reason to make less power."""

from pycore.step.baseline.diagram import Baseline
from pycore.step.block import Block, stored
from pycore.step.host.records import Record
from pycore.step.machine import Records
from pycore.step.operation.misalignment import Misalignment
from pycore.step.operation.orders import Orders
from pycore.step.operation.storm import Storm
from pycore.step.safety.causes import ICE, YAW_ERROR
from pycore.step.safety.faults import Faults
from pycore.step.safety.limits import Limits
from pycore.step.safety.sensors import Sensors
from pycore.step.safety.supervisor import Supervisor


class Operation(Block):
    """Unless it `protects`, it only obeys orders and the ice monitor."""

    protects: bool
    sensors: Sensors
    limits: Limits
    supervisor: Supervisor
    orders: Orders = stored("/baseline.operation.orders")
    storm: Storm = stored("/baseline.operation.storm")
    misalignment: Misalignment = stored("misalignment", added=True)
    faults: Faults = stored("faults")

    def update(self, records: Records, baseline: Baseline, time_s: float, step_s: float) -> None:
        cause = self.orders.update(records, time_s, step_s)
        if self.supervisor.paused:
            cause = max(cause, ICE)
        if self.protects:
            wind = baseline.estimator.wind
            cause = max(cause, self.storm.update(wind, step_s))
            if self.misalignment.update(records[Record.YAW_ERROR.at], wind, step_s):
                cause = max(cause, YAW_ERROR)
            cause = max(cause, self.faults.update(records, self.sensors, self.limits, step_s))
        self.supervisor.update(cause, baseline.start_up.active, self.sensors, step_s)
        baseline.derate(self.orders.power_share, self.storm.power_share)

    def generator_torque(self) -> float:
        """The last demand, unless the grid has left the generator without any."""
        return 0.0 if self.faults.grid.missing_s > 0.0 else self.limits.torque
