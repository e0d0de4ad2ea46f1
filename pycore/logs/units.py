"""Units as files spell them."""

import re
import unicodedata
from functools import lru_cache
from math import pi

# By quantity: the factor to SI of each unit. Case is ignored; nobody logs milliwatts here.
UNITS: dict[str, dict[str, float]] = {
    "time": {"s": 1, "ms": 1e-3, "us": 1e-6, "ns": 1e-9, "min": 60, "h": 3600, "d": 86400},
    "angle": {"rad": 1, "deg": pi / 180},
    "angular speed": {"rad/s": 1, "rpm": pi / 30, "deg/s": pi / 180, "Hz": 2 * pi},
    "angular acceleration": {"rad/s^2": 1, "deg/s^2": pi / 180},
    "length": {"m": 1, "mm": 1e-3},
    "speed": {"m/s": 1, "km/h": 1 / 3.6},
    "acceleration": {"m/s^2": 1, "mm/s^2": 1e-3, "g": 9.80665},
    "moment": {"N-m": 1, "kN-m": 1e3, "MN-m": 1e6},
    "force": {"N": 1, "kN": 1e3, "MN": 1e6},
    "power": {"W": 1, "kW": 1e3, "MW": 1e6},
    "temperature": {"degC": 1, "C": 1, "K": 1, "degF": 5 / 9, "F": 5 / 9},
    "number": {"-": 1},
}

# Temperature is held in °C.
_ZEROS = {"k": -273.15, "degf": -160 / 9, "f": -160 / 9}

_SPELLINGS = (
    (r"°|degrees?", "deg"),
    (r"radians?", "rad"),
    (r"^(deg)?celsius$", "degc"),
    (r"^μs$", "us"),
    (r"^days?$", "d"),
    (r"^hours?$", "h"),
    (r"^minutes?$", "min"),
    (r"^milli", "m"),
    (r"seconds?|secs?", "s"),
    (r"^(1|r|rev|u)/min$", "rpm"),
    (r"(?<=/s)/s", "2"),
)


@lru_cache(maxsize=512)
def _plain(unit: str) -> str:
    unit = unicodedata.normalize("NFKC", re.sub("[º˚]", "°", unit))
    unit = re.sub(r"[\s()\[\]【】\u3014\u3015\-–−*·⋅・.^_]", "", unit.lower())
    for pattern, replacement in _SPELLINGS:
        unit = re.sub(pattern, replacement, unit)
    return unit


def to_si(unit: str, quantity: str) -> float | None:
    """The factor from `unit` to SI, or None if it is no unit of this quantity."""
    return {_plain(name): factor for name, factor in UNITS[quantity].items()}.get(_plain(unit))


def si_unit(quantity: str) -> str:
    return next(unit for unit, factor in UNITS[quantity].items() if factor == 1)


def zero_in_si(unit: str) -> float:
    return _ZEROS.get(_plain(unit), 0.0)


def is_unit(text: str) -> bool:
    """Of any quantity. A dash, which files also write for "not stated", is none."""
    return bool(_plain(text)) and any(to_si(text, quantity) for quantity in UNITS)


def same_unit(one: str, other: str) -> bool:
    return _plain(one) == _plain(other)
