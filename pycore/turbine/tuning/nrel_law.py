"""Tunes the baseline law for any rotor, as Jonkman et al. (2009) did for the NREL 5 MW."""

from dataclasses import dataclass, replace

import numpy as np

from pycore.arrays import Complexes
from pycore.errors import PydisconError
from pycore.turbine.description import Turbine
from pycore.turbine.modes import loaded_tower
from pycore.turbine.performance import drivetrain_inertia_kg_m2
from pycore.turbine.rotor import OperatingPoint, Ratings, SteadyRotor
from pycore.turbine.tuning.nameplate import Nameplate

# The speed loop's natural frequency: at most these shares of the rotor's speed and the tower's.
_OF_ROTOR_SPEED, _OF_TOWER = 0.4, 0.3
_DAMPING_RATIO = 0.7
_FILTER_OVER_LOOP = 4.0
# A steady wake makes the rotor deaf to pitch near rated, which a real one is not.
_LEAST_HALVING_RAD = np.radians(6.0)
_ACTUATOR_LAG_S = 0.2
_TORQUE_SPEED_SHARE = 0.99


@dataclass(frozen=True)
class Tuned:
    """On the generator's side. The margin is the least from rated wind to 25 m/s."""

    ratings: Ratings
    torque_speed_rad_s: float
    tip_speed_ratio: float
    power_coefficient: float
    proportional_gain_s: float
    integral_gain: float
    halving_pitch_rad: float
    filter_corner_rad_s: float
    phase_margin_deg: float


def tune(turbine: Turbine, plate: Nameplate) -> Tuned:
    rotor, shaft, radius_m = SteadyRotor(turbine), turbine.drivetrain, turbine.rotor.tip_radius_m
    speed, power_w = plate.speed_rad_s, plate.power_w / shaft.generator_efficiency
    ratios = np.arange(4.0, 13.0, 0.05)
    winds = speed / shaft.gear_ratio * radius_m / ratios
    torques = np.array(
        [rotor.torque_nm(OperatingPoint(w, speed, plate.fine_pitch_rad)) for w in winds]
    )
    coefficients = (
        torques * speed / (0.5 * turbine.air_density_kg_m3 * np.pi * radius_m**2 * winds**3)
    )
    best, torque_speed = int(coefficients.argmax()), _TORQUE_SPEED_SHARE * speed
    gain = min(
        torques[best] * shaft.gearbox_efficiency / speed**2, 0.999 * power_w / torque_speed**3
    )
    if gain <= 0:
        raise PydisconError("at this fine pitch the rotor gives no power; check --fine-pitch-deg.")
    ratings = Ratings(speed, power_w, float(gain), plate.least_speed_rad_s, plate.fine_pitch_rad)

    points = [rotor.trim(wind, ratings) for wind in np.arange(5.0, 25.5, 0.5).tolist()]
    points = [point for point in points if point.pitch_rad > plate.fine_pitch_rad + np.radians(1)]
    if len(points) < 3 or points[0].wind_m_s < 5.5:
        raise PydisconError(
            f"this rotor does not reach {plate.power_w / 1e3:g} kW between 5 and 24 m/s at its "
            "rated speed; check --rated-power-kw and --rated-rpm."
        )
    pitch = np.array([point.pitch_rad for point in points])
    per_pitch, per_speed = np.array([_slopes(rotor, point) for point in points]).T
    rise, at_zero = np.polyfit(pitch, -per_pitch, 1)
    halving = (
        max(at_zero / rise, _LEAST_HALVING_RAD, -2 * plate.fine_pitch_rad) if rise > 0 else np.pi
    )
    schedule = 1 + pitch / halving
    at_zero = -per_pitch @ schedule / (schedule @ schedule)

    inertia, tower = drivetrain_inertia_kg_m2(turbine), loaded_tower(turbine, side_side=False)
    tower_rad_s = np.sqrt(tower.stiffness[0, 0] / tower.mass[0, 0])
    loop = min(_OF_ROTOR_SPEED * speed / shaft.gear_ratio, _OF_TOWER * tower_rad_s)
    proportional, integral = (
        2 * _DAMPING_RATIO * loop * inertia / at_zero,
        loop**2 * inertia / at_zero,
    )
    s = 1j * loop * np.geomspace(0.05, 20, 400)[:, None]
    # Constant power lowers the torque as the speed rises, which takes damping away.
    plant = -per_pitch / (inertia * s - per_speed - power_w / speed**2)
    lags = (1 + s / (_FILTER_OVER_LOOP * loop)) * (1 + s * _ACTUATOR_LAG_S)
    return Tuned(
        ratings=ratings,
        torque_speed_rad_s=torque_speed,
        tip_speed_ratio=float(ratios[best]),
        power_coefficient=float(coefficients[best]),
        proportional_gain_s=float(proportional),
        integral_gain=float(integral),
        halving_pitch_rad=float(halving),
        filter_corner_rad_s=float(_FILTER_OVER_LOOP * loop),
        phase_margin_deg=_least_phase_margin_deg(
            plant * (proportional + integral / s) / schedule / lags
        ),
    )


def _slopes(rotor: SteadyRotor, point: OperatingPoint) -> tuple[float, float]:
    """Of the aerodynamic torque, by pitch and by speed."""
    torque, faster = rotor.torque_nm(point), 0.01 * point.generator_speed_rad_s
    pitched = rotor.torque_nm(replace(point, pitch_rad=point.pitch_rad + 0.01))
    sped = rotor.torque_nm(replace(point, generator_speed_rad_s=101 * faster))
    return (pitched - torque) / 0.01, (sped - torque) / faster


def _least_phase_margin_deg(loops: Complexes) -> float:
    """`loops` is frequency × operating point."""
    crossing = np.abs(np.log(np.abs(loops))).argmin(axis=0)
    return float(np.degrees(np.angle(-loops[crossing, np.arange(loops.shape[1])])).min())
