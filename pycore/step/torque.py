"""The torque law of the NREL 5 MW (Jonkman et al. 2009, NREL/TP-500-38060, section 7.2)."""

import math

import cython

if not cython.compiled:
    from pycore.step.filters import approach, clamp


class TorqueLaw:
    """Zero, a ramp, gain · speed², a slip line, then constant power."""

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
        slope = rated_power / rated_speed / (rated_speed - self.synchronous_speed)
        self.slope_2_5 = slope
        # Where the parabola meets the slip line.
        root = math.sqrt(max(slope * (slope - 4.0 * gain * self.synchronous_speed), 0.0))
        self.transition_speed = (slope - root) / (2.0 * gain)
        self.demand = 0.0

    def target(self, speed: float, pitch: float) -> float:
        torque = self._curve(speed)
        if pitch >= self.region_3_pitch and speed > self.region_2_speed:
            # The published law asks for full power whenever the blades are pitched, which would
            # drive a feathered rotor backwards. We bring that rule in above the start of region 2.
            span = 0.25 * (self.rated_speed - self.region_2_speed)
            share = min((speed - self.region_2_speed) / span, 1.0)
            torque += share * (self.rated_power / speed - torque)
        return clamp(torque, 0.0, self.max_torque)

    def update(self, target: float, step_s: float) -> float:
        self.demand = approach(self.demand, target, self.max_rate * step_s)
        return self.demand

    def _curve(self, speed: float) -> float:
        if speed >= self.rated_speed:
            return self.rated_power / speed
        if speed <= self.cut_in_speed:
            return 0.0
        if speed < self.region_2_speed:
            return self.slope_1_5 * (speed - self.cut_in_speed)
        if speed < self.transition_speed:
            return self.gain * speed * speed
        return self.slope_2_5 * (speed - self.synchronous_speed)
