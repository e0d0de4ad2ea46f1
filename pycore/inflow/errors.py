"""The standard errors of the observer's means: its own, and what the sensors' errors add."""

from dataclasses import dataclass, replace
from math import hypot

import numpy as np

from pycore.arrays import Floats
from pycore.config.schema import Setup
from pycore.feature.sensor_errors import SensorErrors
from pycore.turbine.description import built_in_turbine
from pycore.turbine.inflow_model import InflowModel
from pycore.turbine.modes import weight_moment_nm

# The model's own error in a shear, for each rad of it in an angle.
_SHEAR_PER_RAD = 0.5
# The states that make the loads which cross-talk carries over; those of an ordinary day.
_USUAL_STATE = np.array([0.1, 0.15, 0.0, 0.0])
_CONSTANT = 6  # of a node's coefficients


@dataclass(frozen=True)
class ObserverErrors:
    yaw_rad: float
    vertical_shear: float
    upflow_rad: float
    horizontal_shear: float


def weight_mismatch(setup: Setup) -> float:
    """As a share: how far the described blade is from that which the model was trained on."""
    if setup.config.inflow.model:
        return 0.0
    return weight_moment_nm(setup.turbine) / weight_moment_nm(built_in_turbine()) - 1


def as_the_model_sees(sensors: SensorErrors, mismatch: float) -> SensorErrors:
    """Real gauges are calibrated to the described blade, and the shipped model knows its own."""
    if sensors.simulated:
        return sensors
    return replace(sensors, common_edge_gain=hypot(sensors.common_edge_gain, mismatch))


def observer_errors(model: InflowModel, sensors: SensorErrors, wind_m_s: float) -> ObserverErrors:
    own = np.radians(model.angle_sd_deg) * np.tile([1, _SHEAR_PER_RAD], 2)
    added = 0.0 if sensors.simulated else _of_sensors(model, sensors, wind_m_s)
    return ObserverErrors(*np.hypot(own, added).tolist())


def _of_sensors(model: InflowModel, sensors: SensorErrors, wind_m_s: float) -> Floats:
    """Each error changes the four 1P loads, which the model's slopes turn into states."""
    node = min(model.nodes, key=lambda node: abs(node.wind_m_s - wind_m_s))
    slopes = (coefficients := np.array(node.coefficients))[:, :4]
    out_cos, out_sin, in_cos, in_sin = coefficients[:, _CONSTANT] + slopes @ _USUAL_STATE
    changes = [
        sensors.azimuth_rad * np.array([out_sin, -out_cos, in_sin, -in_cos]),
        sensors.common_edge_gain * np.array([0, 0, in_cos, in_sin]),
        sensors.common_flap_gain * np.array([out_cos, out_sin, 0, 0]),
        sensors.cross_talk * np.array([0, 0, out_cos, out_sin]),
        sensors.cross_talk * np.array([in_cos, in_sin, 0, 0]),
    ]
    return np.asarray(np.linalg.norm(np.linalg.pinv(slopes) @ np.transpose(changes), axis=1))
