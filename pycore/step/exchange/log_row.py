"""What is logged of a step: the host's logging channels, and a row of our own window."""

from __future__ import annotations

from typing import TYPE_CHECKING

from pycore.signals import LOGGED, MEASURED
from pycore.step.host.records import record_at
from pycore.step.machine import Doubles, Records

if TYPE_CHECKING:
    from pycore.step.controller import Controller

# For hosts that store logging channels: name and dimension code.
LOGGING_CHANNELS = ("FilteredSpeed:A/T", "DamperTorque:FL", "TestTorque:FL", "Stopping:N")
_FILTERED_SPEED, _DAMPER_TORQUE, _TEST_TORQUE, _STOPPING = range(len(LOGGING_CHANNELS))

_COLUMN = {name: column for column, name in enumerate(LOGGED)}
# These are copied as the host gave them. Generator speed is logged as it was screened.
_PASSED = [name for name in LOGGED if name in MEASURED and name != "generator_speed"]
_PASSED_AT, _PASSED_COLUMN = tuple(map(record_at, _PASSED)), tuple(map(_COLUMN.get, _PASSED))


def log_step(controller: Controller, records: Records) -> None:
    controller.swap.offer(records, _FILTERED_SPEED, controller.baseline.speed_filter.output)
    controller.swap.offer(records, _DAMPER_TORQUE, controller.additions.damper.torque)
    controller.swap.offer(records, _TEST_TORQUE, controller.additions.experiment.torque)
    controller.swap.offer(records, _STOPPING, controller.baseline.resting)
    if controller.window.wants_row(controller.clock.step_s):
        row = controller.window.rows.add()
        fill_row(controller, row, records)
        if controller.additions.loop_test.enabled:
            controller.additions.loop_test.log(row, controller.baseline)


def fill_row(controller: Controller, row: Doubles, records: Records) -> None:
    """With the signals of `LOGGED`, and after them the plug-in's."""
    row[_COLUMN["time"]] = controller.clock.time_s
    row[_COLUMN["generator_speed"]] = controller.sensors.speed
    row[_COLUMN["torque_demand"]] = controller.limits.torque
    row[_COLUMN["damper_torque"]] = controller.additions.damper.torque
    row[_COLUMN["test_torque"]] = controller.additions.experiment.torque
    row[_COLUMN["pitch_demand"]] = controller.limits.collective
    row[_COLUMN["stopping"]] = controller.baseline.resting
    for blade in range(3):
        row[_COLUMN["trim_1"] + blade] = controller.additions.trim.offset[blade]
    row[_COLUMN["rotor_wind"]] = controller.monitors.point.wind
    if controller.baseline.estimator.tracking:
        row[_COLUMN["rotor_wind"]] = controller.baseline.estimator.wind
    row[_COLUMN["inflow_valid"]] = controller.monitors.observer.valid
    row[_COLUMN["inflow_yaw"]] = controller.monitors.observer.yaw
    row[_COLUMN["inflow_upflow"]] = controller.monitors.observer.upflow
    row[_COLUMN["vertical_shear"]] = controller.monitors.observer.vertical_shear()
    row[_COLUMN["horizontal_shear"]] = controller.monitors.observer.horizontal_shear()
    for index in range(len(_PASSED)):
        if _PASSED_AT[index] < controller.swap.record_count:
            row[_PASSED_COLUMN[index]] = records[_PASSED_AT[index]]
    if controller.additions.plugin.enabled:
        controller.additions.plugin.log(row + len(LOGGED))
