"""The torque law of the NREL 5 MW (Jonkman et al. 2009, NREL/TP-500-38060, section 7.2)."""

from pycore.step.block import Block, stored
from pycore.step.common.saturation import approach, clamp


class TorqueLaw(Block):
    """Zero, a ramp, gain · speed², a slip line, then constant power or constant torque.

    `power_share` derates. `gain_share` eases ramp and parabola, for a rotor that has lost torque.
    `constant_torque` is zero for constant power. `pursuit` is for `best` alone.
    """

    cut_in_speed: float
    region_2_speed: float
    rated_speed: float
    gain: float
    slip: float
    rated_power: float
    region_3_pitch: float
    max_torque: float
    max_rate: float
    constant_torque: float
    pursuit: float
    synchronous_speed: float = 0.0
    slope_1_5: float = 0.0
    slope_2_5: float = 0.0

    demand: float = stored("demand", 0.0)
    power_share: float = stored("power_share", 1.0)
    gain_share: float = stored("gain_share", 1.0)

    def __post_init__(self) -> None:
        ramp_end, rated = self.region_2_speed, self.rated_speed
        self.synchronous_speed = rated / (1.0 + self.slip)
        self.slope_1_5 = self.gain * ramp_end**2 / (ramp_end - self.cut_in_speed)
        self.slope_2_5 = self.rated_power / rated / (rated - self.synchronous_speed)

    def target(self, speed: float, pitch: float, power_share: float) -> float:
        torque = self._curve(speed)
        if pitch >= self.region_3_pitch and speed > self.region_2_speed:
            # The published law asks for full power whenever the blades are pitched, which would
            # drive a feathered rotor backwards. We bring that rule in above the start of region 2.
            span = 0.25 * (self.rated_speed - self.region_2_speed)
            share = min((speed - self.region_2_speed) / span, 1.0)
            torque += share * (self.rated_power / speed - torque)
        if self.constant_torque > 0.0:
            torque = self.ceiling(speed, power_share, 1.0) if speed >= self.rated_speed else torque
            torque = min(torque, power_share * self.constant_torque)
        elif power_share < 1.0 and torque * speed > power_share * self.rated_power:
            torque = power_share * self.rated_power / speed
        return clamp(torque, 0.0, self.max_torque)

    def ceiling(self, speed: float, power_share: float, speed_share: float) -> float:
        """The torque above rated, for a set point at `speed_share` of rated speed."""
        if self.constant_torque > 0.0:
            return power_share * self.constant_torque / speed_share
        return min(power_share * self.rated_power / max(speed, 1e-3), self.max_torque)

    def best(self, speed: float, rotor_torque: float, known: bool) -> float:
        """The parabola. If the rotor's torque is `known`, it eases off to chase a gust sooner."""
        steady = self.gain_share * self.gain * speed * speed
        if not known:
            return steady
        # Bounded, since far from the best tip-speed ratio the estimate is poor.
        return steady - clamp(self.pursuit * (rotor_torque - steady), -0.5 * steady, 0.5 * steady)

    def update(self, target: float, step_s: float) -> float:
        self.demand = approach(self.demand, target, self.max_rate * step_s)
        return self.demand

    def _curve(self, speed: float) -> float:
        if speed >= self.rated_speed:
            return self.rated_power / speed
        if speed <= self.cut_in_speed:
            return 0.0
        if speed < self.region_2_speed:
            return self.gain_share * self.slope_1_5 * (speed - self.cut_in_speed)
        slipping = self.slope_2_5 * (speed - self.synchronous_speed)
        return max(self.gain_share * self.gain * speed * speed, slipping)
