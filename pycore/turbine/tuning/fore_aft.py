"""What the pitch loop acts on: rotor speed, the blades' common flapping and the tower's nodding.

It is linear about an operating point, and given as frequency responses. The wake follows with the
two lags of Øye's dynamic inflow model. The drivetrain is rigid. A floating platform adds its surge
and pitch.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from pycore.arrays import Complexes, Floats
from pycore.turbine.collective import sampled_spectrum
from pycore.turbine.description import Turbine
from pycore.turbine.modes import blade_beam, loaded_tower, modal_mass
from pycore.turbine.performance import drivetrain_inertia_kg_m2
from pycore.turbine.rotor import OperatingPoint, SteadyRotor
from pycore.turbine.tuning.afloat import Afloat, wave_spectrum
from pycore.turbine.turbulence import Turbulence, class_intensity

SPEED, TOWER, ROOT, NOD, TILT = range(5)
# Where the coordinates of `Afloat` stand among ours.
_BASE = [1, 3, 4]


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
    damping, which has its factor too. `wake_lag` scales what the wake's lag adds to them.
    """

    inertia: float = 1.0
    air: float = 1.0
    pitch: float = 1.0
    tower_mass: float = 1.0
    flap_stiffness: float = 1.0
    rotor_damping: float = 1.0
    wake_lag: float = 1.0


class ForeAftPlant:
    """Coordinates: the rotor's angle, the tower's top, and the first flap mode.

    `torque_slope` is the generator's, in N·m per rad/s.
    """

    def __init__(
        self,
        turbine: Turbine,
        rotor: SteadyRotor,
        point: OperatingPoint,
        torque_slope: float,
        frequency_hz: Floats,
    ) -> None:
        beam, tower = blade_beam(turbine), loaded_tower(turbine, side_side=False)
        shaft, sway, blades = turbine.drivetrain, tower.sway[0], rotor.blades
        self._point, self._hz, self._ratio = point, frequency_hz, shaft.gear_ratio
        spin = point.generator_speed_rad_s / shaft.gear_ratio
        radius = turbine.rotor.hub_radius_m + beam.span_m
        flap = beam.shape[:, 0] * np.exp(-1j * point.pitch_rad)
        self._mass = np.diag(
            [
                drivetrain_inertia_kg_m2(turbine) * shaft.gear_ratio**2,
                tower.mass[0, 0] / sway**2,
                blades * modal_mass(beam)[0, 0],
            ]
        )
        self._mass[2, :2] = self._mass[:2, 2] = (
            blades * beam.mass_kg @ np.column_stack([-radius * flap.imag, flap.real])
        )
        tension = (beam.mass_kg * radius) @ beam.shortening[:, 0, 0]
        self._flap_stiffness = blades * (beam.stiffness[0, 0] + spin**2 * tension)
        self._damping = np.diag(
            [
                torque_slope * shaft.gear_ratio**2 / shaft.gearbox_efficiency,
                tower.damping[0, 0] / sway**2,
                blades * beam.damping[0, 0],
            ]
        )
        self._root_inertia = (beam.mass_kg * beam.span_m) @ np.column_stack(
            [0 * radius, np.ones_like(radius), flap.real]
        )

        self._s = s = 2j * np.pi * frequency_hz[:, None, None]
        settled, frozen, torque_per_wind, self._tilt_damping = _aerodynamics(turbine, rotor, point)
        self._air = frozen + (settled - frozen) * _wake_response(s, turbine, rotor, point)
        self._lagging = self._air - settled
        turbulence = Turbulence(
            point.wind_m_s, class_intensity("B", point.wind_m_s), turbine.hub_height_m
        )
        shares = torque_per_wind[None] / torque_per_wind.sum()
        spectrum = sampled_spectrum(
            np.ones_like(s[:, 0]), shares, rotor.radius_m, frequency_hz, turbulence, spin, blades
        )
        self._spectra = np.array([spectrum, wave_spectrum(point.wind_m_s, frequency_hz)])

    def model(self, support: float | Afloat, factors: Factors = Factors()) -> ForeAft:  # noqa: B008
        """On a fixed base with a tower of this frequency in Hz, or on a platform."""
        s, damping, mass = self._s, self._damping, self._mass.copy()
        mass[[0, 1], [0, 1]] *= factors.inertia, factors.tower_mass
        air = self._air + (factors.wake_lag - 1) * self._lagging
        air = factors.air * air * [1, 1, 1, factors.pitch, 1]
        air[:, 0, 0] *= factors.pitch * factors.rotor_damping
        bending = np.diag([0.0, 0.0, factors.flap_stiffness * self._flap_stiffness])
        moving = mass * s**2 + (damping - air[:, :3, :3]) * s + bending
        # The further coordinates of a platform act on the rotor by moving its hub.
        spread, nod = np.eye(3, 5), np.zeros(5)
        own, forces = np.zeros((len(s), 5, 5), complex), np.zeros((len(s), 5, 3), complex)
        if isinstance(support, Afloat):
            spread[1, _BASE], nod[_BASE] = support.hub, support.nod
            drag = support.damping() + self._tilt_damping * np.outer(support.nod, support.nod)
            fixed = (mass[1, 1] * s**2 + damping[1, 1] * s) * np.outer(support.hub, support.hub)
            body = factors.tower_mass * (support.mass * s**2 + support.stiffness)
            own[:, np.c_[_BASE], _BASE] = body + drag * s - fixed
            forces[:, _BASE, 2] = support.wave_forces(self._hz)
        else:
            own[:] = np.diag([0, mass[1, 1] * (2 * np.pi * support) ** 2, 0, 1, 1])
        forces[..., :2] = spread.T @ air[:, :3, 3:]
        motion = np.linalg.solve(spread.T @ moving @ spread + own, forces)
        root = ((air[:, 3:, :3] * s - self._root_inertia * s**2) @ spread @ motion)[:, 0]
        root[:, :2] += air[:, 3, 3:]
        outputs = np.stack(
            [self._ratio * s[:, 0] * motion[:, 0], motion[:, 1], root, nod @ motion, motion[:, 4]]
        )
        per_pitch, *disturbances = np.moveaxis(outputs, 2, 0)
        return ForeAft(self._point, self._hz, per_pitch, np.array(disturbances), self._spectra)


def _aerodynamics(
    turbine: Turbine, rotor: SteadyRotor, point: OperatingPoint
) -> tuple[Floats, Floats, Floats, float]:
    """With a settled and with a frozen wake: the three generalised forces and the root moment,
    per rate of each coordinate, per pitch and per wind. Then each station's torque per wind,
    and the moment against each rad/s of the rotor's tilting.
    """
    beam = blade_beam(turbine)
    flap = beam.at(rotor.span_m, beam.shape)[:, 0] * np.exp(-1j * point.pitch_rad)
    still = np.zeros_like(rotor.span_m)
    downwind = np.array([still, still + 1, flap.real, rotor.span_m / rotor.blades])
    along = np.array([rotor.radius_m, still, -flap.imag, still])

    def slopes(frozen_wake: bool) -> tuple[Floats, Floats]:
        def change(step: float, moved: OperatingPoint, across_m_s: float = 0.0) -> Floats:
            before = rotor.forces(point)
            normal, driving = (
                rotor.blades * (rotor.forces(moved, across_m_s, frozen_wake) - before) / step
            )
            return np.asarray(downwind * normal + along * driving)

        per_wind = change(0.2, replace(point, wind_m_s=point.wind_m_s + 0.2))
        per_pitch = change(0.005, replace(point, pitch_rad=point.pitch_rad + 0.005))
        per_rate = change(0.2, point, 0.2) @ along[:3].T - per_wind @ downwind[:3].T
        return np.column_stack([per_rate, per_pitch.sum(1), per_wind.sum(1)]), per_wind

    (settled, _), (frozen, per_wind) = slopes(False), slopes(True)
    return settled, frozen, per_wind[0], float(0.5 * per_wind[1] @ rotor.radius_m**2)


def _wake_response(
    s: Complexes, turbine: Turbine, rotor: SteadyRotor, point: OperatingPoint
) -> Complexes:
    """The share of its settled change that the wake makes, at 70 % of the radius."""
    radius_m = turbine.rotor.tip_radius_m
    disc_n = 0.5 * turbine.air_density_kg_m3 * np.pi * (radius_m * point.wind_m_s) ** 2
    induction = 0.5 * (1 - np.sqrt(1 - min(rotor.thrust_n(point) / disc_n, 0.9)))
    slow_s = 1.1 / (1 - 1.3 * induction) * radius_m / point.wind_m_s
    return np.asarray((1 + 0.6 * slow_s * s) / (1 + slow_s * s) / (1 + 0.26 * slow_s * s))
