"""Demodulation by azimuth: each signal's mean and 1P part over the last revolution.

Signals are averaged over 24 equal sectors. That is exact at any rotor speed, and passes neither
3P nor a sensor's offset into 1P.
"""

from __future__ import annotations

import cython

from pycore.step.host.records import PITCHES, Record

if not cython.compiled:
    from math import cos, fabs, floor, pi, sin

# Checkpoints hold these by position, so new ones go at the end.
RECORDS = (
    *(Record.ROOT_OUT_OF_PLANE_1, Record.ROOT_OUT_OF_PLANE_2, Record.ROOT_OUT_OF_PLANE_3),
    *(Record.ROOT_IN_PLANE_1, Record.ROOT_IN_PLANE_2, Record.ROOT_IN_PLANE_3),
    *PITCHES,
    *(Record.GENERATOR_SPEED, Record.GENERATOR_TORQUE, Record.AIR_DENSITY),
    *(Record.HUB_MOMENT_Y, Record.HUB_MOMENT_Z, Record.YAW_BEARING_MOMENT_Z),
    *(Record.TOWER_ACCELERATION_X, Record.TOWER_ACCELERATION_Y),
    *(Record.NOD_ACCELERATION, Record.YAW_ACCELERATION, Record.NACELLE_HEADING),
    *(Record.WIND_SPEED, Record.THRUST),
)
SIGNALS = tuple([record.name.lower() for record in RECORDS])


class Demodulator:
    """`filled` counts the sectors in a row that were whole; from 24 on, `resolve` is valid."""

    def __init__(self, record_count: int, azimuth_up: float) -> None:
        present = [record for record in RECORDS if record <= record_count]
        self.count, self.present = len(RECORDS), len(present)
        self.source = ([record.at for record in present] + [0] * 32)[:32]
        self.slot = ([RECORDS.index(record) for record in present] + [0] * 32)[:32]
        self.at_azimuth, self.azimuth_up = Record.AZIMUTH.at, azimuth_up
        # Averaging over a sector shrinks a sine a little; the weights give that back.
        weight = (pi / 24.0) / sin(pi / 24.0) / 12.0
        self.cosine = [weight * cos((sector + 0.5) * pi / 12.0) for sector in range(24)]
        self.sine = [weight * sin((sector + 0.5) * pi / 12.0) for sector in range(24)]
        self.gathered, self.sectors, self.durations = [0.0] * 32, [0.0] * 768, [0.0] * 24
        self.rising = [0.0] * 64
        self.last_turns = self.reached = self.gathered_s = 0.0
        self.sector, self.filled = 0, -1
        self.mean = self.cos_part = self.sin_part = 0.0

    def update(self, records: list[float], step_s: float) -> bool:
        """True if a sector closed."""
        turns = (records[self.at_azimuth] - self.azimuth_up) / (2.0 * pi)
        if not fabs(turns) < 1e6:
            return False  # the next good sample covers this one's angle too
        moved = turns - self.last_turns
        moved -= floor(moved + 0.5)
        self.last_turns = turns
        # A sample stands for the angle on both sides of it, so that no phase is lost.
        ahead = turns + 0.5 * moved - self.sector / 24.0
        end = 24.0 * (ahead - floor(ahead + 0.5))
        if not (moved > 0.0 and self.reached - 0.25 < end < 6.0):
            self.sector = int(24.0 * (turns - floor(turns)) * 0.999999999)
            self.reached = 24.0 * (turns - floor(turns)) - self.sector
            self.filled = -1  # this sector is not whole
            return False
        pace = step_s / (24.0 * moved)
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
        for sector in range(24):
            value = self.sectors[24 * signal + sector]
            mean += value
            cos_part += value * self.cosine[sector]
            sin_part += value * self.sine[sector]
        self.mean, self.cos_part, self.sin_part = mean / 24.0, cos_part, sin_part

    def resolve_smoothly(self, signal: int) -> None:
        """As `resolve`, under a triangle over two revolutions. Call it once in each.

        An acceleration's 3P dwarfs its 1P, and wanders enough to leak through a plain mean.
        """
        self.resolve(signal)
        rising_cos = rising_sin = 0.0
        for sector in range(24):
            age = (sector + 24 - self.sector) % 24
            value = self.sectors[24 * signal + sector] * (age + 0.5) / 24.0
            rising_cos += value * self.cosine[sector]
            rising_sin += value * self.sine[sector]
        self.cos_part += self.rising[2 * signal] - rising_cos
        self.sin_part += self.rising[2 * signal + 1] - rising_sin
        self.rising[2 * signal], self.rising[2 * signal + 1] = rising_cos, rising_sin

    def resolve_blades(self, first: int) -> None:
        """As `resolve`, averaged over three blades' signals, each against its own azimuth."""
        mean = cos_part = sin_part = 0.0
        for sector in range(24):
            value = (
                self.sectors[24 * first + sector]
                + self.sectors[24 * first + 24 + (sector + 16) % 24]
                + self.sectors[24 * first + 48 + (sector + 8) % 24]
            )
            mean += value
            cos_part += value * self.cosine[sector]
            sin_part += value * self.sine[sector]
        self.mean, self.cos_part, self.sin_part = mean / 72.0, cos_part / 3.0, sin_part / 3.0

    def period_s(self) -> float:
        total = 0.0
        for sector in range(24):
            total += self.durations[sector]
        return total

    def _gather(self, records: list[float], share: float, seconds: float) -> None:
        self.gathered_s += seconds
        for index in range(self.present):
            self.gathered[self.slot[index]] += share * records[self.source[index]]

    def _close_sector(self) -> None:
        for signal in range(self.count):
            value = self.gathered[signal]
            if fabs(value) < 1e12:  # otherwise the last revolution's value bridges it
                self.sectors[24 * signal + self.sector] = value
            self.gathered[signal] = 0.0
        self.durations[self.sector] = self.gathered_s
        self.gathered_s = self.reached = 0.0
        self.sector = (self.sector + 1) % 24
        self.filled = min(self.filled + 1, 1000)
