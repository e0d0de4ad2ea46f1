"""The signals we know, and what files call them."""

from typing import NamedTuple

from pycore.logs.units import UNITS


class Channel(NamedTuple):
    """We write `column` in `unit`, as OpenFAST would, and also read the `aliases`."""

    column: str
    unit: str
    aliases: tuple[str, ...] = ()

    @property
    def quantity(self) -> str:
        return next(quantity for quantity, units in UNITS.items() if self.unit in units)

    @property
    def to_si(self) -> float:
        return UNITS[self.quantity][self.unit]


# Aliases are OpenFAST's other names and Bladed's, in order of preference.
CHANNELS: dict[str, Channel] = {
    "time": Channel("Time", "s", ("Timestamp", "Time from start of simulation", "t")),
    "generator_speed": Channel("GenSpeed", "rpm", ("HSShftV", "Measured generator speed")),
    "torque_demand": Channel("TqDemand", "kN-m", ("Demanded generator torque",)),
    "damper_torque": Channel("TqDamper", "kN-m"),
    "test_torque": Channel("TqTest", "kN-m"),
    "pitch_demand": Channel("PitchDem", "deg"),
    "stopping": Channel("Stopping", "-"),
    **{f"trim_{n}": Channel(f"Trim{n}", "deg") for n in (1, 2, 3)},
    "rotor_wind": Channel("RotorWind", "m/s"),
    "inflow_valid": Channel("InflowOK", "-"),
    "inflow_yaw": Channel("InflowYaw", "deg"),
    "inflow_upflow": Channel("InflowUp", "deg"),
    "vertical_shear": Channel("ShearV", "-"),
    "horizontal_shear": Channel("ShearH", "-"),
    "rotor_speed": Channel("RotSpeed", "rpm", ("LSSTipVxa", "LSSTipV")),
    "azimuth": Channel("Azimuth", "deg", ("LSSTipPxa", "Rotor azimuth angle")),
    **{
        f"pitch_{n}": Channel(f"BldPitch{n}", "deg", (f"PtchPMzc{n}", f"Blade {n} pitch angle"))
        for n in (1, 2, 3)
    },
    "generator_torque": Channel("GenTq", "kN-m"),
    "power": Channel("GenPwr", "kW", ("Electrical power",)),
    "shaft_torque": Channel("RotTorq", "kN-m", ("LSShftTq", "LSShftMxa", "LSS torque")),
    "wind_speed": Channel("Wind1VelX", "m/s", ("WindHubVelX", "Hub wind speed magnitude")),
    "yaw_error": Channel("YawError", "deg"),
    "nacelle_heading": Channel("NacYaw", "deg"),
    **{f"root_out_of_plane_{n}": Channel(f"RootMyc{n}", "kN-m") for n in (1, 2, 3)},
    **{f"root_in_plane_{n}": Channel(f"RootMxc{n}", "kN-m") for n in (1, 2, 3)},
    "hub_moment_y": Channel("LSSTipMys", "kN-m"),
    "hub_moment_z": Channel("LSSTipMzs", "kN-m"),
    "yaw_bearing_moment_z": Channel("YawBrMzn", "kN-m", ("YawBrMzp",)),
    "tower_acceleration_x": Channel("YawBrTAxp", "m/s^2"),
    "tower_acceleration_y": Channel("YawBrTAyp", "m/s^2"),
    "nod_acceleration": Channel("NcIMURAys", "deg/s^2"),
    "yaw_acceleration": Channel("NcIMURAzs", "deg/s^2"),
    "thrust": Channel("RotThrust", "kN", ("LSShftFxa",)),
    "temperature": Channel("AirTemp", "degC", ("Air temperature", "Ambient temperature")),
    "tower_base_moment": Channel("TwrBsMyt", "kN-m"),
}
