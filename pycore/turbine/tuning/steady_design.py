"""The steady operating line: the least pitch for each wind, and the thrust along it."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from pycore.arrays import Floats
from pycore.turbine.rotor import OperatingPoint, Ratings, SteadyRotor

WINDS_M_S = np.r_[3.0:15.0:0.5, 15.0:30.0:2.0]
# Of the tip-speed ratio that a blade meets: the turbulence intensity of class B in region 2.
_RATIO_SCATTER = 0.18
# Pitching for less power than this is not worth the travel.
_WORTH_THE_TRAVEL = 0.002
# The designer's fine pitch stands unless it costs this share, which is more than our model's error.
# An angle that they chose for power, and not as a limit, stands against much more.
_WORTH_A_FLOOR, _WORTH_OVERRULING = 0.02, 0.08


def best_tracking(
    rotor: SteadyRotor, speed_rad_s: float, pitch_rad: float, given_per_wind: float
) -> tuple[float, float]:
    """Generator speed per wind, and the rotor's torque per speed squared, to hold in region 2.

    Gusts and shear scatter the tip-speed ratio, so the best one keeps its distance from stall.
    The designer's, if given, goes first: it may answer for noise, loads or a twisting blade.
    """
    per_wind = np.arange(3.0, 15.0, 0.04) * rotor.gear_ratio / rotor.radius_m[-1]
    points = [OperatingPoint(speed_rad_s / ratio, speed_rad_s, pitch_rad) for ratio in per_wind]
    torque = np.array([rotor.torque_nm(point) for point in points])
    scatter = np.exp(-0.5 * (np.log(per_wind / per_wind[:, None]) / _RATIO_SCATTER) ** 2) / per_wind
    at = int(np.argmax(scatter @ (torque * per_wind**3) / scatter.sum(axis=1)))
    chosen = given_per_wind or float(per_wind[at])
    return chosen, float(np.interp(chosen, per_wind, torque) / speed_rad_s**2)


def best_pitch_rad(
    rotor: SteadyRotor, speed_rad_s: float, least_rad: float, per_wind: float, is_chosen: bool
) -> float:
    """For power in region 2, at the given generator speed per wind or else at the best one.

    A deck's fine pitch is only a limit, and may lie well into stall.
    """
    pitches = least_rad + np.radians(np.arange(0.0, 10.0, 0.25))
    ratios = (
        [per_wind]
        if per_wind
        else np.arange(5.0, 13.0, 0.5) * rotor.gear_ratio / rotor.radius_m[-1]
    )
    power = [
        max(
            rotor.torque_nm(OperatingPoint(speed_rad_s / r, speed_rad_s, pitch)) * r**3
            for r in ratios
        )
        for pitch in pitches.tolist()
    ]
    least_gain = _WORTH_OVERRULING if is_chosen else _WORTH_A_FLOOR
    return float(pitches[_best_or_first(np.array(power), least_gain)])


def _best_or_first(values: Floats, least_gain: float) -> int:
    best = int(values.argmax())
    return best if values[best] - values[0] > least_gain * abs(values[0]) else 0


class OperatingLine:
    """Of a rotor that follows the best tip-speed ratio between its least and its rated speed."""

    def __init__(self, rotor: SteadyRotor, ratings: Ratings, speed_per_wind: float) -> None:
        self._rotor, self._ratings = rotor, ratings
        speeds = np.clip(speed_per_wind * WINDS_M_S, ratings.min_speed_rad_s, ratings.speed_rad_s)
        self._pitches = ratings.min_pitch_rad + np.radians(np.r_[0:6:0.5, 6:33:1.5])
        points = [
            OperatingPoint(wind, speed, 0.0) for wind, speed in zip(WINDS_M_S, speeds, strict=True)
        ]
        forces = np.array(
            [[rotor.forces(replace(at, pitch_rad=p)) for p in self._pitches] for at in points]
        )
        # Wind × pitch.
        self._thrust, self._torque = (
            rotor.blades * forces[:, :, 0].sum(-1),
            forces[:, :, 1] @ rotor.radius_m,
        )
        self._at_least_speed = speeds <= ratings.min_speed_rad_s

    def peak_thrust_n(self, floor: Sequence[tuple[float, float]] = ()) -> float:
        """In steady wind, above a `floor` of wind and pitch."""
        winds, pitches = zip(*(floor or [(0.0, -np.inf)]), strict=True)
        thrusts = []
        for wind in np.arange(7.0, 15.0, 0.1).tolist():
            least = max(float(np.interp(wind, winds, pitches)), self._ratings.min_pitch_rad)
            point = self._rotor.trim(wind, replace(self._ratings, min_pitch_rad=least))
            thrusts.append(self._rotor.thrust_n(point))
        return max(thrusts)

    def pitch_floor(self, max_thrust_n: float) -> Floats:
        """At `WINDS_M_S`: the best pitch, and what bounds the thrust."""
        floor = []
        for thrust, torque, slow in zip(
            self._thrust, self._torque, self._at_least_speed, strict=True
        ):
            best = _best_or_first(torque, _WORTH_THE_TRAVEL) if slow else 0
            # From the feathered side, since stall lowers the thrust too.
            rising = np.maximum.accumulate(thrust[::-1])
            shaving = np.interp(max_thrust_n, rising, self._pitches[::-1])
            floor.append(max(shaving, self._pitches[best]))
        return np.array(floor)
