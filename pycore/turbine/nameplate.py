"""The ratings that a deck lacks: from the user, or from the ROSCO input file that it names."""

from collections.abc import Mapping
from dataclasses import dataclass
from math import isfinite, radians
from pathlib import Path
from typing import Any

from pycore.errors import PydisconError
from pycore.turbine.description import Turbine, built_in_turbine
from pycore.turbine.rosco_input import Entries, rosco_entries

_NEEDED = {"power_w": "--rated-power-kw", "speed_rad_s": "--rated-rpm"}
_NUMBERS = {
    "power_w": "vs_rtpwr",
    "speed_rad_s": "pc_refspd",
    "min_speed_rad_s": "vs_minomspd",
    "fine_pitch_rad": "pc_finepit",
    "pitch_rate_rad_s": "pc_maxrat",
    "tip_speed_ratio": "vs_tsropt",
}
_SWITCHES = {"constant_power": "vs_constpower", "individual_pitch": "ipc_controlmode"}
_NREL_5_MW = {"power_w": 5e6, "speed_rad_s": 122.9096, "min_speed_rad_s": 70.16224}


@dataclass(frozen=True)
class Nameplate:
    """The power is electrical, and the speeds are the generator's.

    The thrust is bounded by `max_thrust_ratio`, or else as the `pitch_floor` of wind and pitch did.
    A `tip_speed_ratio` of zero leaves the choice to us.
    """

    power_w: float
    speed_rad_s: float
    min_speed_rad_s: float = 0.0
    fine_pitch_rad: float = 0.0
    pitch_rate_rad_s: float = radians(8.0)
    tip_speed_ratio: float = 0.0
    constant_power: bool = True
    individual_pitch: bool = False
    yaws: bool = False
    max_thrust_ratio: float | None = None
    pitch_floor: tuple[tuple[float, float], ...] = ()
    excluded_rotor_rad_s: tuple[float, float] | None = None
    tower_hz: float | None = None


def nameplate_of(turbine: Turbine, deck: Path | None, given: Mapping[str, float]) -> Nameplate:
    """What is `given`, by field, goes before what the deck's ROSCO file says."""
    published = _NREL_5_MW if turbine.resembles(built_in_turbine()) else {}
    values = {**published, **_from_rosco(rosco_entries(deck) if deck else {}), **given}
    if missing := [flag for key, flag in _NEEDED.items() if not values.get(key, 0) > 0]:
        raise PydisconError(
            f"nothing gives the ratings of the {turbine.name}, as a ROSCO input file named by its "
            f"deck would; give {' and '.join(missing)}."
        )
    if not all(isfinite(value) for value in values.values() if isinstance(value, float)):
        raise PydisconError("a rating is not a finite number; give it one.")
    plate = Nameplate(**values)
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
        raise PydisconError("the least speed is over 85 % of rated; give a lower --min-rpm.")
    return plate


def _from_rosco(entries: Entries) -> dict[str, Any]:
    def first(name: str) -> float:
        return entries.get(name, [0.0])[0]

    found: dict[str, Any] = {key: first(name) for key, name in _NUMBERS.items() if name in entries}
    found |= {key: first(name) >= 1 for key, name in _SWITCHES.items() if name in entries}
    found["yaws"] = first("y_controlmode") == 1
    winds, pitches = entries.get("ps_windspeeds", []), entries.get("ps_bldpitchmin", [])
    if first("ps_mode") and winds and len(winds) == len(pitches):
        found["pitch_floor"] = tuple(zip(winds, pitches, strict=True))
    elif "ps_mode" in entries:
        found["max_thrust_ratio"] = 1.0
    if first("tra_mode"):
        centre, half = first("tra_exclspeed"), 0.5 * first("tra_exclband")
        found["excluded_rotor_rad_s"] = centre - half, centre + half
    return found
