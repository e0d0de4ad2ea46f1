"""The observer's estimates, averaged over ten minutes."""

from dataclasses import dataclass
from math import degrees

import numpy as np

from pycore.feature.sensor_errors import SensorErrors
from pycore.inflow.errors import Mismatch, observer_bias, observer_errors
from pycore.logs.revolutions import Revolutions
from pycore.turbine.inflow_model import InflowModel

PERIOD_S = 600.0
# A mean counts as within the trained range if this share of its revolutions was.
_LEAST_VALID_SHARE = 0.8
# A yaw that is known no better tells nothing that a vane does not.
MOST_YAW_SD_DEG = 4.0


@dataclass(frozen=True)
class InflowMean:
    """Yaw is positive for flow towards the left, seen from upwind; upflow is from the horizontal.

    A shear is the relative change of the wind over one rotor radius, upwards or to the left.
    It is `in_range` within the observer's training, if the sensors are known well enough.
    """

    start_s: float
    end_s: float
    wind_m_s: float
    yaw_deg: float
    upflow_deg: float
    vertical_shear: float
    horizontal_shear: float
    in_range: bool
    yaw_sd_deg: float
    upflow_sd_deg: float
    vertical_shear_sd: float
    horizontal_shear_sd: float


def mean_of(
    revolutions: Revolutions, model: InflowModel, sensors: SensorErrors, mismatch: Mismatch
) -> InflowMean:
    def mean(name: str) -> float:
        return float(np.average(revolutions[name], weights=revolutions["period"]))

    sd = observer_errors(model, sensors, mismatch, mean("rotor_wind"))
    bias = observer_bias(model, mismatch, mean("rotor_wind"))
    return InflowMean(
        start_s=float(revolutions["time"][0] - revolutions["period"][0]),
        end_s=float(revolutions["time"][-1]),
        wind_m_s=mean("rotor_wind"),
        yaw_deg=degrees(mean("inflow_yaw") - bias.yaw_rad),
        upflow_deg=degrees(mean("inflow_upflow") - bias.upflow_rad),
        vertical_shear=mean("vertical_shear") - bias.vertical_shear,
        horizontal_shear=mean("horizontal_shear") - bias.horizontal_shear,
        in_range=mean("inflow_valid") >= _LEAST_VALID_SHARE
        and degrees(sd.yaw_rad) <= MOST_YAW_SD_DEG,
        yaw_sd_deg=degrees(sd.yaw_rad),
        upflow_sd_deg=degrees(sd.upflow_rad),
        vertical_shear_sd=sd.vertical_shear,
        horizontal_shear_sd=sd.horizontal_shear,
    )


def ten_minute_means(
    revolutions: Revolutions, model: InflowModel, sensors: SensorErrors, mismatch: Mismatch
) -> list[InflowMean]:
    """A last stretch of under five minutes joins the one before."""
    since = revolutions["time"] - revolutions["time"][0]
    period = np.minimum(since // PERIOD_S, max(round(since[-1] / PERIOD_S) - 1, 0))
    return [
        mean_of(revolutions.where(period == one), model, sensors, mismatch)
        for one in np.unique(period)
    ]
