"""What files call our signals."""

from typing import NamedTuple

from pycore.logs.units import UNITS
from pycore.signals import SIGNALS


class Channel(NamedTuple):
    """We write `column` in `unit`, as OpenFAST would, and also read the `aliases`.

    Without a unit its cells are words. `openfast` are the names that a prefix may negate.
    """

    column: str
    unit: str
    aliases: tuple[str, ...] = ()
    openfast: tuple[str, ...] = ()

    @property
    def quantity(self) -> str:
        return next((name for name, units in UNITS.items() if self.unit in units), "words")

    @property
    def to_si(self) -> float:
        return UNITS[self.quantity][self.unit]


def _of_blades(names: dict[str, tuple[str, ...]]) -> dict[str, tuple[str, ...]]:
    return {
        f"{stem}_{n}": tuple(name.format(n) for name in patterns)
        for stem, patterns in names.items()
        for n in (1, 2, 3)
    }


def _along_blade(axis: str) -> tuple[str, ...]:
    """From the tip inwards, since the first modes move the outer stations most."""
    return (f"B{{}}TipTA{axis.upper()}l", *(f"Spn{at}AL{axis}b{{}}" for at in range(9, 0, -1)))


# The other names that OpenFAST 5 (OutListParameters.xlsx) and FAST 7 give a signal, in order of
# preference. `LSSGagP` and `LSSGagV` are at the gearbox, and differ only by the shaft's twist.
_OPENFAST = {
    "generator_speed": ("HSShftV",),
    "rotor_speed": (
        *("LSSTipVxa", "LSSTipV", "LSSTipVxs", "RtSpeed"),
        *("LSSGagVxa", "LSSGagVxs", "LSSGagV"),
    ),
    "azimuth": ("LSSTipPxa", "LSSTipPxs", "LSSTipP", "LSSGagPxa", "LSSGagPxs", "LSSGagP"),
    "shaft_torque": ("LSShftTq", "LSShftMxa", "LSShftMxs", "LSSGagMxa", "LSSGagMxs"),
    "thrust": ("LSShftFxa", "LSShftFxs", "LSSGagFxa", "LSSGagFxs"),
    "wind_speed": (
        *("Wind1VelXY", "WindHubVelXY", "HorWindV"),
        *("Wind1VelMag", "WindHubVelMag", "TotWindV"),
    ),
    "wind_x": ("WindHubVelX", "WindVxi", "uWind"),
    "wind_y": ("WindHubVelY", "WindVyi", "vWind"),
    "yaw_error": ("NacYawErr",),
    "nacelle_heading": ("YawPzn", "YawPzp", "NacYawP", "YawPos"),
    "yaw_bearing_moment_z": ("YawBrMzp",),
    "platform_pitch": ("PtfmRDyi",),
} | _of_blades(
    {
        "pitch": ("PtchPMzc{}", "PtchPMzb{}", "BlPitch{}"),
        "root_out_of_plane": ("RootMOoP{}",),
        "root_in_plane": ("RootMIP{}",),
        "tip_deflection": ("TipDxc{}",),
        "root_flap": ("RootMFlp{}", "B{}RootMyr"),
        "root_edge": ("RootMEdg{}", "B{}RootMxr"),
        "blade_acceleration_flap": _along_blade("x"),
        "blade_acceleration_edge": _along_blade("y"),
    }
)
# Bladed's names, whose axes are OpenFAST's, and those of loggers.
_OTHERS = {
    "time": (
        *("Timestamp", "Time from start of simulation", "DateTime", "Date and time"),
        *("Timestamp UTC", "Time UTC", "DateTime UTC", "t", "Date"),
    ),
    "generator_speed": ("Measured generator speed",),
    "torque_demand": ("Demanded generator torque",),
    "azimuth": ("Rotor azimuth angle", "Rotor azimuth"),
    "power": ("Electrical power", "Measured power", "Active power"),
    "shaft_torque": ("LSS torque", "Stationary hub Mx", "Rotating hub Mx"),
    "thrust": ("Stationary hub Fx", "Rotating hub Fx"),
    "wind_speed": ("Hub wind speed magnitude", "Nominal wind speed at hub position"),
    "hub_moment_y": ("Stationary hub My",),
    "hub_moment_z": ("Stationary hub Mz",),
    "yaw_bearing_moment_z": ("Yaw bearing Mz",),
    "tower_acceleration_x": ("Nacelle fore-aft acceleration",),
    "tower_acceleration_y": ("Nacelle side-side acceleration",),
    "nod_acceleration": ("Nacelle nod acceleration",),
    "yaw_acceleration": ("Nacelle yaw acceleration",),
    "temperature": ("Air temperature", "Ambient temperature"),
} | _of_blades(
    {
        "pitch": ("Blade {} pitch angle",),
        "root_flap": ("0.0m-Blade {} My (Root axes)",),
        "root_edge": ("0.0m-Blade {} Mx (Root axes)",),
    }
)
_OTHERS["pitch_1"] += ("Mean pitch angle", "Nominal pitch angle")


def _channel(name: str, column: str, unit: str) -> Channel:
    openfast = _OPENFAST.get(name, ())
    return Channel(column, unit, (*openfast, *_OTHERS.get(name, ())), (column, *openfast))


CHANNELS = {one.name: _channel(one.name, one.column, one.unit) for one in SIGNALS if one.column}
# We write the wind's speed as `Wind1VelX`, but in OpenFAST's files that is one component of it.
READ_CHANNELS = CHANNELS | {
    "time": CHANNELS["time"]._replace(openfast=()),
    "wind_speed": _channel("wind_speed", "Wind1VelXY", "m/s"),
}
