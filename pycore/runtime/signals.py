"""The signals that a plug-in is given."""

from collections.abc import Sequence
from typing import Any, Generic, TypeVar

from pycore.step.window import COLUMNS

T = TypeVar("T")


class _Signal:
    def __init__(self, column: str) -> None:
        self._at = COLUMNS.index(column)

    def __get__(self, signals: "Signals[T]", owner: Any = None) -> T:
        return self if signals is None else signals._columns[self._at]


class _OfBlades:
    def __init__(self, stem: str) -> None:
        first = COLUMNS.index(f"{stem}_1")
        self._at = slice(first, first + 3)

    def __get__(self, signals: "Signals[T]", owner: Any = None) -> Sequence[T]:
        return self if signals is None else signals._columns[self._at]


class Signals(Generic[T]):
    """Floats for a step, arrays for a window; three of them where each blade has its own.

    What the host does not measure is zero. Generator speed is screened, and the other measurements
    are as the host gave them. At a step, demands and estimates are those of the step before.
    """

    __slots__ = ("_columns",)

    def __init__(self, columns: Sequence[T]) -> None:
        self._columns = columns

    time_s = _Signal("time")
    generator_speed_rad_s = _Signal("generator_speed")
    rotor_speed_rad_s = _Signal("rotor_speed")
    azimuth_rad = _Signal("azimuth")
    pitch_rad = _OfBlades("pitch")
    generator_torque_nm = _Signal("generator_torque")
    power_w = _Signal("power")
    shaft_torque_nm = _Signal("shaft_torque")
    wind_speed_m_s = _Signal("wind_speed")
    yaw_error_rad = _Signal("yaw_error")
    nacelle_heading_rad = _Signal("nacelle_heading")
    root_out_of_plane_nm = _OfBlades("root_out_of_plane")
    root_in_plane_nm = _OfBlades("root_in_plane")
    hub_moment_y_nm = _Signal("hub_moment_y")
    hub_moment_z_nm = _Signal("hub_moment_z")
    tower_acceleration_x_m_s2 = _Signal("tower_acceleration_x")
    tower_acceleration_y_m_s2 = _Signal("tower_acceleration_y")
    nod_acceleration_rad_s2 = _Signal("nod_acceleration")
    yaw_acceleration_rad_s2 = _Signal("yaw_acceleration")

    torque_demand_nm = _Signal("torque_demand")
    pitch_demand_rad = _Signal("pitch_demand")
    damper_torque_nm = _Signal("damper_torque")
    test_torque_nm = _Signal("test_torque")
    trim_rad = _OfBlades("trim")
    stopping = _Signal("stopping")

    rotor_wind_m_s = _Signal("rotor_wind")
    inflow_valid = _Signal("inflow_valid")
    inflow_yaw_rad = _Signal("inflow_yaw")
    inflow_upflow_rad = _Signal("inflow_upflow")
    vertical_shear = _Signal("vertical_shear")
    horizontal_shear = _Signal("horizontal_shear")
