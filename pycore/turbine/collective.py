"""The rotor and drivetrain, linearised for motion in which all blades move alike.

Coordinates: the generator's angle in the nacelle, referred to the rotor side; the hub's angle;
the three blade modes; and the tower's two side-side modes, which roll the nacelle. Fore-aft
motion is left out: it moves the drivetrain's modes by about 0.1 %.
"""

from dataclasses import dataclass, replace

import numpy as np

from pycore.arrays import Complexes, Floats
from pycore.turbine.description import Turbine
from pycore.turbine.modes import blade_beam, loaded_tower, modal_mass
from pycore.turbine.rotor import OperatingPoint, SteadyRotor
from pycore.turbine.turbulence import Turbulence, coherence_decay, kaimal_spectrum

_HIGHEST_HARMONIC = 21


@dataclass(frozen=True)
class CollectiveModel:
    """Generator speed is Σ residues[k] · forces / (s − poles[k]), for generalised `forces`.

    The `_forces` fields give those per N·m of generator torque, per rad of pitch, and per m/s of
    wind at each of `radius_m`.
    """

    point: OperatingPoint
    rotor_speed_rad_s: float
    poles: Complexes
    residues: Complexes
    torque_forces: Floats
    pitch_forces: Floats
    wind_forces: Floats
    radius_m: Floats
    blades: int

    def speed_per_force(self, frequency_hz: Floats) -> Complexes:
        return np.asarray(1 / (2j * np.pi * frequency_hz[:, None] - self.poles) @ self.residues)


def linearise(turbine: Turbine, rotor: SteadyRotor, point: OperatingPoint) -> CollectiveModel:
    beam, shaft = blade_beam(turbine), turbine.drivetrain
    ratio, blades = shaft.gear_ratio, turbine.rotor.blades
    spin = point.generator_speed_rad_s / ratio
    radius = (turbine.rotor.hub_radius_m + beam.span_m) * np.cos(
        np.radians(turbine.rotor.precone_deg)
    )
    pitched = np.exp(-1j * point.pitch_rad)
    forwards = -(beam.shape * pitched).imag

    mass, damping, stiffness, twist = _shaft_and_tower(turbine)
    mass[1, 1] = turbine.rotor.hub_inertia_kg_m2 + blades * beam.mass_kg @ radius**2
    mass[1, 2:5] = mass[2:5, 1] = blades * (beam.mass_kg * radius) @ forwards
    mass[2:5, 2:5] = blades * modal_mass(beam)
    tension = np.tensordot(beam.mass_kg * radius, beam.shortening, 1)
    softening = (forwards.T * beam.mass_kg) @ forwards
    stiffness[2:5, 2:5] = blades * (beam.stiffness + spin**2 * (tension - softening))
    damping[2:5, 2:5] = blades * beam.damping

    # How each aerodynamic station moves, downwind and forwards, with each coordinate.
    shape = beam.at(rotor.span_m, beam.shape) * pitched
    still = np.zeros_like(rotor.radius_m)
    downwind = np.column_stack([still, still, shape.real, still, still])
    along = np.column_stack([still, rotor.radius_m, -shape.imag, still, still])

    def sensitivity(step: float, forces: Floats) -> Floats:
        normal, driving = blades * (forces - steady) / step
        return np.asarray(downwind.T * normal + along.T * driving)

    steady = rotor.forces(point)
    per_wind = sensitivity(0.2, rotor.forces(replace(point, wind_m_s=point.wind_m_s + 0.2)))
    per_across = sensitivity(0.2, rotor.forces(point, across_m_s=0.2))
    per_pitch = sensitivity(0.003, rotor.forces(replace(point, pitch_rad=point.pitch_rad + 0.003)))
    damping += per_wind @ downwind - per_across @ along

    free = _free_motions(turbine, twist)
    mass, damping, stiffness = (free.T @ matrix @ free for matrix in (mass, damping, stiffness))
    size, inverse = len(mass), np.linalg.inv(mass)
    system = np.block([[0 * mass, np.eye(size)], [-inverse @ stiffness, -inverse @ damping]])
    poles, vectors = np.linalg.eig(system + 0j)
    seen = ratio * free[0] @ vectors[size:]
    residues = seen[:, None] * (np.linalg.inv(vectors)[:, size:] @ inverse @ free.T)
    braking = -ratio / shaft.gearbox_efficiency * np.eye(7)[0]
    return CollectiveModel(
        point,
        spin,
        poles,
        residues,
        braking,
        per_pitch.sum(axis=1),
        per_wind,
        rotor.radius_m,
        blades,
    )


def _shaft_and_tower(turbine: Turbine) -> tuple[Floats, Floats, Floats, Floats]:
    """Their mass, damping and stiffness matrices, and the shaft's twist for each coordinate."""
    tower, shaft = loaded_tower(turbine, side_side=True), turbine.drivetrain
    lean = tower.lean  # roll is minus the lean
    twist = np.r_[-1, 1, 0, 0, 0, lean]
    generator = np.r_[shaft.gear_ratio, 0, 0, 0, 0, -lean]
    mass = shaft.generator_inertia_kg_m2 * np.outer(generator, generator)
    damping = shaft.shaft_damping_nm_s_rad * np.outer(twist, twist)
    stiffness = shaft.shaft_stiffness_nm_rad * np.outer(twist, twist)
    mass[5:, 5:] += tower.mass
    damping[5:, 5:] += tower.damping
    stiffness[5:, 5:] += tower.stiffness
    return mass, damping, stiffness, twist


def _free_motions(turbine: Turbine, twist: Floats) -> Floats:
    """The coordinates' values in each motion that is not locked, as columns."""
    names = "shaft", "rotation", "flap_1", "flap_2", "edge_1", "side_side_1", "side_side_2"
    motions = np.eye(7)
    motions[0, 1:] = twist[1:]  # the generator follows, so that only the first twists the shaft
    return motions[:, [name not in turbine.locked for name in names]]


def speed_spectrum(
    model: CollectiveModel, frequency_hz: Floats, intensity: float, hub_height_m: float
) -> Floats:
    """Of generator speed with no control."""
    return sampled_spectrum(
        model.speed_per_force(frequency_hz),
        model.wind_forces,
        model.radius_m,
        frequency_hz,
        Turbulence(model.point.wind_m_s, intensity, hub_height_m),
        model.rotor_speed_rad_s,
        model.blades,
    )


def sampled_spectrum(
    gain: Complexes,
    wind_forces: Floats,
    radius: Floats,
    frequency_hz: Floats,
    turbulence: Turbulence,
    rotor_speed_rad_s: float,
    blades: int = 3,
) -> Floats:
    """Of a response to turbulence that the blades sample as they turn.

    `gain` is frequency × force, and `wind_forces` is force × station, per m/s of wind there.
    The wind round a ring splits into harmonics of azimuth. Harmonic n reaches the rotor shifted
    by n times the rotor's frequency, and only multiples of `blades` act on all of them alike.
    """
    wind, intensity, hub_height_m = turbulence
    # At most some twenty rings, each with the forces of the stations nearest to it.
    rings = radius[:: -max(len(radius) // 18, 1)]
    owner = np.abs(radius[:, None] - rings).argmin(axis=1)
    forces = wind_forces @ np.eye(len(rings))[owner]

    base_hz = np.geomspace(0.002, 10.0, 20)
    angle = (np.arange(48) + 0.5) * np.pi / 48
    distance = np.abs(rings[:, None, None] - rings[:, None] * np.exp(1j * angle))
    decay = coherence_decay(base_hz, wind, hub_height_m)
    coherence = np.exp(np.multiply.outer(-decay, distance, dtype=np.float32))
    orders = np.arange(0, _HIGHEST_HARMONIC + 1, blades)
    harmonics = coherence @ (np.cos(np.outer(angle, orders)) / len(angle)).astype(np.float32)
    covariance = forces @ np.moveaxis(harmonics, -1, 0) @ forces.T  # order × base × force × force

    pairs = (gain[:, :, None] * gain[:, None, :].conj()).real.reshape(len(gain), -1)
    rows = np.arange(len(gain))
    spectrum = np.zeros(len(gain))
    for order, of_order in zip(orders, covariance, strict=True):
        table = np.maximum(pairs @ of_order.reshape(len(base_hz), -1).T, 0.0)
        for shift in {order, -order}:
            own_hz = np.abs(frequency_hz - shift * rotor_speed_rad_s / (2 * np.pi))
            place = np.interp(np.log(own_hz + 1e-9), np.log(base_hz), np.arange(len(base_hz)))
            low = np.minimum(place.astype(int), len(base_hz) - 2)
            share = table[rows, low] + (place - low) * (table[rows, low + 1] - table[rows, low])
            spectrum += share * kaimal_spectrum(own_hz, wind, intensity, hub_height_m)
    return spectrum
