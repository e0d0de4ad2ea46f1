"""Whether a load signal swings with the air's load on the rotor, or against it.

Speed, torque and pitch give that load, whatever the load sensors say and whatever control does.
Below its natural frequency a structure deflects with its load, and above it accelerates with it.
Only swings are compared, so a sensor's offset does not count, nor does the mean load's sign.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from pycore.arrays import Floats
from pycore.errors import PydisconError
from pycore.turbine.description import Turbine
from pycore.turbine.modes import loaded_tower
from pycore.turbine.performance import Performance
from pycore.turbine.tuning.afloat import afloat

STEP_S = 0.5
RIGHT, UNKNOWN, REVERSED = 1, 0, -1
# The least swing in a band that is worth comparing, as a share of the mean load.
_LEAST_SWING = 0.005
# A signal that is larger or smaller than expected by more than this shows something else.
_MOST_GAIN = 2.5
# Of the tower's frequency on a rigid base, what is left on a monopile or a jacket.
_FLEXIBLE_SHARE = 0.78
_WAVES_FROM_HZ = 0.075


class AirLoads(NamedTuple):
    """Each blade's out-of-plane moment as blade × sample, and the rotor's thrust."""

    moments_nm: Floats
    thrust_n: Floats


def air_loads(
    table: Performance, density_kg_m3: float, speed: Floats, braking_nm: Floats, pitch: Floats
) -> AirLoads:
    """At the wind that the torque balance implies. `pitch` is blade × sample, and `speed` and
    `braking_nm` are at the generator.
    """
    scale, collective = density_kg_m3 * speed**2, pitch.mean(axis=0)
    torque = (braking_nm + table.inertia_kg_m2 * np.gradient(speed, STEP_S)) / scale
    curves = np.array([np.interp(collective, table.pitch_rad, c) for c in table.rising_torque().T])
    # How many of a rising curve's segments lie below the torque, and what share of the next.
    place = np.clip((torque - curves[:-1]) / np.diff(curves, axis=0), 0, 1).sum(axis=0)
    ratio = np.interp(place, np.arange(len(curves)), table.wind_ratio_m)
    moments = [table.look_up(table.loads[..., 0], own, ratio) for own in pitch]
    thrust = table.blades * table.look_up(table.forces[:, :, 0].sum(axis=-1), collective, ratio)
    return AirLoads(np.array(moments) * scale, thrust * scale)


@dataclass(frozen=True)
class Response:
    """How a signal follows its load. With a `natural_hz` it is the acceleration of a mode, whose
    steady deflection for a unit of load is `compliance`; without, it is the load itself.

    The last `record_s` are cut into `parts`, so that one event decides nothing. A sign needs a
    correlation of `least_correlation` in each of them, and in each of `bands_hz`.
    """

    record_s: float
    bands_hz: tuple[tuple[float, float], ...]
    parts: int = 2
    least_correlation: float = 0.7
    natural_hz: float = 0.0
    compliance: float = 1.0

    @property
    def samples(self) -> int:
        return self.parts * round(self.record_s / STEP_S / self.parts)

    def sign(self, signal: Floats, load: Floats) -> int:
        if len(load) < self.samples:
            return UNKNOWN
        pair = np.array([signal, load])[:, -self.samples :].reshape(2, self.parts, -1)
        count = pair.shape[-1]
        hz, taper = np.fft.rfftfreq(count, STEP_S)[1:], np.hanning(count)
        swings = (pair - pair.mean(axis=-1, keepdims=True)) * taper
        seen, known = np.fft.rfft(swings)[..., 1:] * np.sqrt(2 / (count * taper @ taper))
        if self.natural_hz:
            seen *= (hz**-2 - self.natural_hz**-2) / (-4 * np.pi**2 * self.compliance)
        bands = np.array([(low <= hz) & (hz <= high) for low, high in self.bands_hz]).T
        seen_sd, known_sd = (np.sqrt(np.abs(one) ** 2 @ bands) for one in (seen, known))
        comparable = (
            (known_sd > _LEAST_SWING * abs(pair[1].mean()))
            & (seen_sd < _MOST_GAIN * known_sd)
            & (known_sd < _MOST_GAIN * seen_sd)
        )
        if not comparable.all():
            return UNKNOWN
        correlation = (seen * known.conj()).real @ bands / (seen_sd * known_sd)
        agreeing = (
            s for s in (RIGHT, REVERSED) if (s * correlation).min() > self.least_correlation
        )
        return next(agreeing, UNKNOWN)


def root_response(turn_s: float) -> Response:
    """Well below the rotor's frequency, where a blade no longer feels its own part of the disc."""
    return Response(24 * turn_s, ((0.0, 0.45 / turn_s),))


def tower_response(turbine: Turbine) -> Response | None:
    """Of its top's fore-aft acceleration, so far below its frequency that a softer one will do.

    None afloat, where the waves and the platform's modes fill that band.
    """
    if turbine.support == "floating":
        return None
    tower = loaded_tower(turbine, side_side=False)
    stiffness = tower.stiffness[0, 0] * (_FLEXIBLE_SHARE**2 if turbine.support != "rigid" else 1)
    hz = float(np.sqrt(stiffness / tower.mass[0, 0]) / (2 * np.pi))
    compliance = float(tower.sway[0] ** 2 / stiffness)
    return Response(40 / hz, ((0.25 * hz, 0.6 * hz),), natural_hz=hz, compliance=compliance)


def nodding_response(turbine: Turbine) -> Response | None:
    """On both sides of the platform's frequency. If that is far off, the two disagree.

    None if the description does not give the frequency, or the waves leave no room above it.
    """
    try:
        body = afloat(turbine, None, 0.0)
    except PydisconError:
        return None
    if body is None or 1.5 * (hz := float(body.frequencies_hz()[1])) > _WAVES_FROM_HZ:
        return None
    bands = (0.35 * hz, 0.85 * hz), (1.2 * hz, min(2 * hz, _WAVES_FROM_HZ))
    compliance = float(body.nod @ np.linalg.solve(body.stiffness, body.hub))
    return Response(15 / hz, bands, 1, 0.5, hz, compliance)


def steady_sign(measured_nm: Floats, expected_nm: Floats, least_nm: float) -> int:
    """Of root moments, as blade × sample, in a wind so steady that only their means can tell.

    An offset could imitate that only if it were about twice a large load, on every blade.
    """
    mean = expected_nm.mean()
    if mean < least_nm or expected_nm.mean(axis=0).std() > 0.02 * mean:
        return UNKNOWN
    ratios = measured_nm.mean(axis=1) / mean
    return next((s for s in (RIGHT, REVERSED) if np.abs(s * ratios - 1.05).max() < 0.3), UNKNOWN)
