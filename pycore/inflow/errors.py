"""The standard errors of the observer's means: its own, the sensors' and the turbine's."""

from dataclasses import dataclass
from math import hypot

import numpy as np

from pycore.arrays import Floats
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
_LEFT_OF_TILT = 0.35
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
    If that tilt `is_logged`, its effect is taken out, and a share of it is left as an error.
    """

    weight: float
    tilt_rad: float
    gravity_lost: float
    is_logged: bool = False

    @classmethod
    def of(cls, setup: Setup, logged_rad: float | None = None) -> "Mismatch":
        turbine = setup.turbine
        trained = turbine if setup.config.inflow.model else built_in_turbine()
        weight = weight_moment_nm(turbine) / weight_moment_nm(trained) - 1
        tilt_rad = tilt_sd_rad(turbine) if logged_rad is None else logged_rad
        return cls(weight, tilt_rad, gravity_lost(turbine, tilt_rad), logged_rad is not None)

    def leaning(self, model: InflowModel, slopes: Floats) -> Floats:
        """What the tilt does to the four 1P loads."""
        lighter = self.gravity_lost * np.array(model.gravity_nm)
        return np.asarray(self.tilt_rad * slopes[:, _UPWARD] - lighter)


def _coefficients(model: InflowModel, wind_m_s: float) -> Floats:
    return np.array(min(model.nodes, key=lambda node: abs(node.wind_m_s - wind_m_s)).coefficients)


def observer_bias(model: InflowModel, mismatch: Mismatch, wind_m_s: float) -> ObserverErrors:
    slopes = _coefficients(model, wind_m_s)[:, :4]
    states = np.linalg.pinv(slopes) @ mismatch.leaning(model, slopes)
    return ObserverErrors(*(states * mismatch.is_logged).tolist())


def observer_errors(
    model: InflowModel, sensors: SensorErrors, mismatch: Mismatch, wind_m_s: float
) -> ObserverErrors:
    """Each error changes the four 1P loads, which the model's slopes turn into states."""
    slopes = (coefficients := _coefficients(model, wind_m_s))[:, :4]
    out_cos, out_sin, in_cos, in_sin = coefficients[:, _CONSTANT] + slopes @ _USUAL_STATE
    changes = [
        sensors.azimuth_rad * np.array([out_sin, -out_cos, in_sin, -in_cos]),
        hypot(sensors.common_edge_gain, mismatch.weight) * np.array([0, 0, in_cos, in_sin]),
        sensors.common_flap_gain * np.array([out_cos, out_sin, 0, 0]),
        sensors.cross_talk * np.array([0, 0, out_cos, out_sin]),
        sensors.cross_talk * np.array([in_cos, in_sin, 0, 0]),
        mismatch.leaning(model, slopes) * (_LEFT_OF_TILT if mismatch.is_logged else 1.0),
    ]
    added = np.linalg.norm(np.linalg.pinv(slopes) @ np.transpose(changes), axis=1)
    own = np.radians(model.angle_sd_deg) * np.tile([1, _SHEAR_PER_RAD], 2)
    return ObserverErrors(*np.hypot(own, added).tolist())
