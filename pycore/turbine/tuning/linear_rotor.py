"""The equations of a rotor whose blades all move alike, linear about an operating point.

The coordinates are the rotor's angle, the hub's downwind motion, and the blades' modes. The wake
follows with the two lags of Øye's dynamic inflow model, and the lift with the two of Beddoes and
Leishman's attached flow.
"""

from dataclasses import replace

import numpy as np

from pycore.arrays import Complexes, Floats
from pycore.turbine.description import Turbine
from pycore.turbine.modes import Beam, blade_beam, modal_mass
from pycore.turbine.rotor import OperatingPoint, SteadyRotor

# The columns of `LinearRotor.air` after the coordinates'.
PITCH, WIND = -2, -1
# A motion that the description locks is so many times harder to move.
LOCKED = 1e4
# Steps of wind in m/s and of pitch in rad. The wide ones smooth the polars as turbulence does.
_NARROW_STEPS, _WIDE_STEPS = np.array([[0.2], [0.005]]), np.array([[-1.0, 1.0], [-0.02, 0.02]])


class LinearRotor:
    """The matrices hold neither the generator nor what carries the hub.

    `air` is frequency × force × cause. The forces are the coordinates' and the root moment, and the
    causes are the coordinates' rates, the pitch and the wind. `wake_part` is in it, and `lift_part`
    is not. `root` is frequency × coordinate: what the blade's mass takes off its root moment.

    A first tuning needs only the first flap mode. A `detailed` rotor has all three modes, unless
    they are locked, and the forces of its spin. It matches a measurement within a few percent.
    """

    def __init__(
        self,
        turbine: Turbine,
        rotor: SteadyRotor,
        point: OperatingPoint,
        frequency_hz: Floats,
        detailed: bool,
    ) -> None:
        self._turbine, self._rotor, self._point = turbine, rotor, point
        self.spin = point.generator_speed_rad_s / rotor.gear_ratio
        self._s = 2j * np.pi * frequency_hz[:, None]
        beam, modes = blade_beam(turbine), slice(3 if detailed else 1)
        turned = beam.shape[:, modes] * np.exp(-1j * point.pitch_rad)
        self._structure(beam, modes, turned, detailed)
        self._aerodynamics(beam.at(rotor.span_m, turned).T, detailed)

    def _structure(self, beam: Beam, modes: slice, turned: Complexes, detailed: bool) -> None:
        shape, blades = self._turbine.rotor, self._rotor.blades
        radius = shape.hub_radius_m + beam.span_m
        downwind, along = _motions(radius, turned.T)
        self.mass = blades * ((downwind * beam.mass_kg) @ downwind.T)
        self.mass += blades * ((along * beam.mass_kg) @ along.T)
        self.mass[0, 0] += shape.hub_inertia_kg_m2
        self.mass[1, 1] = 0
        self.mass[2:, 2:] = blades * modal_mass(beam)[modes, modes]
        tension = np.tensordot(beam.mass_kg * radius, beam.shortening, 1)
        self.stiffness, self.damping = np.zeros((2, *self.mass.shape))
        self.stiffness[2:, 2:] = blades * (beam.stiffness + self.spin**2 * tension)[modes, modes]
        self.damping[2:, 2:] = blades * beam.damping[modes, modes]
        self.root = downwind @ (beam.mass_kg * beam.span_m) * self._s**2
        if not detailed:
            return
        locked = [name in self._turbine.locked for name in ("flap_1", "flap_2", "edge_1")]
        self.stiffness[2:, 2:] *= 1 + LOCKED * np.diag(locked)
        # The spin pulls a blade further along its path, and back into its plane.
        self.stiffness[2:, 2:] -= blades * self.spin**2 * (along[2:] * beam.mass_kg) @ along[2:].T
        self.root[:, 2:] += self.spin**2 * downwind[2:] @ (beam.mass_kg * radius)
        # A coned blade changes its radius as it flaps.
        coning = 2 * self.spin * np.sin(np.radians(shape.precone_deg))
        coriolis = blades * coning * (along * beam.mass_kg) @ downwind[2:].T
        self.damping[:, 2:] -= coriolis
        self.damping[2:] += coriolis.T
        self.root += coning * along @ (beam.mass_kg * beam.span_m) * self._s

    def _aerodynamics(self, turned: Complexes, detailed: bool) -> None:
        rotor, point = self._rotor, self._point
        moved, driven = _motions(rotor.radius_m, turned)
        downwind = np.vstack([moved, rotor.span_m / rotor.blades])
        along = np.vstack([driven, 0 * rotor.span_m])
        wind_steps, pitch_steps = _WIDE_STEPS if detailed else _NARROW_STEPS

        def per(steps: Floats, frozen: bool, wind: int, pitch: int, across: int) -> Floats:
            """Force × station."""
            changes = []
            for step in steps:
                before = rotor.forces(point)  # which is also the wake that freezes
                at = replace(
                    point,
                    wind_m_s=point.wind_m_s + wind * step,
                    pitch_rad=point.pitch_rad + pitch * step,
                )
                changes.append((rotor.forces(at, across * step, frozen) - before) / step)
            normal, driving = rotor.blades * np.mean(changes, axis=0)
            return np.asarray(downwind * normal + along * driving)

        def slopes(frozen: bool) -> tuple[Floats, Floats, Floats]:
            per_wind, per_pitch = (
                per(wind_steps, frozen, 1, 0, 0),
                per(pitch_steps, frozen, 0, 1, 0),
            )
            per_rate = per(wind_steps, frozen, 0, 0, 1) @ driven.T - per_wind @ moved.T
            return (
                np.column_stack([per_rate, per_pitch.sum(1), per_wind.sum(1)]),
                per_wind,
                per_pitch,
            )

        (settled, *_), (frozen, per_wind, per_pitch) = slopes(False), slopes(True)
        self.wake_part = (frozen - settled) * (1 - self._wake_response()[:, None])
        self.air = settled + self.wake_part
        self.torque_per_wind = per_wind[0]
        self.tilt_damping = float(0.5 * per_wind[1] @ rotor.radius_m**2)
        if detailed:  # the pitch turns the modes against the steady load
            normal, driving = rotor.blades * rotor.forces(point)
            self.air[:, 2:-1, PITCH] += turned.imag @ normal + turned.real @ driving
        # Each cause acts on the lift by the angle of attack, which it takes off as pitch does.
        across, wind = self.spin * rotor.radius_m, point.wind_m_s
        squared = across**2 + wind**2
        angles = np.vstack([across * moved + wind * driven, squared, -across]) / squared
        reduced = self._s * np.array(self._turbine.blade_shape.chord_m) / (2 * np.sqrt(squared))
        lagging = -0.3 * reduced / (reduced + 0.14) - 0.7 * reduced / (reduced + 0.53)
        self.lift_part = (per_pitch * lagging[:, None]) @ angles.T

    def _wake_response(self) -> Complexes:
        """The share of its settled change that the wake makes, at 70 % of the radius."""
        turbine, wind_m_s, s = self._turbine, self._point.wind_m_s, self._s
        radius_m = turbine.rotor.tip_radius_m
        disc_n = 0.5 * turbine.air_density_kg_m3 * np.pi * (radius_m * wind_m_s) ** 2
        induction = 0.5 * (1 - np.sqrt(1 - min(self._rotor.thrust_n(self._point) / disc_n, 0.9)))
        slow_s = 1.1 / (1 - 1.3 * induction) * radius_m / wind_m_s
        return np.asarray((1 + 0.6 * slow_s * s) / (1 + slow_s * s) / (1 + 0.26 * slow_s * s))


def _motions(radius_m: Floats, modes: Complexes) -> tuple[Floats, Floats]:
    """Coordinate × station: downwind, and along the blade's path."""
    still = 0 * radius_m
    return np.vstack([still, still + 1, modes.real]), np.vstack([radius_m, still, -modes.imag])
