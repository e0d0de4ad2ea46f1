"""Figures that the log shows, each beside what the description leads us to expect.

The ranges are wide. They hold the right turbine with a field sensor's gain, a description that is
a few per cent off, derating and heavy ice, so they tell only a turbine that is plainly another.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from math import pi
from typing import Any

import numpy as np

from pycore.arrays import Floats
from pycore.config.schema import Setup
from pycore.feature.plant import Plant
from pycore.feature.turbine_check.survey import by_block, gravity_moment_nm, rotation_of
from pycore.logs.log import Log, listed
from pycore.turbine.modes import weight_moment_nm

# Found over expected. Ice only adds weight, and only slows the rotor.
_GEAR_RATIO = 0.9, 1.1
_GRAVITY = 0.8, 1.5
_RATED_SPEED = 0.85, 1.15
_MOST_POWER = 1.2
_TIP_SPEED_RATIO = 0.55, 1.35
# No rotor takes more than 16/27 of the wind's power. The rest is for dense air and the anemometer.
_MOST_POWER_COEFFICIENT = 0.85
# Shares of rated power.
_FULL_POWER, _PRODUCING = 0.9, 0.05
_LEAST_WINDY_MINUTES = 3
_RPM = 30 / pi
_REMEDY = (
    "Give this turbine's configuration as --config; `discon init --from` makes one from a deck or "
    "from a log. If the turbine is the right one, check those channels and their units"
)


@dataclass(frozen=True)
class Check:
    """It agrees if `found` is from `least` to `most`. A `least` of zero is no bound."""

    name: str
    unit: str
    expected: float
    found: float
    least: float
    most: float
    agrees: bool

    def __str__(self) -> str:
        found, expected = (f"{_figure(x)} {self.unit}".strip() for x in (self.found, self.expected))
        return f"{self.name} is {found}, not {expected}{'' if self.least else ' or less'}"


@dataclass(frozen=True)
class TurbineCheck:
    """`source` is the description's file, or "built in". `matches` is None with no check."""

    name: str
    source: str
    matches: bool | None
    reason: str
    checks: list[Check]


def check_turbine(log: Log, plant: Plant) -> TurbineCheck:
    """By whichever signals the log has. The generator's speed and torque may be `computed`."""
    setup = plant.setup
    checks = [*_of_rotation(log, setup), *_of_ratings(log, setup)]
    # An anemometer may freeze, and must not then silence gauges that could weigh the ice.
    if not any(check.name == "gravity moment" and check.agrees for check in checks):
        checks += _of_wind(log, plant)
    name, named = setup.turbine.name, setup.config.turbine
    source = str(setup.path(named)) if named else "built in"
    if wrong := [f"its {check}" for check in checks if not check.agrees]:
        reason = f"the log does not fit the {name}: {'; '.join(wrong)}. {_REMEDY}"
        return TurbineCheck(name, source, False, reason, checks)
    if not checks:
        return TurbineCheck(name, source, None, "the log shows nothing to check it by", checks)
    reason = f"the log agrees in {listed([check.name for check in checks])}"
    return TurbineCheck(name, source, True, reason, checks)


def shows_gear_ratio(log: Log, setup: Setup) -> bool:
    """Whether generator speed and azimuth bear out the description's."""
    rotation, (least, most) = rotation_of(log), _GEAR_RATIO
    return bool(rotation and least <= rotation.ratio / setup.turbine.drivetrain.gear_ratio <= most)


def assumed_line(found: Mapping[str, Any]) -> str:
    """From a `TurbineCheck` as plain data."""
    return f"Turbine: {found['name']} ({found['source']})."


def _figure(value: float) -> str:
    return f"{value:.0f}" if value >= 1000 else f"{value:.4g}"


def _check(
    name: str, unit: str, expected: float, found: float, shares: tuple[float, float]
) -> Check:
    least, most = (float(expected * share) for share in shares)
    agrees = bool(least <= found <= most)
    return Check(name, unit, float(expected), float(found), least, most, agrees)


def _of_rotation(log: Log, setup: Setup) -> Iterator[Check]:
    if (rotation := rotation_of(log)) is None:
        return
    if "generator_speed" not in log.computed:
        gear_ratio = setup.turbine.drivetrain.gear_ratio
        yield _check("gear ratio", "", gear_ratio, rotation.ratio, _GEAR_RATIO)
    if found_nm := gravity_moment_nm(rotation):
        expected_nm = weight_moment_nm(setup.turbine)
        yield _check("gravity moment", "kN-m", expected_nm / 1e3, found_nm / 1e3, _GRAVITY)


def _speed_and_power(log: Log) -> tuple[Floats, Floats]:
    """The generator's by minute, with its power at the shaft. NaN where they are not known."""
    speed, torque = by_block(log, "generator_speed"), by_block(log, "generator_torque")
    if speed is None:
        return np.empty(0), np.empty(0)
    return speed, speed * (np.nan if torque is None else torque)


def _of_ratings(log: Log, setup: Setup) -> Iterator[Check]:
    """Light wind and derating give less than rated, so only full power bounds the speed below."""
    ratings, efficiency = setup.config.ratings, setup.turbine.drivetrain.generator_efficiency
    speed, power = _speed_and_power(log)
    if not (producing := power > _PRODUCING * ratings.shaft_power_w).any():
        producing = speed > ratings.speed_rad_s
    if not producing.any():
        return
    full = (power > _FULL_POWER * ratings.shaft_power_w).any()
    shares = _RATED_SPEED if full else (0.0, _RATED_SPEED[1])
    top_rpm = speed[producing].max() * _RPM
    yield _check("top generator speed", "rpm", ratings.speed_rad_s * _RPM, top_rpm, shares)
    if (power > 0).any():
        rated_kw, top_kw = efficiency / 1e3 * np.array([ratings.shaft_power_w, np.nanmax(power)])
        yield _check("top power", "kW", rated_kw, top_kw, (0.0, _MOST_POWER))


def _of_wind(log: Log, plant: Plant) -> Iterator[Check]:
    """Both tell the rotor's size."""
    turbine, ratings, table = plant.setup.turbine, plant.setup.config.ratings, plant.performance
    (speed, power), wind = _speed_and_power(log), by_block(log, "wind_speed")
    pitch = by_block(log, "pitch_1")
    if wind is None or pitch is None or not len(speed):
        return
    used = (power > _PRODUCING * ratings.shaft_power_w) & (wind > 0)
    if used.sum() < _LEAST_WINDY_MINUTES:
        return
    radius_m, density = turbine.rotor.tip_radius_m, turbine.air_density_kg_m3
    available_w = 0.5 * density * pi * radius_m**2 * wind[used] ** 3
    fine = np.abs(table.pitch_rad - ratings.min_pitch_rad).argmin()
    torque = density * table.rising_torque()[fine]
    best = (torque / table.wind_ratio_m**3).max() / (0.5 * density * pi * radius_m**2)
    found = float(np.median(power[used] / available_w))
    yield _check("power coefficient", "", best, found, (0.0, _MOST_POWER_COEFFICIENT / best))
    # A derated turbine pitches, and may turn at any speed.
    free = used & (pitch < ratings.min_pitch_rad + np.radians(5))
    if free.sum() >= _LEAST_WINDY_MINUTES:
        steady = wind[free] / np.interp(ratings.region_2_gain_nm_s2, torque, table.wind_ratio_m)
        steady = np.clip(steady, ratings.min_speed_rad_s, ratings.speed_rad_s)
        expected, found = (
            float(np.median(one / wind[free])) * radius_m / table.gear_ratio
            for one in (steady, speed[free])
        )
        yield _check("tip-speed ratio", "", expected, found, _TIP_SPEED_RATIO)
