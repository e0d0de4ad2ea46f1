"""What goes into a step of the controller as a Python object, and what comes out."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from pycore.arrays import Floats
from pycore.signals import by_api_name
from pycore.step.host.records import Record


@dataclass(frozen=True, slots=True, kw_only=True)
class Measurements:
    """One step's measurements. Zero means that a signal is not measured, and NaN a drop-out.

    `records` sets any other of the host's records, by its number, as for `ice.temperature_record`.
    """

    generator_speed_rad_s: float
    pitch_rad: Sequence[float] | Floats
    rotor_speed_rad_s: float = 0.0
    azimuth_rad: float = 0.0
    generator_torque_nm: float = 0.0
    power_w: float = 0.0
    shaft_torque_nm: float = 0.0
    thrust_n: float = 0.0
    wind_speed_m_s: float = 0.0
    air_density_kg_m3: float = 0.0
    yaw_error_rad: float = 0.0
    nacelle_heading_rad: float = 0.0
    root_out_of_plane_nm: Sequence[float] | Floats = (0.0, 0.0, 0.0)
    root_in_plane_nm: Sequence[float] | Floats = (0.0, 0.0, 0.0)
    hub_moment_y_nm: float = 0.0
    hub_moment_z_nm: float = 0.0
    yaw_bearing_moment_z_nm: float = 0.0
    tower_acceleration_x_m_s2: float = 0.0
    tower_acceleration_y_m_s2: float = 0.0
    nod_acceleration_rad_s2: float = 0.0
    yaw_acceleration_rad_s2: float = 0.0
    records: Mapping[int, float] | None = None


@dataclass(frozen=True, slots=True, kw_only=True)
class Demands:
    """One step's demands, in single precision as the library gives them to a host."""

    torque_nm: float
    pitch_rad: tuple[float, float, float]
    collective_pitch_rad: float
    yaw_rate_rad_s: float
    heating: bool


_RECORDS = {
    name: [Record[signal.name.upper()] for signal in signals]
    for name, signals in by_api_name().items()
    if signals[0].measured
}
RECORD_OF = {name: records[0] for name, records in _RECORDS.items() if len(records) == 1}
RECORDS_OF_BLADES = {name: records for name, records in _RECORDS.items() if len(records) == 3}
