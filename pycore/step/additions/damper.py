"""The drivetrain damper: band-passed generator speed, added to the torque demand.

A setting is six numbers: gain, frequency in Hz and width of each of two bands. A gain of zero
switches a band off.
"""

from __future__ import annotations

from pycore.step.additions.harmonic_notches import HarmonicNotches
from pycore.step.block import Block, stored, zeros
from pycore.step.common.filters import BandPass, LowPass
from pycore.step.common.saturation import clamp

SETTING_SIZE = 6


class Bank(Block):
    """The two bands of one setting. Not `usable` if the host's step is too long for them."""

    first: BandPass = stored("first")
    second: BandPass = stored("second")
    usable: bool = stored("usable", True)

    def __init__(self) -> None:
        self.first, self.second = BandPass(), BandPass()

    def load(self, bands: list[float], speed: float, step_s: float) -> None:
        self.first.gain, self.first.frequency_hz, self.first.width = bands[0], bands[1], bands[2]
        self.second.gain, self.second.frequency_hz, self.second.width = bands[3], bands[4], bands[5]
        self.retime(step_s)
        self.settle(speed)

    def holds(self, bands: list[float]) -> bool:
        return self.first.holds(bands[0], bands[1], bands[2]) and self.second.holds(
            bands[3], bands[4], bands[5]
        )

    def copy(self, other: Bank) -> None:
        self.first.copy(other.first)
        self.second.copy(other.second)
        self.usable = other.usable

    def retime(self, step_s: float) -> None:
        self.first.retime(step_s)
        self.second.retime(step_s)
        # With under six steps a cycle, the hold alone can turn damping into drive.
        self.usable = max(self.first.frequency_hz, self.second.frequency_hz) * step_s <= 1.0 / 6.0

    def settle(self, speed: float) -> None:
        self.first.settle(speed)
        self.second.settle(speed)

    def update(self, speed: float) -> float:
        torque = self.first.update(speed) + self.second.update(speed)
        return torque if self.usable else 0.0


class Damper(Block):
    """Fades from one setting to the next, and retreats from one that feeds an oscillation."""

    max_torque: float
    trip_level: float

    active: Bank = stored("active")
    leaving: Bank = stored("leaving")
    notches: HarmonicNotches = stored("notches", added=True)
    fallback: list[float] = stored("fallback", zeros(SETTING_SIZE))
    blend: float = stored("blend", 1.0)
    activity: LowPass = stored("activity")
    loud_s: float = stored("loud_s", 0.0)
    torque: float = stored("torque", 0.0)
    retreats: int = stored("retreats", 0)
    clipped: int = stored("clipped", 0)
    news: bool = stored("news", False)

    def __init__(self, max_torque: float, notches: HarmonicNotches) -> None:
        self.max_torque, self.notches = max_torque, notches
        # The mean square of a sine that just reaches the limit.
        self.trip_level = 0.5 * max_torque * max_torque
        self.active, self.leaving, self.activity = Bank(), Bank(), LowPass(1.0)

    def switch(
        self, bands: list[float], fallback: list[float], speed: float, step_s: float
    ) -> None:
        for index in range(SETTING_SIZE):
            self.fallback[index] = fallback[index]
        if self.active.holds(bands):
            return
        if self.blend >= 0.5:
            self.leaving.copy(self.active)
        self.active.load(bands, speed, step_s)
        self.blend = 0.0

    def retime(self, step_s: float) -> None:
        self.active.retime(step_s)
        self.leaving.retime(step_s)
        self.activity.retime(step_s)

    def settle(self, speed: float) -> None:
        self.active.settle(speed)
        self.leaving.settle(speed)

    def update(self, speed: float, headroom: float, step_s: float) -> float:
        """`headroom` is the torque that can be taken off without motoring the generator."""
        wanted = self.active.update(speed)
        if self.blend < 1.0:
            self.blend = min(self.blend + step_s / 2.0, 1.0)  # two seconds
            wanted = self.blend * wanted + (1.0 - self.blend) * self.leaving.update(speed)
        wanted = self.notches.update(wanted, speed, step_s)
        if not -self.max_torque <= wanted <= self.max_torque and headroom > 0.0:
            self.clipped += 1
        bound = min(self.max_torque, headroom)
        self.torque = clamp(wanted, -bound, bound)

        # Capped, so that one knock decays before it can count as a lasting oscillation.
        # The floor keeps a silent damper's activity out of the subnormal numbers, which are slow.
        square = min(wanted * wanted, 4.0 * self.trip_level) + 1e-100
        loud = self.activity.update(square) > self.trip_level
        self.loud_s = self.loud_s + step_s if loud and headroom > 0.0 else 0.0
        if self.loud_s > 4.0:
            self._retreat(speed, step_s)
        return self.torque

    def _retreat(self, speed: float, step_s: float) -> None:
        """Go to the fallback; if that oscillates too, the next retreat is to no damper."""
        self.switch(self.fallback, self.fallback, speed, step_s)
        for index in range(SETTING_SIZE):
            self.fallback[index] = 0.0
        self.loud_s = -6.0  # the fallback gets time to calm what it inherits
        self.retreats += 1
        self.news = True
