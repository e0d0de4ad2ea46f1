"""What the sensors' errors, and a real turbine's difference from its description, pass for.

Each function gives standard errors in its indicator's unit. Simulated sensors have none.
"""

from math import cos, hypot, radians, sin, sqrt
from typing import NamedTuple

from pycore.feature.sensor_errors import SensorErrors
from pycore.turbine.description import Scaled

# A real turbine against its description, as shares: the blades' mean mass and stiffness, one
# blade's against that mean, and the aerodynamic loads.
_MASS = _STIFFNESS = 0.025
_OWN_MASS, _OWN_STIFFNESS = 0.003, 0.01
_AERODYNAMICS = 0.04
# The tower's stiffness and an accelerometer's gain, in the sway that a mass causes.
_SWAY_GAIN = 0.15
# From one day to another: a gauge's gain, and the blades' stiffness.
_GAIN_DRIFT, _STIFFNESS_DRIFT = 0.0015, 0.004
# The site's mean upflow, and its change with the wind's direction.
_SITE_UPFLOW_RAD, _SECTOR_UPFLOW_RAD = radians(1.5), radians(0.8)
_ANEMOMETER_GAIN, _TORQUE_GAIN = 0.03, 0.015
# The share of the out-of-plane 1P that is taken off the in-plane 1P, and its change with the wind.
_LEAK, _LEAK_CHANGE = 0.3, 0.05
# The blade's bending adds about this share to gravity's moment at 1P.
_AMPLIFICATION = 0.035
# From three blades' own errors to that of their unevenness in any one direction.
_UNEVEN = sqrt(1.5)
# A description that is scaled from another turbine's: the error of a figure that no log gave, the
# rotor's wind and its change with the operating point, and the mass that a frequency stands for.
_GUESS, _GUESSED_WIND, _GUESSED_CHANGE, GUESSED_MODAL_MASS = 0.3, 0.2, 0.03, 0.25
# A leaning rotor meets less wind, and its weight pulls along the shaft: as shares, for each rad.
PER_TILT = {"speed": 0.2, "root_moment": 0.7, "thrust": 2.0}


class Errors(NamedTuple):
    """`varying` differs between measurements. A healthy baseline takes out the other two.

    `sensors` is the part that a calibration shrinks, and is the same at every operating point.
    """

    varying: float = 0.0
    turbine: float = 0.0
    sensors: float = 0.0


class Weighing(NamedTuple):
    """One weighing by gravity. The moments are in kg of ice.

    `aerodynamic` is what was taken off for shear and cyclic pitch, and `quadrature` what is left
    a quarter turn from gravity. `cyclic_rad` is the pitch's 1P in phase with gravity.
    """

    blade: float
    aerodynamic: float
    quadrature: float
    per_upflow: float
    pitch_rad: float
    cyclic_rad: float


def of_gravity(sensors: SensorErrors, seen: Weighing) -> Errors:
    if sensors.simulated:
        return Errors()
    gains, turned = (sensors.common_edge_gain, sensors.common_flap_gain), sensors.azimuth_rad
    varying = hypot(
        seen.blade * _varying_share(seen, gains, sensors.common_flap_offset, sensors.cross_talk),
        seen.aerodynamic * hypot(_AERODYNAMICS, *gains),
        seen.quadrature * turned,
        seen.per_upflow * _SECTOR_UPFLOW_RAD,
    )
    bending = seen.blade * _AMPLIFICATION * hypot(_MASS, _STIFFNESS)
    fixed = hypot(gains[0], _LEAK * sensors.cross_talk, turned**2)
    return Errors(varying, hypot(bending, seen.per_upflow * _SITE_UPFLOW_RAD), seen.blade * fixed)


def of_uneven_gravity(sensors: SensorErrors, seen: Weighing) -> Errors:
    if sensors.simulated:
        return Errors()
    gains = sensors.own_edge_gain, sensors.own_flap_gain
    varying = _varying_share(seen, gains, sensors.own_flap_offset, sensors.cross_talk)
    fixed = hypot(gains[0], _LEAK * sensors.cross_talk)
    return Errors(*(_UNEVEN * seen.blade * share for share in (varying, _OWN_MASS, fixed)))


def _varying_share(
    seen: Weighing, gains: tuple[float, float], flap_offset: float, cross_talk: float
) -> float:
    """The gauges turn with the blade, so pitch brings the flapwise one's errors into the plane."""
    pitched = sin(seen.pitch_rad) * (sin(seen.pitch_rad) + _LEAK * cos(seen.pitch_rad))
    return hypot(
        _GAIN_DRIFT,
        pitched * hypot(*gains),
        seen.cyclic_rad * flap_offset,
        _LEAK_CHANGE * cross_talk,
    )


def of_frequency(sensors: SensorErrors, scale_kg: float, parked: bool) -> Errors:
    """A feathered blade leans on the tower, so a baseline from production says less about it."""
    if sensors.simulated:
        return Errors()
    drift = _STIFFNESS_DRIFT * (3 if parked else 1)
    return Errors(scale_kg * drift, scale_kg * hypot(_MASS, _STIFFNESS))


def of_uneven_frequency(sensors: SensorErrors, scale_kg: float) -> Errors:
    if sensors.simulated:
        return Errors()
    return Errors(turbine=_UNEVEN * scale_kg * hypot(_OWN_MASS, _OWN_STIFFNESS))


def of_sway(sensors: SensorErrors, sway_kg: float, blade_kg: float) -> Errors:
    if sensors.simulated:
        return Errors()
    # The blade is that of the azimuth, whose zero a calibration may move.
    return Errors(sway_kg * hypot(_SWAY_GAIN, sensors.azimuth_rad), _OWN_MASS * blade_kg)


def of_speed(sensors: SensorErrors) -> Errors:
    """Power goes with the cube of the wind. The model reads low in shear, yaw and gusts."""
    if sensors.simulated:
        return Errors()
    return Errors(turbine=hypot(_ANEMOMETER_GAIN, _AERODYNAMICS / 2, _TORQUE_GAIN / 3, 0.015))


def of_load(sensors: SensorErrors, gauged: bool) -> Errors:
    """Of thrust, or if `gauged` of the mean root moment, which is about gravity's or more."""
    if sensors.simulated:
        return Errors()
    fixed = hypot(sensors.common_flap_gain, sensors.common_flap_offset) if gauged else 0.0
    return Errors(0.01, hypot(_AERODYNAMICS, _TORQUE_GAIN), fixed)


def of_tilt(**effects: float) -> dict[str, Errors]:
    """From what a platform's usual tilt does to each indicator. Half of it goes with the wind."""
    return {name: Errors(0.5 * size, sqrt(0.75) * size) for name, size in effects.items()}


def of_guess(scaled: Scaled, weight_kg: float, scale_kg: float) -> dict[str, Errors]:
    """What a scaled description adds, by indicator."""
    load = Errors(_GUESSED_CHANGE, _GUESS)
    return {
        "speed": Errors(_GUESSED_CHANGE, _GUESSED_WIND),
        "root_moment": load,
        "thrust": load,
        "gravity": Errors(0.0, _GUESS * weight_kg * ("gravity_moment_knm" not in scaled.known)),
        "frequency": Errors(0.0, _GUESS * scale_kg * ("edge_frequency_hz" not in scaled.known)),
    }
