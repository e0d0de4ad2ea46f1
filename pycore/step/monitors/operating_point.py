"""The operating point over the last revolution, with the wind that the torque balance implies."""

from pycore.step.block import Block, stored
from pycore.step.common.saturation import clamp
from pycore.step.common.torque_table import TorqueTable
from pycore.step.monitors.demodulator import SLOT, Demodulator


class OperatingPoint(Block):
    """A `fixed_density` of zero lets the host give it.

    This `wind` is the mean of the very revolution that the 1P loads come from, needs no more than
    a log has, and is there with any controller. The baseline's `WindEstimator` must follow gusts.
    """

    table: TorqueTable
    inertia: float
    min_speed: float
    min_torque: float
    fixed_density: float
    default_density: float

    wind: float = stored("wind", 0.0)
    speed: float = stored("speed", 0.0)
    pitch: float = stored("pitch", 0.0)
    density: float = stored("density", 0.0)
    producing: bool = stored("producing", False)

    def update(self, rotor: Demodulator) -> None:
        rotor.resolve_blades(SLOT["pitch_1"])
        self.pitch = rotor.mean
        density = rotor.mean_of(SLOT["air_density"])
        self.density = density if 0.7 < density < 1.6 else self.default_density
        if self.fixed_density > 0.0:
            self.density = self.fixed_density
        self.speed = rotor.mean_of(SLOT["generator_speed"])
        braking = rotor.mean_of(SLOT["generator_torque"])
        place = (self.pitch - self.table.first_pitch) / self.table.pitch_step
        self.producing = (
            self.speed > self.min_speed
            and braking > self.min_torque
            and place < self.table.pitches - 1
        )
        if not self.producing:
            return

        gained = rotor.change(SLOT["generator_speed"])
        torque = braking + self.inertia * gained / (rotor.period_s() * 23.0 / 24.0)
        wanted = torque / (self.density * self.speed * self.speed)
        place = clamp(place, 0.0, self.table.pitches - 1.000001)
        below, ratio = 0.0, self.table.ratios - 1.0
        for column in range(self.table.ratios):
            value = self.table.at(place, column)
            if value >= wanted:
                ratio = column - (value - wanted) / (value - below) if column else 0.0
                break
            below = value
        self.wind = self.speed * (self.table.first_ratio + ratio * self.table.ratio_step)
