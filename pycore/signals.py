"""The one list of signals. Logs, monitors, plug-ins and the Python API all take theirs from it."""

from typing import NamedTuple


class Signal(NamedTuple):
    """Inside pydiscon it is in SI units, and the Python API ends its name with `si`.

    Files that we write call it `column` and give it in `unit`, as OpenFAST would. A `measured` one
    comes from the host's record of the same name, and a `logged` one is a column of our own log.
    One with a `slot` is demodulated; checkpoints hold those by slot, so a slot is never reused.
    """

    name: str
    si: str
    column: str
    unit: str
    measured: bool = True
    logged: bool = True
    slot: int | None = None


def _computed(name: str, si: str, column: str, unit: str) -> Signal:
    return Signal(name, si, column, unit, measured=False)


def _of_blades(stem: str, si: str, column: str, unit: str, slot: int) -> list[Signal]:
    return [Signal(f"{stem}_{n}", si, f"{column}{n}", unit, slot=slot + n - 1) for n in (1, 2, 3)]


def _only_in_files(stem: str, si: str, column: str, unit: str) -> list[Signal]:
    return [
        Signal(f"{stem}_{n}", si, f"{column}{n}", unit, measured=False, logged=False)
        for n in (1, 2, 3)
    ]


def loop_signals(loop: str) -> tuple[str, ...]:
    """What our log gains while a loop is tested: the test signal, and the loop's whole demand.

    For an axis of individual pitch, the other axis's demand follows.
    """
    other = {"tilt": ("yaw_loop_demand",), "yaw": ("tilt_loop_demand",)}.get(loop, ())
    return f"{loop}_loop_test", f"{loop}_loop_demand", *other


def _of_loop(loop: str, si: str, column: str, unit: str) -> list[Signal]:
    return [
        Signal(name, si, column + part, unit, measured=False, logged=False)
        for name, part in zip(loop_signals(loop), ("LoopTest", "LoopDem"), strict=False)
    ]


# In the order of our log's columns.
SIGNALS = (
    _computed("time", "s", "Time", "s"),
    Signal("generator_speed", "rad_s", "GenSpeed", "rpm", slot=9),
    _computed("torque_demand", "nm", "TqDemand", "kN-m"),
    _computed("damper_torque", "nm", "TqDamper", "kN-m"),
    _computed("test_torque", "nm", "TqTest", "kN-m"),
    _computed("pitch_demand", "rad", "PitchDem", "deg"),
    _computed("stopping", "", "Stopping", "-"),
    *(_computed(f"trim_{n}", "rad", f"Trim{n}", "deg") for n in (1, 2, 3)),
    _computed("rotor_wind", "m_s", "RotorWind", "m/s"),
    _computed("inflow_valid", "", "InflowOK", "-"),
    _computed("inflow_yaw", "rad", "InflowYaw", "deg"),
    _computed("inflow_upflow", "rad", "InflowUp", "deg"),
    _computed("vertical_shear", "", "ShearV", "-"),
    _computed("horizontal_shear", "", "ShearH", "-"),
    Signal("rotor_speed", "rad_s", "RotSpeed", "rpm"),
    Signal("azimuth", "rad", "Azimuth", "deg"),
    *_of_blades("pitch", "rad", "BldPitch", "deg", slot=6),
    Signal("generator_torque", "nm", "GenTq", "kN-m", slot=10),
    Signal("power", "w", "GenPwr", "kW"),
    Signal("shaft_torque", "nm", "RotTorq", "kN-m"),
    Signal("wind_speed", "m_s", "Wind1VelX", "m/s", slot=20),
    Signal("yaw_error", "rad", "YawError", "deg"),
    Signal("nacelle_heading", "rad", "NacYaw", "deg", slot=19),
    *_of_blades("root_out_of_plane", "nm", "RootMyc", "kN-m", slot=0),
    *_of_blades("root_in_plane", "nm", "RootMxc", "kN-m", slot=3),
    Signal("hub_moment_y", "nm", "LSSTipMys", "kN-m", slot=12),
    Signal("hub_moment_z", "nm", "LSSTipMzs", "kN-m", slot=13),
    Signal("yaw_bearing_moment_z", "nm", "YawBrMzn", "kN-m", logged=False, slot=14),
    Signal("tower_acceleration_x", "m_s2", "YawBrTAxp", "m/s^2", slot=15),
    Signal("tower_acceleration_y", "m_s2", "YawBrTAyp", "m/s^2", slot=16),
    Signal("nod_acceleration", "rad_s2", "NcIMURAys", "deg/s^2", slot=17),
    Signal("yaw_acceleration", "rad_s2", "NcIMURAzs", "deg/s^2", slot=18),
    Signal("thrust", "n", "RotThrust", "kN", logged=False, slot=21),
    Signal("air_density", "kg_m3", "", "", logged=False, slot=11),
    Signal("temperature", "c", "AirTemp", "degC", measured=False, logged=False),
    Signal("tower_base_moment", "nm", "TwrBsMyt", "kN-m", measured=False, logged=False),
    Signal("tower_base_side_moment", "nm", "TwrBsMxt", "kN-m", measured=False, logged=False),
    Signal("platform_pitch", "rad", "PtfmPitch", "deg", measured=False, logged=False),
    Signal("wind_x", "m_s", "Wind1VelX", "m/s", measured=False, logged=False),
    Signal("wind_y", "m_s", "Wind1VelY", "m/s", measured=False, logged=False),
    *_only_in_files("root_flap", "nm", "RootMyb", "kN-m"),
    *_only_in_files("root_edge", "nm", "RootMxb", "kN-m"),
    *_only_in_files("tip_deflection", "m", "OoPDefl", "m"),
    *_only_in_files("blade_acceleration_flap", "m_s2", "TipALxb", "m/s^2"),
    *_only_in_files("blade_acceleration_edge", "m_s2", "TipALyb", "m/s^2"),
    *_of_loop("pitch", "rad", "Pitch", "deg"),
    *_of_loop("torque", "nm", "Tq", "kN-m"),
    *_of_loop("tilt", "rad", "Tilt", "deg"),
    *_of_loop("yaw", "rad", "Yaw", "deg"),
)

MEASURED = tuple(signal.name for signal in SIGNALS if signal.measured)
LOGGED = tuple(signal.name for signal in SIGNALS if signal.logged)
DEMODULATED = tuple(
    name for _, name in sorted((one.slot, one.name) for one in SIGNALS if one.slot is not None)
)
# A row for each revolution. Its time is that of the revolution's end.
REVOLUTION_COLUMNS = (
    *("time", "period", "rotor_wind", "density", "inflow_valid"),
    *("inflow_yaw", "inflow_upflow", "vertical_shear", "horizontal_shear"),
    *(name + part for name in DEMODULATED for part in ("", "_cos", "_sin")),
)
# Rows that are just fast enough to follow the blades' edgewise vibration.
VIBRATION_COLUMNS = (
    "time",
    *(name for name in DEMODULATED if name.startswith("root_")),
    *("pitch_1", "generator_speed"),
)


def by_api_name() -> dict[str, list[Signal]]:
    """Such as `power_w` for one signal, and `pitch_rad` for those of the three blades."""
    groups: dict[str, list[Signal]] = {}
    for signal in SIGNALS:
        stem = signal.name.rstrip("123").rstrip("_")
        groups.setdefault(f"{stem}_{signal.si}".rstrip("_"), []).append(signal)
    return groups
