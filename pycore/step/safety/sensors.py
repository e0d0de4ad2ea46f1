"""Screens the measurements that control depends on, and holds the last good value of each."""

from math import fabs

from pycore.step.block import Block, stored, zeros
from pycore.step.host.swap import Swap


class Sensors(Block):
    """Trusted measurements. A gap is how long a sensor has given nothing usable.

    `speed_restarted` is true on a step where the speed did not follow on from the one before,
    so that filters can start afresh instead of ringing. `disputed_s` is how long the rotor's speed
    has contradicted the generator's, after they had `agreed`.
    """

    rated_speed: float
    gear_ratio: float
    feather: float

    speed: float = stored("speed", 0.0)
    wind: float = stored("wind", 0.0)
    shaft_torque: float = stored("shaft_torque", 0.0)
    pitch: list[float] = stored("pitch", zeros(3))
    speed_gap_s: float = stored("speed_gap_s", 0.0)
    pitch_gap_s: float = stored("pitch_gap_s", 0.0)
    bridged: int = stored("bridged", 0)
    accepted: int = stored("accepted", 0)
    speed_restarted: bool = False
    last_reading: float = stored("last_reading", 0.0)
    rotor_at_change: float = stored("rotor_at_change", 0.0)
    last_rotor: float = stored("last_rotor", 0.0)
    disputed_s: float = stored("disputed_s", 0.0)
    agreed: bool = stored("agreed", False)
    disputed: bool = stored("disputed", False)

    def __post_init__(self) -> None:
        # Until a sensor first speaks, assume what is safe: a fast rotor and feathered blades.
        self.speed, self.pitch = self.rated_speed, [self.feather] * 3

    def update(self, swap: Swap, step_s: float) -> None:
        self.speed_restarted = False
        if self._accept_speed(swap.speed, swap.rotor_speed * self.gear_ratio, step_s):
            self.speed = swap.speed
            self.speed_gap_s = 0.0
            self.accepted += 1
            self._compare(swap.rotor_speed * self.gear_ratio, step_s)
        else:
            self.speed_gap_s += step_s
            self.bridged += 1
        if self._accept_pitch(swap):
            self.pitch_gap_s = 0.0
        else:
            self.pitch_gap_s += step_s
            self.bridged += 1
        if 0.0 <= swap.wind < 100.0:
            self.wind = swap.wind
        if fabs(swap.shaft_torque) < 1e9:
            self.shaft_torque = swap.shaft_torque / self.gear_ratio

    def _accept_speed(self, reading: float, rotor: float, step_s: float) -> bool:
        """`rotor` is the rotor's speed referred to the generator: a witness, where there is one."""
        rated = self.rated_speed
        if not -0.5 * rated < reading < 3.0 * rated:
            return False
        witnessed = rotor != 0.0 and fabs(rotor) < 3.0 * rated
        disputed = witnessed and fabs(rotor - reading) > 0.1 * rated
        if reading != self.last_reading or self.accepted == 0:
            self.last_reading = reading
            self.rotor_at_change = rotor
        elif witnessed and fabs(rotor - self.rotor_at_change) > 0.05 * rated:
            return False  # frozen, while the rotor moved on
        # Full torque on the bare generator changes its speed by about rated speed a second.
        if self.accepted > 0 and fabs(reading - self.speed) <= (0.03 + step_s) * rated:
            return True
        # Some hosts invent the values of their first call, so the second may differ freely.
        if self.accepted == 0 or (self.accepted == 1 and not disputed):
            self.speed_restarted = True
        elif self.speed_gap_s >= 0.1 and not disputed:
            self.speed_restarted = witnessed or fabs(reading) > 0.02 * rated  # else a dead wire
        return self.speed_restarted

    def _compare(self, rotor: float, step_s: float) -> None:
        """A drifting sensor passes every test of its own. Only a live witness counts against it."""
        if rotor != self.last_rotor and rotor != 0.0 and fabs(rotor) < 3.0 * self.rated_speed:
            self.disputed = fabs(rotor - self.speed) > 0.1 * self.rated_speed
            if not self.disputed:
                self.agreed, self.disputed_s = self.agreed or rotor > 0.3 * self.rated_speed, 0.0
            elif self.agreed:
                self.disputed_s += step_s
        self.last_rotor = rotor

    def _accept_pitch(self, swap: Swap) -> bool:
        good = 0
        witness = self.feather
        for blade in range(3):
            if -1.0 < swap.pitch[blade] < 3.2:
                self.pitch[blade] = witness = swap.pitch[blade]
                good += 1
        if 0 < good < 3:
            for blade in range(3):
                if not -1.0 < swap.pitch[blade] < 3.2:
                    self.pitch[blade] = witness
        return good == 3
