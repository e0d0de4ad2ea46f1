"""The standard errors of the observer's means: its own, the sensors' and the turbine's."""

from dataclasses import dataclass
from math import hypot

import numpy as np

from pycore.config.schema import Setup
from pycore.feature.afloat import gravity_lost, tilt_sd_rad
from pycore.feature.sensor_errors import SensorErrors
from pycore.turbine.description import built_in_turbine
from pycore.turbine.inflow_model import InflowModel
from pycore.turbine.modes import weight_moment_nm

# The model's own error in a shear, for each rad of it in an angle.
_SHEAR_PER_RAD = 0.5
# The states that make the loads which cross-talk carries over; those of an ordinary day.
_USUAL_STATE = np.array([0.1, 0.15, 0.0, 0.0])
_UPWARD = 2  # of the states
_CONSTANT = 6  # of a node's coefficients


@dataclass(frozen=True)
class ObserverErrors:
    yaw_rad: float
    vertical_shear: float
    upflow_rad: float
    horizontal_shear: float


@dataclass(frozen=True)
class Mismatch:
    """How the turbine differs from that which the model was trained on.

    `weight` is a share of the blade's. Afloat, the tilt passes for upflow, and loses some gravity.
    """

    weight: float
    tilt_rad: float
    gravity_lost: float

    @classmethod
    def of(cls, setup: Setup) -> "Mismatch":
        turbine = setup.turbine
        trained = turbine if setup.config.inflow.model else built_in_turbine()
        weight = weight_moment_nm(turbine) / weight_moment_nm(trained) - 1
        return cls(weight, tilt_sd_rad(turbine), gravity_lost(turbine))


def observer_errors(
    model: InflowModel, sensors: SensorErrors, mismatch: Mismatch, wind_m_s: float
) -> ObserverErrors:
    """Each error changes the four 1P loads, which the model's slopes turn into states."""
    node = min(model.nodes, key=lambda node: abs(node.wind_m_s - wind_m_s))
    slopes = (coefficients := np.array(node.coefficients))[:, :4]
    out_cos, out_sin, in_cos, in_sin = coefficients[:, _CONSTANT] + slopes @ _USUAL_STATE
    changes = [
        sensors.azimuth_rad * np.array([out_sin, -out_cos, in_sin, -in_cos]),
        hypot(sensors.common_edge_gain, mismatch.weight) * np.array([0, 0, in_cos, in_sin]),
        sensors.common_flap_gain * np.array([out_cos, out_sin, 0, 0]),
        sensors.cross_talk * np.array([0, 0, out_cos, out_sin]),
        sensors.cross_talk * np.array([in_cos, in_sin, 0, 0]),
        mismatch.tilt_rad * slopes[:, _UPWARD] - mismatch.gravity_lost * np.array(model.gravity_nm),
    ]
    added = np.linalg.norm(np.linalg.pinv(slopes) @ np.transpose(changes), axis=1)
    own = np.radians(model.angle_sd_deg) * np.tile([1, _SHEAR_PER_RAD], 2)
    return ObserverErrors(*np.hypot(own, added).tolist())
