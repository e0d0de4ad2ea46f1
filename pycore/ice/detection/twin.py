"""The clean turbine, run beside the real one on its measured wind, pitch and torque.

After Q. Shi, "Model-Based Detection for Ice on Wind Turbine Blades", MSc thesis, NTNU and TU
Delft, 2017: one rotating mass, with no controller. Shi blends linear models by the wind. This one
is linearised about each revolution's measured speed, so it also holds through rated wind, and
cannot run away into stall when the anemometer reads low.
"""

from dataclasses import dataclass, replace

import numpy as np

from pycore.arrays import Floats
from pycore.ice.detection.clean_blade import CleanBlade, Points
from pycore.logs.revolutions import Revolutions
from pycore.turbine.description import Turbine
from pycore.turbine.modes import GRAVITY_M_S2
from pycore.turbine.performance import Performance

# Near stall the rotor has no damping of its own; this share of torque over speed stands in.
_LEAST_DAMPING = 0.5


@dataclass(frozen=True)
class Speeds:
    """Of the generator, for each revolution. `per_wind` is the gain for twice the wind."""

    rad_s: Floats
    per_wind: Floats


def points_of(turns: Revolutions, blades: int = 3) -> Points:
    """With the wind that the torque balance implies."""
    pitch = turns.of_blades("pitch")[:, :blades].sum(axis=1) / blades
    return Points(turns["rotor_wind"], turns["generator_speed"], pitch, turns["density"])


class Twin:
    def __init__(self, turbine: Turbine, performance: Performance, blade: CleanBlade) -> None:
        self._performance, self._blade = performance, blade
        self._blades = blades = turbine.rotor.blades
        torque = blades * performance.loads[..., 1] / performance.gear_ratio
        slope = np.gradient(torque, performance.wind_ratio_m, axis=1) * performance.wind_ratio_m
        self._torque = np.stack([torque, slope], axis=-1)
        self._thrust = blades * performance.forces[:, :, 0].sum(axis=-1)
        rotor_kg = turbine.rotor.hub_mass_kg + blades * blade.mass_kg
        self._weight_n = -rotor_kg * GRAVITY_M_S2 * np.sin(np.radians(turbine.rotor.shaft_tilt_deg))

    def speeds(self, turns: Revolutions, wind_m_s: Floats) -> Speeds:
        points, inertia = points_of(turns, self._blades), self._performance.inertia_kg_m2
        speed, braking = points.generator_speed_rad_s, turns["generator_torque"]
        unit = self._performance.look_up(self._torque, points.pitch_rad, wind_m_s / speed)
        torque, per_wind = unit.T * points.density_kg_m3 * speed**2
        damping = np.maximum(per_wind - 2 * torque, _LEAST_DAMPING * braking) / speed
        surplus = torque - braking - inertia * np.gradient(speed, turns["time"])
        settling = np.exp(-damping * turns["period"] / inertia)
        ahead, gained = [], 0.0
        for kept, final in zip(settling.tolist(), (surplus / damping).tolist(), strict=True):
            gained = final + kept * (gained - final)
            ahead.append(gained)
        return Speeds(speed + ahead, per_wind / damping)

    def thrust(self, points: Points) -> Floats:
        """Along the shaft, in N."""
        speed = points.generator_speed_rad_s
        unit = self._performance.look_up(self._thrust, points.pitch_rad, points.wind_m_s / speed)
        return np.asarray(unit * points.density_kg_m3 * speed**2 + self._weight_n)

    def outputs(self, turns: Revolutions, wind_m_s: Floats) -> dict[str, Floats]:
        """All from this wind, as Shi has them. The power is the shaft's."""
        speed = self.speeds(turns, wind_m_s).rad_s
        own = replace(points_of(turns), wind_m_s=wind_m_s, generator_speed_rad_s=speed)
        root, thrust = self._blade.mean_root_moment(own), self.thrust(own)
        power = speed * turns["generator_torque"]
        return {"speed": speed, "power": power, "root_moment": root, "thrust": thrust}
