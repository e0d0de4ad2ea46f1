"""PI torque control, after E. Bossanyi, Wind Energy 3 (2000) 149-163."""

from pycore.step.block import Block, stored
from pycore.step.common.pi import PI
from pycore.step.common.saturation import approach, clamp


class Exclusion(Block):
    """Speeds from `low` to `high` are only crossed. `reference` rests on the edge in use.

    It leaves an edge once the torque there would be the best one at the other edge.
    """

    low: float
    high: float
    torque_gain: float
    rate: float

    reference: float = stored("reference", 0.0)
    torque: float = stored("torque", 0.0)

    def start(self, speed: float) -> None:
        self.reference = self.high if 2.0 * speed > self.low + self.high else self.low
        self.torque = self.torque_gain * self.reference * self.reference

    def update(self, torque: float, most: float, step_s: float) -> None:
        rising = min(self.torque_gain * self.high * self.high, 0.95 * most)
        falling = rising * (self.low * self.low) / (self.high * self.high)
        if self.torque > rising or self.torque < falling:
            edge = self.high if self.torque > rising else self.low
            if self.reference != edge:
                self.reference = approach(self.reference, edge, self.rate * step_s)
                if self.reference == edge:  # the torque of the crossing says nothing of the wind
                    self.torque = 0.5 * (rising + falling)
                return
        self.torque += 0.1 * step_s * (torque - self.torque)  # over ten seconds


class TorquePI(Block):
    """Gives the `best` torque between the ends of the speed range, and holds the speed at each."""

    enabled: bool
    min_speed: float

    exclusion: Exclusion = stored("exclusion")
    pi: PI = stored("")
    demand: float = stored("demand", 0.0)

    def start(self, speed: float, torque: float) -> None:
        self.demand = torque
        self.pi.start(torque, 0.0)
        self.exclusion.start(speed)

    def update(
        self, speed: float, top_speed: float, best: float, most: float, step_s: float
    ) -> float:
        low, high, best = self.min_speed, top_speed, clamp(best, 0.0, most)
        if self.exclusion.high > 0.0:
            self.exclusion.update(self.demand, most, step_s)
            if self.exclusion.reference != self.exclusion.low:
                low, high = self.exclusion.reference, max(high, self.exclusion.reference)
            if self.exclusion.reference != self.exclusion.high:
                high = self.exclusion.reference
        error, least = speed - high, 0.0
        if 2.0 * speed < low + high and low < high:
            error, most = speed - low, best
        elif low < high:
            least = best
        self.demand = clamp(self.pi.update(error, least, most, step_s), least, most)
        return self.demand
