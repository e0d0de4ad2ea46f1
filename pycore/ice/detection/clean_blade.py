"""One clean blade with its three modes, linearised at any operating point.

Five loads act on it: the three modal forces, and the out-of-plane and in-plane root moments.
"""

from dataclasses import dataclass

import numpy as np

from pycore.arrays import Complexes, Floats, Indices
from pycore.ice.detection.hub import Hub
from pycore.turbine.description import Turbine
from pycore.turbine.modes import EDGE_MODE, GRAVITY_M_S2, blade_beam, weight_moment_nm
from pycore.turbine.performance import Performance

_LOCKED_STIFFENING = 1e4


@dataclass(frozen=True)
class Points:
    """Operating points. A density of zero leaves the air out, as for a parked rotor."""

    wind_m_s: Floats
    generator_speed_rad_s: Floats
    pitch_rad: Floats
    density_kg_m3: Floats


@dataclass(frozen=True)
class EdgeMode:
    """`moments` are the out-of-plane and in-plane root moments that it makes, of norm 1.

    The frequency falls by √(1 + ice / `scale_kg`).
    """

    frequency_hz: float
    moments: Complexes
    scale_kg: float


@dataclass(frozen=True)
class Swing:
    """The in-plane 1P less `leak` times the out-of-plane 1P, which takes shear and gusts out.

    The others are that difference: for the clean blade, per kg of ice, and per rad of upflow
    and of the pitch's 1P.
    """

    leak: Complexes
    clean: Complexes
    per_kg: Complexes
    per_upflow: Complexes
    per_pitch: Complexes


class CleanBlade:
    def __init__(self, turbine: Turbine, performance: Performance) -> None:
        self._performance, self._hub = performance, Hub(turbine)
        beam, rotor = blade_beam(turbine), turbine.rotor
        self._tilt, cone = np.radians([-rotor.shaft_tilt_deg, rotor.precone_deg])
        self._beam, self._cone = beam, cone
        radius_m, ice = rotor.hub_radius_m + beam.span_m, beam.ice_shares()
        self._ice_kg = float(ice @ np.abs(beam.shape[:, EDGE_MODE]) ** 2)
        shaken_kg = beam.mass_kg * beam.shape[:, EDGE_MODE]
        self._force_kg = shaken_kg.sum()
        self._hub_over_root = abs(shaken_kg @ radius_m / (shaken_kg @ beam.span_m))

        # Tabulated over pitch, as load × mode, or as load × (blade, 1 kg of ice).
        self._pitch_rad = np.radians(np.arange(-10.0, 111.0, 0.5))
        moved = beam.shape * np.exp(-1j * self._pitch_rad)[:, None, None]
        downwind, forwards = _loads_of(moved, beam.span_m)
        self._mass = (downwind * beam.mass_kg) @ moved.real - (forwards * beam.mass_kg) @ moved.imag
        self._spinning = (forwards * beam.mass_kg) @ moved.imag
        self._spinning[:, :3] += np.tensordot(beam.mass_kg * radius_m, beam.shortening, 1)
        self._spinning[:, 3] += beam.mass_kg * radius_m @ moved.real
        self._spinning[:, 4] -= beam.mass_kg * radius_m @ moved.imag
        weight_n = GRAVITY_M_S2 * np.column_stack([beam.mass_kg, ice])
        self.weight_moment_nm = weight_moment_nm(turbine)
        self.weight_as_ice_kg = self.weight_moment_nm / float(weight_n[:, 1] @ beam.span_m)
        self._weight = forwards @ weight_n * np.cos(self._tilt)
        self._sagging = downwind @ weight_n[:, 0] * np.sin(self._tilt)
        self._coning = downwind @ (beam.mass_kg * radius_m) * -np.sin(cone)

        held = [name in turbine.locked for name in ("flap_1", "flap_2", "edge_1")]
        stiffness = beam.stiffness + _LOCKED_STIFFENING * np.diag(np.diag(beam.stiffness) * held)
        self._stiffness, self._damping = (
            np.vstack([part, np.zeros((2, 3))]) for part in (stiffness, beam.damping)
        )
        self._air = _air_loads(performance, beam.at(performance.span_m, beam.shape))
        self.mass_kg = float(beam.mass_kg.sum())

    def edge_mode(self, point: Points) -> EdgeMode:
        """At one point, and as the blades vibrate against each other: so without the drivetrain."""
        at, spin, air = self._at(point)
        mass, spin_rad_s = self._mass[at[0]], float(spin[0])
        stiffness = self._stiffness + spin_rad_s**2 * self._spinning[at[0]]
        bent = np.linalg.solve(stiffness[:3], self._mean_loads(point, at, spin, air)[0, :3])
        damping = self._damping - air[0, :, :3] + 2 * spin_rad_s * self._coriolis(bent, point)
        system = np.eye(6, k=3)
        system[3:] = -np.linalg.solve(mass[:3], np.hstack([stiffness[:3], damping[:3]]))
        roots, shapes = np.linalg.eig(system)
        edge = np.argmax(
            np.abs(shapes[EDGE_MODE]) / np.linalg.norm(shapes[:3], axis=0) * (roots.imag > 0)
        )
        root, turned = roots[edge], np.exp(-1j * point.pitch_rad[0])
        moments = (stiffness + root * damping + root**2 * mass)[3:] @ shapes[:3, edge]
        own_kg = mass[EDGE_MODE, EDGE_MODE]
        # The flap modes take part, and cancel much of the moment that a pitched blade would make.
        moment_kg_m = self._hub_over_root * (moments[0] / (root**2 * shapes[EDGE_MODE, edge])).real
        carried_kg = self._hub.added_mass_kg(
            (self._force_kg * turned).imag, moment_kg_m, abs(root), spin_rad_s
        )
        return EdgeMode(
            float(abs(root) / np.sqrt(1 + carried_kg / own_kg) / (2 * np.pi)),
            moments / np.linalg.norm(moments),
            float((own_kg + carried_kg) / self._ice_kg),
        )

    def swing(self, points: Points) -> Swing:
        at, spin, air = self._at(points)
        rate = spin[:, None, None]
        resisting = self._stiffness + rate**2 * (self._spinning[at] - self._mass[at])
        resisting = resisting + 1j * rate * (self._damping - air[..., :3])
        # Shear peaks with the blade up; weight and upflow a quarter turn later.
        pitching = air[..., 6:] * points.generator_speed_rad_s[:, None, None]
        causes = [air[..., 3:4], -1j * air[..., 4:5], -1j * self._weight[at], pitching]
        forcing = np.concatenate(causes, -1)
        moments = _root_moments(resisting, forcing.astype(np.complex128))
        leak = moments[:, 1, 0] / moments[:, 0, 0]
        _, rising, weight, ice, pitched = (moments[:, 1] - leak[:, None] * moments[:, 0]).T
        per_upflow = rising * points.wind_m_s
        return Swing(leak, weight + per_upflow * np.sin(self._tilt), ice, per_upflow, pitched)

    def mean_root_moment(self, points: Points) -> Floats:
        """Out of plane, in N·m."""
        at, spin, air = self._at(points)
        forcing = self._mean_loads(points, at, spin, air)
        resisting = self._stiffness + spin[:, None, None] ** 2 * self._spinning[at]
        return np.asarray(_root_moments(resisting, forcing[..., None])[:, 0, 0].real)

    def _mean_loads(self, points: Points, at: Indices, spin: Floats, air: Floats) -> Floats:
        aerodynamic = air[..., 5] * points.generator_speed_rad_s[:, None]
        return np.asarray(aerodynamic + self._sagging[at] + spin[:, None] ** 2 * self._coning[at])

    def _coriolis(self, bent: Floats, point: Points) -> Floats:
        """Load × mode. A blade that thrust has bent moves in and out as it flaps."""
        beam = self._beam
        moved = beam.shape * np.exp(-1j * point.pitch_rad[0])
        outwards = -beam.shortening @ bent - np.sin(self._cone) * moved.real
        downwind_m = moved.real @ bent + np.sin(self._cone) * beam.span_m
        by_forwards = np.column_stack([-moved.imag, 0 * beam.span_m, beam.span_m])
        by_outwards = np.column_stack([outwards, -downwind_m, moved.imag @ bent])
        driven = (by_forwards.T * beam.mass_kg) @ outwards
        return np.asarray(driven + (by_outwards.T * beam.mass_kg) @ moved.imag)

    def _at(self, points: Points) -> tuple[Indices, Floats, Floats]:
        speed, pitch = points.generator_speed_rad_s, points.pitch_rad
        air = self._performance.look_up(self._air, pitch, points.wind_m_s / (np.abs(speed) + 1e-9))
        air *= (points.density_kg_m3 * speed)[:, None, None]
        at = np.searchsorted(self._pitch_rad[:-1], pitch - np.radians(0.25))
        return at, speed / self._performance.gear_ratio, air


def _loads_of(moved: Complexes, span_m: Floats) -> tuple[Floats, Floats]:
    """Pitch × load × node: for a unit force downwind, and for one along the rotation."""
    downwind, forwards = np.zeros((2, len(moved), 5, len(span_m)))
    downwind[:, :3], forwards[:, :3] = moved.real.swapaxes(1, 2), -moved.imag.swapaxes(1, 2)
    downwind[:, 3] = forwards[:, 4] = span_m
    return downwind, forwards


def _air_loads(performance: Performance, shape: Complexes) -> Floats:
    """Pitch × ratio × load × cause, per unit of density · generator speed.

    The causes are each mode's velocity, a shear, an in-plane wind, the generator's speed, and
    that speed times a change of pitch.
    """
    forces, ratio, radius = performance.forces, performance.wind_ratio_m, performance.radius_m
    moved = shape * np.exp(-1j * performance.pitch_rad)[:, None, None]
    downwind, forwards = (part[:, None] for part in _loads_of(moved, performance.span_m))
    per_wind = np.gradient(forces, ratio, axis=1)
    # A node's force is of the second degree in its two winds, which gives the other slope.
    per_across = (2 * forces - ratio[:, None, None] * per_wind) * performance.gear_ratio / radius
    per_pitch = np.gradient(forces, performance.pitch_rad, axis=0)
    steady, wind, across, pitched = (
        downwind * part[:, :, :1] + forwards * part[:, :, 1:]
        for part in (forces, per_wind, per_across, per_pitch)
    )
    velocity = -wind @ moved.real[:, None] - across @ moved.imag[:, None]
    others = np.stack([wind @ radius, across.sum(-1), steady.sum(-1), pitched.sum(-1)], -1)
    return np.concatenate([velocity, others], -1)


def _root_moments(resisting: Complexes | Floats, forcing: Complexes | Floats) -> Complexes:
    """What is left of the forcing's moments once the modes have answered it."""
    deflection = np.linalg.solve(resisting[:, :3], forcing[:, :3])
    return np.asarray(forcing[:, 3:] - resisting[:, 3:] @ deflection)
