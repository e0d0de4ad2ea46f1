"""Reads the host's records into named fields, and writes the demands back."""

from __future__ import annotations

from pycore.step.host.records import CONSTANT_OUTPUTS, PITCH_DEMANDS, PITCHES, Record


class Swap:
    """The host's array. `logging_start` is the index of the first of our logging channels.

    The thermometer's and the heater's records are numbers that the user chose, or zero.
    """

    def __init__(
        self,
        record_count: int,
        logging_start: int,
        logging_count: int,
        thermometer: int,
        heater: int,
    ) -> None:
        self.at_temperature, self.at_heater = thermometer - 1, heater - 1
        self.temperature, self.heating = 0.0, False
        self.record_count = record_count
        self.logging_start = logging_start
        self.logging_count = logging_count
        self.at_time = Record.TIME.at
        self.at_step = Record.STEP.at
        self.at_speed = Record.GENERATOR_SPEED.at
        self.at_rotor_speed = Record.ROTOR_SPEED.at
        self.at_torque = Record.GENERATOR_TORQUE.at
        self.at_wind = Record.WIND_SPEED.at
        self.at_shaft_torque = Record.SHAFT_TORQUE.at
        self.at_pitch = [record.at for record in PITCHES]
        self.at_pitch_demand = [record.at for record in PITCH_DEMANDS]
        self.at_collective = Record.PITCH_DEMAND.at
        self.at_torque_demand = Record.TORQUE_DEMAND.at
        self.at_yaw_rate = Record.YAW_RATE_DEMAND.at
        self.at_logging_count = Record.LOGGING_COUNT.at
        self.constant_count = len(CONSTANT_OUTPUTS)
        padding = [0] * (16 - self.constant_count)
        self.at_constant = [record.at for record in CONSTANT_OUTPUTS] + padding
        self.constant = [*CONSTANT_OUTPUTS.values(), *padding]
        self.pitch = [0.0, 0.0, 0.0]
        self.shaft_torque = 0.0

    def read(self, records: list[float]) -> None:
        self.time = records[self.at_time]
        self.step = records[self.at_step]
        self.speed = records[self.at_speed]
        self.rotor_speed = records[self.at_rotor_speed]
        self.torque = records[self.at_torque]
        self.wind = records[self.at_wind]
        for blade in range(3):
            self.pitch[blade] = records[self.at_pitch[blade]]
        if self.at_shaft_torque < self.record_count:
            self.shaft_torque = records[self.at_shaft_torque]
        if self.at_temperature >= 0:
            self.temperature = records[self.at_temperature]

    def write(
        self, records: list[float], torque: float, pitch: list[float], yaw_rate: float
    ) -> None:
        records[self.at_yaw_rate] = yaw_rate
        records[self.at_torque_demand] = torque
        for blade in range(3):
            records[self.at_pitch_demand[blade]] = pitch[blade]
        records[self.at_collective] = (pitch[0] + pitch[1] + pitch[2]) / 3.0
        for index in range(self.constant_count):
            records[self.at_constant[index]] = self.constant[index]
        records[self.at_logging_count] = self.logging_count

    def switch_heater(self, records: list[float]) -> None:
        if self.at_heater >= 0:
            records[self.at_heater] = self.heating

    def offer(self, records: list[float], channels: list[float]) -> None:
        """Fill those of the four logging channels that the host has room for."""
        for channel in range(min(self.logging_count, 4)):
            records[self.logging_start + channel] = channels[channel]
