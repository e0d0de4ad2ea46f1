"""Demodulation by azimuth: each signal's mean and 1P part over the last revolution.

Signals are averaged over 24 equal sectors. That is exact at any rotor speed, and passes neither
3P nor a sensor's offset into 1P.
"""

from math import cos, fabs, floor, pi, sin

from pycore.signals import DEMODULATED
from pycore.step.block import Block, stored, zeros
from pycore.step.host.records import Record, record_at
from pycore.step.machine import Records

SECTORS, _SLOTS = 24, 32
_LEAP_TURNS, _LONGEST_BRIDGE_S = 0.02, 0.5
SLOT = {name: slot for slot, name in enumerate(DEMODULATED)}
_SOURCE_AT = tuple(map(record_at, DEMODULATED))

# Averaging over a sector shrinks a sine a little; the weights give that back.
_WEIGHT = (pi / 24.0) / sin(pi / 24.0) / 12.0
_COSINE = tuple(_WEIGHT * cos((sector + 0.5) * pi / 12.0) for sector in range(SECTORS))
_SINE = tuple(_WEIGHT * sin((sector + 0.5) * pi / 12.0) for sector in range(SECTORS))


class Demodulator(Block):
    """`filled` counts the sectors in a row that were whole; from 24 on, `resolve` is valid."""

    record_count: int
    azimuth_up: float

    gathered: list[float] = stored("gathered", zeros(_SLOTS))
    sectors: list[float] = stored("sectors", zeros(_SLOTS * SECTORS))
    durations: list[float] = stored("durations", zeros(SECTORS))
    rising: list[float] = stored("rising", zeros(2 * _SLOTS))
    last_turns: float = stored("last_turns", 0.0)
    reached: float = stored("reached", 0.0)
    gathered_s: float = stored("gathered_s", 0.0)
    sector: int = stored("sector", 0)
    filled: int = stored("filled", -1)
    waited_s: float = stored("waited_s", 0.0, added=True)
    turns_per_s: float = stored("turns_per_s", 0.0, added=True)
    mean: float = 0.0
    cos_part: float = 0.0
    sin_part: float = 0.0

    def update(self, records: Records, step_s: float) -> bool:
        """True if a sector closed."""
        turns = (records[Record.AZIMUTH.at] - self.azimuth_up) / (2.0 * pi)
        self.waited_s += step_s
        if not fabs(turns) < 1e6:
            return False  # the next good sample covers this one's angle too
        moved, since_s = turns - self.last_turns, self.waited_s
        moved -= floor(moved + 0.5)
        plausible = 0.0 < moved < 3.0 * self.turns_per_s * since_s + _LEAP_TURNS
        if not plausible and self.filled >= 0 and since_s < _LONGEST_BRIDGE_S + step_s:
            return False  # as for one that is held, steps back or leaps
        self.last_turns, self.turns_per_s, self.waited_s = turns, moved / since_s, 0.0
        # A sample stands for the angle on both sides of it, so that no phase is lost.
        ahead = turns + 0.5 * moved * (step_s / since_s) - self.sector / 24.0
        end = 24.0 * (ahead - floor(ahead + 0.5))
        if not (moved > 0.0 and self.reached - 0.25 < end < 6.0):
            self.sector = int(24.0 * (turns - floor(turns)) * 0.999999999)
            self.reached = 24.0 * (turns - floor(turns)) - self.sector
            self.filled = -1  # this sector is not whole
            return False
        pace = since_s / (24.0 * moved)
        closed = end >= 1.0
        while end >= 1.0:
            self._gather(records, 1.0 - self.reached, pace * (1.0 - self.reached))
            self._close_sector()
            end -= 1.0
        self._gather(records, end - self.reached, pace * (end - self.reached))
        self.reached = end
        return closed

    def resolve(self, signal: int) -> None:
        """Set `mean`, `cos_part` and `sin_part`, against the azimuth of blade 1."""
        mean = cos_part = sin_part = 0.0
        for sector in range(SECTORS):
            value = self.sectors[24 * signal + sector]
            mean += value
            cos_part += value * _COSINE[sector]
            sin_part += value * _SINE[sector]
        self.mean, self.cos_part, self.sin_part = mean / 24.0, cos_part, sin_part

    def mean_of(self, signal: int) -> float:
        total = 0.0
        for sector in range(SECTORS):
            total += self.sectors[24 * signal + sector]
        return total / 24.0

    def resolve_smoothly(self, signal: int) -> None:
        """As `resolve`, under a triangle over two revolutions. Call it once in each.

        An acceleration's 3P dwarfs its 1P, and wanders enough to leak through a plain mean.
        """
        self.resolve(signal)
        rising_cos = rising_sin = 0.0
        for sector in range(SECTORS):
            age = (sector + 24 - self.sector) % 24
            value = self.sectors[24 * signal + sector] * (age + 0.5) / 24.0
            rising_cos += value * _COSINE[sector]
            rising_sin += value * _SINE[sector]
        self.cos_part += self.rising[2 * signal] - rising_cos
        self.sin_part += self.rising[2 * signal + 1] - rising_sin
        self.rising[2 * signal], self.rising[2 * signal + 1] = rising_cos, rising_sin

    def resolve_blades(self, first: int) -> None:
        """As `resolve`, averaged over three blades' signals, each against its own azimuth."""
        mean = cos_part = sin_part = 0.0
        for third in range(3):
            own = 24 * first + 8 * third
            second = 24 * first + 24 + 8 * ((third + 2) % 3)
            last = 24 * first + 48 + 8 * ((third + 1) % 3)
            for at in range(8):
                value = self.sectors[own + at] + self.sectors[second + at] + self.sectors[last + at]
                mean += value
                cos_part += value * _COSINE[8 * third + at]
                sin_part += value * _SINE[8 * third + at]
        self.mean, self.cos_part, self.sin_part = mean / 72.0, cos_part / 3.0, sin_part / 3.0

    def change(self, signal: int) -> float:
        """From the oldest sector, which is the next to be filled, to the newest."""
        newest = self.sectors[24 * signal + (self.sector + 23) % 24]
        return newest - self.sectors[24 * signal + self.sector]

    def period_s(self) -> float:
        total = 0.0
        for sector in range(SECTORS):
            total += self.durations[sector]
        return total

    def _gather(self, records: Records, share: float, seconds: float) -> None:
        self.gathered_s += seconds
        for signal in range(len(DEMODULATED)):
            if _SOURCE_AT[signal] < self.record_count:
                self.gathered[signal] += share * records[_SOURCE_AT[signal]]

    def _close_sector(self) -> None:
        for signal in range(len(DEMODULATED)):
            value = self.gathered[signal]
            if fabs(value) < 1e12:  # otherwise the last revolution's value bridges it
                self.sectors[24 * signal + self.sector] = value
            self.gathered[signal] = 0.0
        self.durations[self.sector] = self.gathered_s
        self.gathered_s = self.reached = 0.0
        self.sector = (self.sector + 1) % 24
        self.filled = min(self.filled + 1, 1000)
