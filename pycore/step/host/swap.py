"""Reads the host's records into named fields, and writes the demands back."""

from pycore.step.block import Block, stored, zeros
from pycore.step.host.records import CONSTANT_OUTPUTS, PITCH_AT, PITCH_DEMAND_AT, Record
from pycore.step.machine import Records

_CONSTANT_AT = tuple(record.at for record in CONSTANT_OUTPUTS)
_CONSTANTS = tuple(CONSTANT_OUTPUTS.values())


class Swap(Block):
    """The host's array. `logging_start` is the index of the first of our logging channels.

    The thermometer's and the heater's records are numbers that the user chose, or zero. A rotor
    with two blades is given a third at their mean pitch.
    """

    record_count: int
    blades: int = 3
    heading_offset: float = 0.0
    logging_start: int = 0
    logging_count: int = 0
    temperature_record: int = 0
    heater_record: int = 0

    time: float = 0.0
    step: float = 0.0
    speed: float = 0.0
    rotor_speed: float = 0.0
    torque: float = 0.0
    wind: float = 0.0
    shaft_torque: float = 0.0
    heading: float = 0.0
    pitch: list[float] = zeros(3)
    temperature: float = stored("temperature", 0.0)
    heating: bool = stored("heating", False)

    def read(self, records: Records) -> None:
        self.time = records[Record.TIME.at]
        self.step = records[Record.STEP.at]
        self.speed = records[Record.GENERATOR_SPEED.at]
        self.rotor_speed = records[Record.ROTOR_SPEED.at]
        self.torque = records[Record.GENERATOR_TORQUE.at]
        self.wind = records[Record.WIND_SPEED.at]
        for blade in range(3):
            self.pitch[blade] = records[PITCH_AT[blade]]
        if self.blades == 2:
            self.pitch[2] = 0.5 * (self.pitch[0] + self.pitch[1])
        if Record.SHAFT_TORQUE.at < self.record_count:
            self.shaft_torque = records[Record.SHAFT_TORQUE.at]
        if self.temperature_record:
            self.temperature = records[self.temperature_record - 1]

    def turn_heading(self, records: Records) -> None:
        """Until `restore_heading`, the nacelle's heading counts from the accelerometer's x axis."""
        self.heading = records[Record.NACELLE_HEADING.at]
        records[Record.NACELLE_HEADING.at] = self.heading - self.heading_offset

    def restore_heading(self, records: Records) -> None:
        records[Record.NACELLE_HEADING.at] = self.heading

    def write(self, records: Records, torque: float, pitch: list[float], yaw_rate: float) -> None:
        records[Record.YAW_RATE_DEMAND.at] = yaw_rate
        records[Record.TORQUE_DEMAND.at] = torque
        for blade in range(3):
            records[PITCH_DEMAND_AT[blade]] = pitch[blade]
        records[Record.PITCH_DEMAND.at] = (pitch[0] + pitch[1] + pitch[2]) / 3.0
        for index in range(len(_CONSTANTS)):
            records[_CONSTANT_AT[index]] = _CONSTANTS[index]
        records[Record.LOGGING_COUNT.at] = self.logging_count

    def switch_heater(self, records: Records) -> None:
        if self.heater_record:
            records[self.heater_record - 1] = self.heating

    def offer(self, records: Records, channel: int, value: float) -> None:
        """Fill a logging channel, if the host has space for it."""
        if channel < self.logging_count:
            records[self.logging_start + channel] = value
