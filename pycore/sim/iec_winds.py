"""The wind models of IEC 61400-1, edition 3, clause 6.3, for a class of turbine."""

import numpy as np

from pycore.arrays import Floats
from pycore.sim.case import Wind
from pycore.turbine.description import Turbine
from pycore.turbine.turbulence import (
    REFERENCE_INTENSITY,
    Turbulence,
    class_intensity,
    operating_gust,
    operating_gust_m_s,
    scale_m,
)

# The highest mean of ten minutes in 50 years, and the yearly mean.
REFERENCE_WIND_M_S = {"I": 50.0, "II": 42.5, "III": 37.5}
AVERAGE_WIND_M_S = {name: 0.2 * speed for name, speed in REFERENCE_WIND_M_S.items()}
ONE_YEAR_SHARE = 0.8


def shear_of(wind: Wind) -> float:
    if wind.shear_exponent is not None:
        return wind.shear_exponent
    return 0.11 if wind.model == "EWM" else 0.2


def intensity_of(wind: Wind, mean_m_s: float) -> float:
    if wind.model == "EWM":
        return 0.11
    if not wind.turbulence_class:
        return wind.turbulence_intensity or 0.0
    if wind.model != "ETM":
        return class_intensity(wind.turbulence_class, mean_m_s)
    rise = 0.072 * (AVERAGE_WIND_M_S[wind.turbine_class] / 2 + 3) * (mean_m_s / 2 - 4)
    return 2 * REFERENCE_INTENSITY[wind.turbulence_class] * (rise + 10) / mean_m_s


def transient(
    wind: Wind, turbine: Turbine, time_s: Floats, across_m: Floats, up_m: Floats
) -> tuple[Floats, Floats]:
    """The speed, and the direction anticlockwise from above, `time_s` after the event begins.

    The distances are from the hub, to the left as seen downwind and upwards.
    """
    mean, hub_m = wind.mean_m_s or 0.0, turbine.hub_height_m
    diameter_m, sign = 2 * turbine.rotor.tip_radius_m, -1 if wind.model.endswith("-") else 1
    air = Turbulence(mean, intensity_of(wind, mean), hub_m)
    sd_m_s, size = air.intensity * mean, diameter_m / scale_m(hub_m)
    speed, ahead = mean * (1 + up_m / hub_m) ** shear_of(wind), np.zeros(1)

    def rise(period_s: float) -> Floats:
        return np.asarray(0.5 * (1 - np.cos(np.pi * np.clip(time_s / period_s, 0, 1))))

    if wind.model == "EOG":
        yearly_gust = 1.4 * ONE_YEAR_SHARE * REFERENCE_WIND_M_S[wind.turbine_class]
        gust = min(operating_gust_m_s(air, diameter_m), 1.35 * max(yearly_gust - mean, 0.0))
        return speed + gust * operating_gust(time_s), ahead
    if wind.model.startswith("ECD"):
        return speed + 15.0 * rise(10.0), sign * np.radians(min(720 / mean, 180.0)) * rise(10.0)
    if wind.model.startswith("EDC"):
        return speed, sign * min(4 * np.arctan(air.intensity / (1 + 0.1 * size)), np.pi) * rise(6.0)
    distance_m = up_m if wind.model.startswith("EWSV") else across_m
    swell = 1 - np.cos(2 * np.pi * np.clip(time_s / 12.0, 0, 1))
    return speed + sign * distance_m / diameter_m * (
        2.5 + 1.28 * sd_m_s * size**0.25
    ) * swell, ahead
