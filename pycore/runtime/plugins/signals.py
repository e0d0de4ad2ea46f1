"""The signals that a plug-in is given."""

from collections.abc import Sequence
from typing import Any, Generic, TypeVar

from pycore.signals import LOGGED, by_api_name

T = TypeVar("T")
_SIGNALS_OF = by_api_name()


class _Signal:
    def __set_name__(self, owner: type, name: str) -> None:
        self._at = LOGGED.index(_SIGNALS_OF[name][0].name)

    def __get__(self, signals: "Signals[T]", owner: Any = None) -> T:
        return self if signals is None else signals._columns[self._at]


class _OfBlades:
    def __set_name__(self, owner: type, name: str) -> None:
        first = LOGGED.index(_SIGNALS_OF[name][0].name)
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

    time_s = _Signal()
    generator_speed_rad_s = _Signal()
    rotor_speed_rad_s = _Signal()
    azimuth_rad = _Signal()
    pitch_rad = _OfBlades()
    generator_torque_nm = _Signal()
    power_w = _Signal()
    shaft_torque_nm = _Signal()
    wind_speed_m_s = _Signal()
    yaw_error_rad = _Signal()
    nacelle_heading_rad = _Signal()
    root_out_of_plane_nm = _OfBlades()
    root_in_plane_nm = _OfBlades()
    hub_moment_y_nm = _Signal()
    hub_moment_z_nm = _Signal()
    tower_acceleration_x_m_s2 = _Signal()
    tower_acceleration_y_m_s2 = _Signal()
    nod_acceleration_rad_s2 = _Signal()
    yaw_acceleration_rad_s2 = _Signal()

    torque_demand_nm = _Signal()
    pitch_demand_rad = _Signal()
    damper_torque_nm = _Signal()
    test_torque_nm = _Signal()
    trim_rad = _OfBlades()
    stopping = _Signal()

    rotor_wind_m_s = _Signal()
    inflow_valid = _Signal()
    inflow_yaw_rad = _Signal()
    inflow_upflow_rad = _Signal()
    vertical_shear = _Signal()
    horizontal_shear = _Signal()
