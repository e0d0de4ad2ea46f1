"""The built-in turbine as a host: measure, call the library, move."""

from __future__ import annotations

from typing import Any

import cython

from pycore.sim.builtin import gauges as instruments
from pycore.step.host.records import Record

if not cython.compiled:
    from math import fabs

    from pycore.buffers import doubles, floats
    from pycore.sim.builtin.dynamics import Dynamics
    from pycore.sim.builtin.gauges import Gauges
    from pycore.sim.rig.rig import Rig

_BRAKE_TORQUE_AT = 106  # record 107


class Loop:
    """Every `stride` steps, the `logged` signals go to the next row of `output`.

    `brake` is a `Brake`.
    """

    def __init__(
        self,
        plant: Dynamics,
        gauges: Gauges,
        rig: Rig,
        *,
        records: Any,
        step_s: float,
        substeps: int,
        output: Any,
        logged: list[str],
        stride: int,
        yaws: bool,
        brake: Any,
    ) -> None:
        self.plant, self.gauges, self.rig = plant, gauges, rig
        self.buffers = records, output
        self.records = floats(records)
        self.output = doubles(output.reshape(-1))
        self.step_s, self.substeps, self.stride = step_s, substeps, stride
        self.at_status, self.at_time = Record.STATUS.at, Record.TIME.at
        self.yaws, self.at_yaw_rate = yaws, Record.YAW_RATE_DEMAND.at
        self.at_brake, self.at_brake_torque = Record.BRAKE.at, _BRAKE_TORQUE_AT
        self.full_brake, self.brake = brake.torque_nm, 0.0
        self.brake_rise = brake.torque_nm * step_s / max(brake.closing_s, step_s)
        signals = instruments.SIGNALS
        passed = [name for name in signals if name.upper() in Record.__members__]
        self.passed_count, self.logged_count = len(passed), len(logged)
        self.passed_signal = ([signals.index(name) for name in passed] + [0] * 48)[:48]
        self.passed_record = ([Record[name.upper()].at for name in passed] + [0] * 48)[:48]
        self.logged_signal = ([signals.index(name) for name in logged] + [0] * 48)[:48]
        self.steps = self.rows = 0
        self.diverged = False

    def run(self, until: int) -> None:
        """Step until `steps` reaches `until`, the library speaks, or the motion diverges."""
        while self.steps < until and not self.diverged:
            self.gauges.read()
            for index in range(self.passed_count):
                value = self.gauges.values[self.passed_signal[index]]
                self.records[self.passed_record[index]] = value
            self.records[self.at_status] = 1.0 if self.steps else 0.0
            self.records[self.at_time] = self.steps * self.step_s
            if self.steps % self.stride == 0:
                row = self.output + self.rows * self.logged_count
                for index in range(self.logged_count):
                    row[index] = self.gauges.values[self.logged_signal[index]]
                self.rows += 1
            outcome = self.rig.call(self.records)
            if outcome < 0:
                return
            self._advance()
            if outcome > 0:
                return

    def _set_brake(self) -> None:
        """As ServoDyn: 1 closes it along a ramp, 16 gives it the demanded torque, 0 opens it."""
        if self.records[self.at_brake] == 1.0:
            self.brake = min(self.brake + self.brake_rise, self.full_brake)
        elif self.records[self.at_brake] == 16.0:
            self.brake = fabs(self.records[self.at_brake_torque])
        else:
            self.brake = 0.0

    def _advance(self) -> None:
        self._set_brake()
        for blade in range(3):
            self.plant.pitch[blade] = self.rig.pitch[blade]
        for _substep in range(self.substeps):
            self.plant.advance(self.rig.torque, self.brake, self.step_s / self.substeps)
        turned = self.records[self.at_yaw_rate] * self.step_s
        if self.yaws and turned != 0.0:  # so slowly that only the wind's direction matters
            self.gauges.heading += turned
            self.plant.inflow.aim(self.plant.inflow.yaw - turned)
        self.steps += 1
        self.diverged = not fabs(self.plant.rate[5]) < 100.0
