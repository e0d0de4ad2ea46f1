"""The described turbine's linear model, as the configuration runs it."""

from dataclasses import replace
from functools import cached_property

import numpy as np

from pycore.arrays import Complexes, Floats
from pycore.config.schema import Setup
from pycore.errors import PydisconError
from pycore.loops.identification.law import Law
from pycore.turbine.rotor import OperatingPoint, SteadyRotor
from pycore.turbine.tuning.afloat import Afloat, afloat
from pycore.turbine.tuning.baseline_design import likeliest_tower_hz, operating_points
from pycore.turbine.tuning.fore_aft import ForeAftPlant

# For a platform that the deck does not describe.
_USUAL_PLATFORM_HZ = 0.035


class Described:
    def __init__(self, setup: Setup) -> None:
        self.turbine, self._config = setup.turbine, setup.config
        self.rotor, self.rotor_hz = SteadyRotor(setup.turbine), 1 / setup.rated_turn_s
        ratings, efficiency = setup.config.ratings, setup.turbine.drivetrain.gearbox_efficiency
        self._ratings = replace(
            ratings,
            shaft_power_w=ratings.shaft_power_w / efficiency,
            # A deck's fine pitch may lie in stall.
            min_pitch_rad=max(ratings.min_pitch_rad, 0.0),
        )

    @cached_property
    def points(self) -> list[OperatingPoint]:
        return operating_points(self.rotor, self._ratings)

    @cached_property
    def platform(self) -> Afloat | None:
        thrust_n = self.rotor.thrust_n(self.points[0])
        try:
            return afloat(self.turbine, None, thrust_n)
        except PydisconError:
            return afloat(self.turbine, _USUAL_PLATFORM_HZ, thrust_n)

    @property
    def tower_hz(self) -> float:
        if self.platform:
            return float(self.platform.frequencies_hz()[2])
        return likeliest_tower_hz(self.turbine)

    def at_pitch(self, pitch_rad: float) -> OperatingPoint:
        """The gains go by pitch, so a measurement is placed by that, and not by its wind."""
        pitches, winds = np.transpose([(at.pitch_rad, at.wind_m_s) for at in self.points])
        return self.rotor.trim(float(np.interp(pitch_rad, pitches, winds)), self._ratings)

    def plant(
        self,
        point: OperatingPoint,
        frequency_hz: Floats,
        torque_law: Law | None = None,
        detailed: bool = True,
    ) -> ForeAftPlant:
        """Under the torque law that was measured, or else under the configuration's."""
        ratings, holds_power = self._config.ratings, self._config.torque.above_rated == "power"
        slope: float | Complexes = -ratings.torque_nm / ratings.speed_rad_s * holds_power
        if torque_law:
            slope = torque_law.response(frequency_hz.clip(*torque_law.band_hz))[0, :, 0]
        return ForeAftPlant(self.turbine, self.rotor, point, slope, frequency_hz, detailed)
