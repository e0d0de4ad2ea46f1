"""The ratings that a deck lacks: from the user, or from the ROSCO input file that it names."""

from collections.abc import Mapping
from dataclasses import dataclass
from math import isclose, isfinite, radians
from typing import Any

from pycore.errors import PydisconError
from pycore.turbine.description import Turbine, built_in_turbine
from pycore.turbine.importers.rosco_input import RoscoInput

_NEEDED = {"power_w": "--rated-power-kw", "speed_rad_s": "--rated-rpm"}
_NUMBERS = {
    "power_w": "VS_RtPwr",
    "speed_rad_s": "PC_RefSpd",
    "min_speed_rad_s": "VS_MinOMSpd",
    "fine_pitch_rad": "PC_FinePit",
    "pitch_rate_rad_s": "PC_MaxRat",
    "tip_speed_ratio": "VS_TSRopt",
    "max_torque_nm": "VS_MaxTq",
    "torque_rate_nm_s": "VS_MaxRat",
}
_NREL_5_MW = {"power_w": 5e6, "speed_rad_s": 122.9096, "min_speed_rad_s": 70.16224}


@dataclass(frozen=True)
class Nameplate:
    """The power is electrical, and the speeds are the generator's.

    The thrust is bounded by `max_thrust_ratio`, or else as the `pitch_floor` of wind and pitch did.
    A `tip_speed_ratio`, `max_torque_nm` or `torque_rate_nm_s` of zero leaves the choice to us.
    `assumed` if the power or the speed is the NREL 5 MW's only for want of another.
    `smooth` puts steady power and little pitching before the last of the loads.
    """

    power_w: float
    speed_rad_s: float
    min_speed_rad_s: float = 0.0
    fine_pitch_rad: float = 0.0
    pitch_rate_rad_s: float = radians(8.0)
    tip_speed_ratio: float = 0.0
    max_torque_nm: float = 0.0
    torque_rate_nm_s: float = 0.0
    constant_power: bool = True
    individual_pitch: bool = False
    yaws: bool = False
    max_thrust_ratio: float | None = None
    pitch_floor: tuple[tuple[float, float], ...] = ()
    excluded_rotor_rad_s: tuple[float, float] | None = None
    tower_hz: float | None = None
    platform_hz: float | None = None
    second_harmonic: bool = False
    smooth: bool = False
    assumed: bool = False

    @property
    def least_speed_rad_s(self) -> float:
        return max(self.min_speed_rad_s, 0.25 * self.speed_rad_s)

    @property
    def is_nrel_5_mw(self) -> bool:
        return all(isclose(getattr(self, key), _NREL_5_MW[key], rel_tol=0.002) for key in _NEEDED)


def nameplate_of(turbine: Turbine, file: RoscoInput, given: Mapping[str, float]) -> Nameplate:
    """What is `given`, by field, goes before what ROSCO's `file` says."""
    published = _NREL_5_MW if turbine.resembles(built_in_turbine()) else {}
    known = {**_from_rosco(file, given), **given}
    values = {**published, **known}
    if missing := [flag for key, flag in _NEEDED.items() if not values.get(key, 0) > 0]:
        raise PydisconError(
            f"nothing gives the ratings of the {turbine.name}, as a ROSCO input file named by its "
            f"deck would; give {' and '.join(missing)}."
        )
    if not all(isfinite(value) for value in values.values() if isinstance(value, float)):
        raise PydisconError("a rating is not a finite number; give it one.")
    plate = Nameplate(**values, assumed=not known.keys() >= _NEEDED.keys())
    tip_m_s = plate.speed_rad_s / turbine.drivetrain.gear_ratio * turbine.rotor.tip_radius_m
    if not 20 < tip_m_s < 150:
        raise PydisconError(
            f"the rated speed would move the blades' tips at {tip_m_s:.0f} m/s; give the rotor's "
            "own as --rated-rpm."
        )
    if plate.pitch_rate_rad_s <= 0:
        raise PydisconError("the pitch rate is not positive; give --pitch-rate-deg-s.")
    if plate.tip_speed_ratio and not 4 <= plate.tip_speed_ratio <= 14:
        raise PydisconError("the tip-speed ratio is not from 4 to 14; give --tip-speed-ratio.")
    if plate.min_speed_rad_s > 0.85 * plate.speed_rad_s:
        raise PydisconError("the minimum speed is over 85 % of rated; give a lower --min-rpm.")
    return plate


def _from_rosco(file: RoscoInput, given: Mapping[str, float]) -> dict[str, Any]:
    found: dict[str, Any] = {
        key: file.number(name)
        for key, name in _NUMBERS.items()
        if file.has(name) and key not in given
    }
    if file.has("VS_ConstPower"):
        found["constant_power"] = file.number("VS_ConstPower") >= 1
    elif file.has("VS_ControlMode"):  # which chose it too, in older versions
        found["constant_power"] = file.number("VS_ControlMode") in (1, 3)
    found["individual_pitch"] = file.number("IPC_ControlMode") >= 1
    found["second_harmonic"] = file.number("IPC_ControlMode") == 2
    found["yaws"] = file.number("Y_ControlMode") == 1
    if file.number("PS_Mode"):
        winds, pitches = file.numbers("PS_WindSpeeds"), file.numbers("PS_BldPitchMin")
        if len(winds) != len(pitches):
            raise PydisconError(
                f"{file.path}: `PS_WindSpeeds` and `PS_BldPitchMin` differ in length; mend that."
            )
        found["pitch_floor"] = tuple(zip(winds, pitches, strict=True))
    elif file.has("PS_Mode"):
        found["max_thrust_ratio"] = 1.0
    if file.number("TRA_Mode"):
        centre, half = file.number("TRA_ExclSpeed"), 0.5 * file.number("TRA_ExclBand")
        found["excluded_rotor_rad_s"] = centre - half, centre + half
    return found
