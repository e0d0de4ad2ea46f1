"""The torque law of the NREL 5 MW (Jonkman et al. 2009, NREL/TP-500-38060, section 7.2)."""

import cython

if not cython.compiled:
    from pycore.step.common.saturation import approach, clamp


class TorqueLaw:
    """Zero, a ramp, gain · speed², a slip line, then constant power or constant torque.

    `power_share` derates. `gain_share` eases ramp and parabola, for a rotor that has lost torque.
    `constant_torque` is zero for constant power. `pursuit` is for `best` alone.
    """

    def __init__(
        self,
        *,
        cut_in_speed: float,
        region_2_speed: float,
        rated_speed: float,
        gain: float,
        slip: float,
        rated_power: float,
        region_3_pitch: float,
        max_torque: float,
        max_rate: float,
        power_share: float,
        constant_torque: float,
        pursuit: float,
    ) -> None:
        self.cut_in_speed = cut_in_speed
        self.region_2_speed = region_2_speed
        self.rated_speed = rated_speed
        self.gain = gain
        self.rated_power = rated_power
        self.region_3_pitch = region_3_pitch
        self.max_torque = max_torque
        self.max_rate = max_rate
        self.synchronous_speed = rated_speed / (1.0 + slip)
        self.slope_1_5 = gain * region_2_speed**2 / (region_2_speed - cut_in_speed)
        self.slope_2_5 = rated_power / rated_speed / (rated_speed - self.synchronous_speed)
        self.constant_torque, self.pursuit = constant_torque, pursuit
        self.demand = 0.0
        self.power_share, self.gain_share = power_share, 1.0

    def target(self, speed: float, pitch: float, power_share: float) -> float:
        torque = self._curve(speed)
        if pitch >= self.region_3_pitch and speed > self.region_2_speed:
            # The published law asks for full power whenever the blades are pitched, which would
            # drive a feathered rotor backwards. We bring that rule in above the start of region 2.
            span = 0.25 * (self.rated_speed - self.region_2_speed)
            share = min((speed - self.region_2_speed) / span, 1.0)
            torque += share * (self.rated_power / speed - torque)
        if self.constant_torque > 0.0:
            torque = self.ceiling(speed, power_share) if speed >= self.rated_speed else torque
            torque = min(torque, power_share * self.constant_torque)
        elif power_share < 1.0 and torque * speed > power_share * self.rated_power:
            torque = power_share * self.rated_power / speed
        return clamp(torque, 0.0, self.max_torque)

    def ceiling(self, speed: float, power_share: float) -> float:
        """The torque above rated."""
        if self.constant_torque > 0.0:
            return power_share * self.constant_torque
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
