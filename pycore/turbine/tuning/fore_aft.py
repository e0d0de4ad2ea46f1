"""What the pitch loop acts on: rotor speed, the blades' common bending and the tower's nodding.

It is linear about an operating point, and given as frequency responses. A floating platform adds
its surge and pitch.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from pycore.arrays import Complexes, Floats
from pycore.turbine.collective import sampled_spectrum
from pycore.turbine.description import Turbine
from pycore.turbine.modes import loaded_tower
from pycore.turbine.rotor import OperatingPoint, SteadyRotor
from pycore.turbine.tuning.afloat import Afloat, wave_spectrum
from pycore.turbine.tuning.linear_rotor import LOCKED, PITCH, LinearRotor
from pycore.turbine.turbulence import Turbulence, class_intensity

SPEED, TOWER, ROOT, NOD, TILT = range(5)
# Where the coordinates of `Afloat` stand: the tower's, and two after the rotor's.
_BASE = [1, -2, -1]


@dataclass(frozen=True)
class ForeAft:
    """Responses are output × frequency. The outputs are generator speed in rad/s, the tower
    top's deflection in m, the blades' mean root moment in N·m, and the nacelle's and the
    platform's tilt in rad.

    `disturbances` is wind and waves × output × frequency. The first of their `spectra` is that of
    the wind as the whole rotor feels it, in class B turbulence.
    """

    point: OperatingPoint
    frequency_hz: Floats
    per_pitch: Complexes
    disturbances: Complexes
    spectra: Floats


def tower_frequency_hz(turbine: Turbine) -> float:
    """Fore-aft, on a rigid base."""
    tower = loaded_tower(turbine, side_side=False)
    return float(np.sqrt(tower.stiffness[0, 0] / tower.mass[0, 0]) / (2 * np.pi))


class Factors(NamedTuple):
    """By which the true turbine differs from its description.

    `air` scales all aerodynamic slopes, and `pitch` further those with pitch and the rotor's own
    damping, which has its factor too. `root` is the gauges' gain. `wake_lag`, `lift_lag` and
    `shaft_twist` scale those effects, and `tower_damping` is a damping ratio that is added.
    """

    inertia: float = 1.0
    air: float = 1.0
    pitch: float = 1.0
    tower_mass: float = 1.0
    flap_stiffness: float = 1.0
    rotor_damping: float = 1.0
    root: float = 1.0
    wake_lag: float = 1.0
    lift_lag: float = 0.0
    shaft_twist: float = 0.0
    tower_damping: float = 0.0


class ForeAftPlant:
    """`torque_slope` is the generator's, in N·m per rad/s, and may go by frequency."""

    def __init__(
        self,
        turbine: Turbine,
        rotor: SteadyRotor,
        point: OperatingPoint,
        torque_slope: float | Complexes,
        frequency_hz: Floats,
        detailed: bool = False,
    ) -> None:
        self._rotor = linear = LinearRotor(turbine, rotor, point, frequency_hz, detailed)
        self._point, self._hz, self._shaft = point, frequency_hz, turbine.drivetrain
        self._torque_slope = torque_slope / self._shaft.gearbox_efficiency
        tower = loaded_tower(turbine, side_side=False)
        self._tower_mass = tower.mass[0, 0] / tower.sway[0] ** 2
        if detailed and "fore_aft_1" in turbine.locked:
            self._tower_mass *= LOCKED
        self._twists = "shaft" not in turbine.locked
        self._tower_damping = tower.damping[0, 0] / tower.sway[0] ** 2
        turbulence = Turbulence(
            point.wind_m_s, class_intensity("B", point.wind_m_s), turbine.hub_height_m
        )
        shares = linear.torque_per_wind[None] / linear.torque_per_wind.sum()
        spectrum = sampled_spectrum(
            np.ones((len(frequency_hz), 1), complex),
            *(shares, rotor.radius_m, frequency_hz, turbulence, linear.spin, rotor.blades),
        )
        self._spectra = np.array([spectrum, wave_spectrum(point.wind_m_s, frequency_hz)])

    def model(self, support: float | Afloat, factors: Factors = Factors()) -> ForeAft:  # noqa: B008
        """On a fixed base with a tower of this frequency in Hz, or on a platform."""
        rotor, s = self._rotor, 2j * np.pi * self._hz[:, None, None]
        count, mass = len(rotor.mass), rotor.mass.copy()
        mass[0, 0] *= factors.inertia
        air = rotor.air + (factors.wake_lag - 1) * rotor.wake_part
        air = factors.air * (air + factors.lift_lag * rotor.lift_part)
        air[..., PITCH] *= factors.pitch
        air[:, 0, 0] *= factors.pitch * factors.rotor_damping
        moving = mass * s**2 + (rotor.damping - air[:, :count, :count]) * s
        moving += factors.flap_stiffness * rotor.stiffness
        generator, following = self._generator(s.ravel(), factors)
        moving[:, 0, 0] += generator
        # The further coordinates of a platform act on the rotor by moving its hub.
        spread, nod = np.eye(count, count + 2), np.zeros(count + 2)
        own = np.zeros((len(s), count + 2, count + 2), complex)
        forces = np.zeros((len(s), count + 2, 3), complex)
        if isinstance(support, Afloat):
            spread[1, _BASE], nod[_BASE] = support.hub, support.nod
            drag = support.damping() + rotor.tilt_damping * np.outer(support.nod, support.nod)
            body = factors.tower_mass * (support.mass * s**2 + support.stiffness)
            own[:, np.c_[_BASE], _BASE] = body + drag * s
            forces[:, _BASE, 2] = support.wave_forces(self._hz)
        else:
            omega, each = 2 * np.pi * support, s.ravel()
            per_kg = each**2 + 2 * factors.tower_damping * omega * each + omega**2
            own[:, 1, 1] = (
                factors.tower_mass * self._tower_mass * per_kg + self._tower_damping * each
            )
            own[:, -2:, -2:] = np.eye(2)
        forces[..., :2] = spread.T @ air[:, :count, count:]
        motion = np.linalg.solve(spread.T @ moving @ spread + own, forces)
        root = ((air[:, count:, :count] * s - rotor.root[:, None]) @ spread @ motion)[:, 0]
        root[:, :2] += air[:, count, count:]
        speed = self._shaft.gear_ratio * following[:, None] * s[:, 0] * motion[:, 0]
        outputs = np.stack([speed, motion[:, 1], factors.root * root, nod @ motion, motion[:, -1]])
        per_pitch, *disturbances = np.moveaxis(outputs, 2, 0)
        return ForeAft(self._point, self._hz, per_pitch, np.array(disturbances), self._spectra)

    def _generator(self, s: Complexes, factors: Factors) -> tuple[Complexes, Complexes]:
        """For each rad of the rotor: the torque that it takes, and how far it follows."""
        shaft = self._shaft
        inertia = factors.inertia * shaft.generator_inertia_kg_m2
        taken = shaft.gear_ratio**2 * s * (inertia * s + self._torque_slope)
        spring = shaft.shaft_stiffness_nm_rad + shaft.shaft_damping_nm_s_rad * s
        following = 1 / (1 + self._twists * factors.shaft_twist * taken / spring)
        return taken * following, following
