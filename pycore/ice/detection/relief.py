"""How far to ease the torque law, so that an iced rotor keeps its speed and stays out of stall."""

from pycore.ice.load import gl_limit_kg, gl_load
from pycore.ice.polars import with_iced_polars
from pycore.turbine.description import Turbine
from pycore.turbine.rotor import Ratings, SteadyRotor

_LEAST_SHARE = 0.3
# A rotor that keeps more settles a little slower under the plain law, but well clear of stall.
_SAFE_SHARE = 0.75


def gain_share(turbine: Turbine, ratings: Ratings, ice_kg: float, lost_wind: float) -> float:
    """The share of its torque that the rotor keeps at the clean tip-speed ratio, or 1 if safe.

    From the ice on each blade, or from the share of the wind that it seems to lack: the lesser.
    """
    clean, speed = SteadyRotor(turbine), 0.8 * ratings.speed_rad_s
    tip_m_s = speed / turbine.drivetrain.gear_ratio * turbine.rotor.tip_radius_m
    point = clean.trim(tip_m_s / 8.0, ratings)
    load = gl_load(turbine.rotor.blade_length_m, min(ice_kg, gl_limit_kg(turbine)))
    kept = SteadyRotor(with_iced_polars(turbine, load)).torque_nm(point) / clean.torque_nm(point)
    share = min(kept, (1 - lost_wind) ** 3)
    return 1.0 if share > _SAFE_SHARE else max(share, _LEAST_SHARE)
