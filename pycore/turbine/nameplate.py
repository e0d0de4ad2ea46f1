"""The ratings that a deck lacks: from the user, or from the ROSCO input file that it names."""

import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from math import isfinite, radians
from pathlib import Path

from pycore.errors import PydisconError
from pycore.files.text import read_text
from pycore.turbine.deck import DeckFile, resolve
from pycore.turbine.description import Turbine

_NEEDED = {"power_w": "--rated-power-kw", "speed_rad_s": "--rated-rpm"}
_ROSCO_ENTRIES = {
    "power_w": "VS_RtPwr",
    "speed_rad_s": "PC_RefSpd",
    "min_speed_rad_s": "VS_MinOMSpd",
    "fine_pitch_rad": "PC_FinePit",
    "pitch_rate_rad_s": "PC_MaxRat",
}


@dataclass(frozen=True)
class Nameplate:
    """The power is electrical, and the speeds are the generator's."""

    power_w: float
    speed_rad_s: float
    min_speed_rad_s: float = 0.0
    fine_pitch_rad: float = 0.0
    pitch_rate_rad_s: float = radians(8.0)


def nameplate_of(turbine: Turbine, deck: Path | None, given: Mapping[str, float]) -> Nameplate:
    """What is `given`, by field, goes before what the deck's ROSCO file says."""
    values = {**(_from_rosco(deck) if deck else {}), **given}
    if missing := [flag for key, flag in _NEEDED.items() if not values.get(key, 0) > 0]:
        raise PydisconError(
            f"nothing gives the ratings of the {turbine.name}, as a ROSCO input file named by its "
            f"deck would; give {' and '.join(missing)}."
        )
    if not all(map(isfinite, values.values())):
        raise PydisconError("a rating is not a finite number; give it one.")
    plate = Nameplate(**values)
    tip_m_s = plate.speed_rad_s / turbine.drivetrain.gear_ratio * turbine.rotor.tip_radius_m
    if not 20 < tip_m_s < 150:
        raise PydisconError(
            f"the rated speed would move the blades' tips at {tip_m_s:.0f} m/s; give the rotor's "
            "own as --rated-rpm."
        )
    if plate.min_speed_rad_s > 0.85 * plate.speed_rad_s:
        raise PydisconError("the least speed is over 85 % of rated; give a lower --min-rpm.")
    return plate


def _from_rosco(deck: Path) -> dict[str, float]:
    found = {}
    with suppress(PydisconError):  # no ServoDyn, or its controller's file is not there
        servo = DeckFile(deck).child("ServoFile")
        text = read_text(resolve(servo.path.parent, servo.word("DLL_InFile")), "ROSCO input file")
        for key, entry in _ROSCO_ENTRIES.items():
            if line := re.search(rf"^\s*(\S+)\s*!\s*{entry}\b", text, re.MULTILINE | re.IGNORECASE):
                with suppress(ValueError):
                    found[key] = float(line[1].lower().replace("d", "e"))
    return found
