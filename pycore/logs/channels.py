"""What files call our signals."""

from typing import NamedTuple

from pycore.logs.units import UNITS
from pycore.signals import SIGNALS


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


# OpenFAST's other names and Bladed's, in order of preference.
_ALIASES = {
    "time": ("Timestamp", "Time from start of simulation", "t"),
    "generator_speed": ("HSShftV", "Measured generator speed"),
    "torque_demand": ("Demanded generator torque",),
    "rotor_speed": ("LSSTipVxa", "LSSTipV"),
    "azimuth": ("LSSTipPxa", "Rotor azimuth angle"),
    **{f"pitch_{n}": (f"PtchPMzc{n}", f"Blade {n} pitch angle") for n in (1, 2, 3)},
    "power": ("Electrical power",),
    "shaft_torque": ("LSShftTq", "LSShftMxa", "LSS torque"),
    "wind_speed": ("WindHubVelX", "Hub wind speed magnitude"),
    "yaw_bearing_moment_z": ("YawBrMzp",),
    "thrust": ("LSShftFxa",),
    "temperature": ("Air temperature", "Ambient temperature"),
}
CHANNELS = {
    signal.name: Channel(signal.column, signal.unit, _ALIASES.get(signal.name, ()))
    for signal in SIGNALS
    if signal.column
}
