"""The layout of avrSWAP. The C shim's indices are generated from this file."""

from enum import IntEnum

# Every host supplies this many records. Reading more needs evidence that they exist.
GUARANTEED_COUNT = 84


class Record(IntEnum):
    """Record numbers, counted from 1 as in the hosts' manuals."""

    STATUS = 1
    TIME = 2
    STEP = 3
    PITCH_1 = 4
    PITCH_RATE_DEMANDED = 10
    SHAFT_POWER = 14
    POWER = 15
    GENERATOR_SPEED = 20
    ROTOR_SPEED = 21
    GENERATOR_TORQUE = 23
    YAW_ERROR = 24
    WIND_SPEED = 27
    INDIVIDUAL_PITCH = 28
    ROOT_OUT_OF_PLANE_1 = 30
    ROOT_OUT_OF_PLANE_2 = 31
    ROOT_OUT_OF_PLANE_3 = 32
    PITCH_2 = 33
    PITCH_3 = 34
    CONTACTOR = 35
    BRAKE = 36
    NACELLE_HEADING = 37
    YAW_TORQUE_DEMAND = 41
    PITCH_DEMAND_1 = 42
    PITCH_DEMAND_2 = 43
    PITCH_DEMAND_3 = 44
    PITCH_DEMAND = 45
    PITCH_RATE_DEMAND = 46
    TORQUE_DEMAND = 47
    YAW_RATE_DEMAND = 48
    MESSAGE_CAPACITY = 49
    INFILE_LENGTH = 50
    OUTNAME_LENGTH = 51
    TOWER_ACCELERATION_X = 53
    TOWER_ACCELERATION_Y = 54
    PITCH_OVERRIDE = 55
    TORQUE_OVERRIDE = 56
    AZIMUTH = 60
    BLADE_COUNT = 61
    LOGGING_CAPACITY = 62
    LOGGING_START = 63
    OUTNAME_CAPACITY = 64
    LOGGING_COUNT = 65
    ROOT_IN_PLANE_1 = 69
    ROOT_IN_PLANE_2 = 70
    ROOT_IN_PLANE_3 = 71
    START_RESISTANCE = 72
    ROTATING_HUB_MOMENT_Y = 73
    ROTATING_HUB_MOMENT_Z = 74
    HUB_MOMENT_Y = 75
    HUB_MOMENT_Z = 76
    YAW_BEARING_MOMENT_Y = 77
    YAW_BEARING_MOMENT_Z = 78
    LOAD_REQUEST = 79
    VARIABLE_SLIP_FLAG = 80
    VARIABLE_SLIP_DEMAND = 81
    ROLL_ACCELERATION = 82
    NOD_ACCELERATION = 83
    YAW_ACCELERATION = 84
    AIR_DENSITY = 95
    SHAFT_TORQUE = 109
    THRUST = 110
    RECORD_COUNT = 129

    @property
    def at(self) -> int:
        """The index into the C array."""
        return self.value - 1


PITCHES = (Record.PITCH_1, Record.PITCH_2, Record.PITCH_3)
PITCH_DEMANDS = (Record.PITCH_DEMAND_1, Record.PITCH_DEMAND_2, Record.PITCH_DEMAND_3)

# Outputs that never change, but that hosts check on every call.
CONSTANT_OUTPUTS = {
    Record.CONTACTOR: 1.0,
    Record.YAW_TORQUE_DEMAND: 0.0,
    Record.PITCH_RATE_DEMAND: 0.0,
    Record.PITCH_OVERRIDE: 0.0,
    Record.TORQUE_OVERRIDE: 0.0,
    Record.START_RESISTANCE: 0.0,
    Record.LOAD_REQUEST: 4.0,
    Record.VARIABLE_SLIP_FLAG: 0.0,
    Record.VARIABLE_SLIP_DEMAND: 0.0,
}

# For the step, which can loop over tuples of numbers only.
PITCH_AT = tuple(record.at for record in PITCHES)
PITCH_DEMAND_AT = tuple(record.at for record in PITCH_DEMANDS)


def record_at(signal: str) -> int:
    """The index of a measured signal's record."""
    return Record[signal.upper()].at
