"""Corrects azimuth and root moments for the monitors, as the calibration has found them."""

from math import cos, fabs, floor, pi, sin
from typing import Any

import numpy as np

from pycore.signals import DEMODULATED
from pycore.step.block import Block, stored
from pycore.step.host.records import PITCH_AT, Record, record_at
from pycore.step.machine import FFI, Records

# A correction is one row. A direction of zero corrects nothing. `_PER_SPEED` is the rotor's speed
# over the generator's, or zero for no smoothing. Each blade then has two rows of three: the true
# edge and flap moments from the edge reading, the flap reading, and one. Gauges that are not
# `_PITCHING` with the blade read in plane and out of plane.
_DIRECTION, _ZERO, _PER_SPEED, _SWAPPED, _HAS_GAUGES, _PITCHING, _GAUGES = range(7)
NO_CORRECTION = (0.0,) * (_GAUGES + 18)

_COPIED_AT = tuple(map(record_at, DEMODULATED))
_IN_PLANE_AT, _OUT_OF_PLANE_AT = Record.ROOT_IN_PLANE_1.at, Record.ROOT_OUT_OF_PLANE_1.at
# The smoothed azimuth closes this share of its distance from the reading for each rad turned.
_PULL = 0.08
_WILD_RAD, _LOST_S = 0.2, 1.0


class Calibrator(Block):
    """`angle` is the smoothed reading, and `astray_s` how long readings have been far from it."""

    record_count: int
    corrected: Records
    correction: list[float] = stored("correction", list(NO_CORRECTION))
    angle: float = stored("angle", 0.0)
    astray_s: float = stored("astray_s", _LOST_S)

    def __init__(self, record_count: int, correction: list[float] | None = None) -> None:
        self.record_count, self.corrected = record_count, FFI.new("float[]", max(Record))
        self.correction = list(correction or NO_CORRECTION)

    def update(self, records: Records, step_s: float) -> Records:
        """The records that the monitors are to read. The host's stay as they are."""
        if self.correction[_DIRECTION] == 0.0:
            return records
        for index in range(len(_COPIED_AT)):
            if _COPIED_AT[index] < self.record_count:
                self.corrected[_COPIED_AT[index]] = records[_COPIED_AT[index]]
        reading = self.correction[_DIRECTION] * records[Record.AZIMUTH.at]
        if self.correction[_PER_SPEED] > 0.0:
            turned = self.correction[_PER_SPEED] * records[Record.GENERATOR_SPEED.at] * step_s
            reading = self._smoothed(reading, turned, step_s)
        self.corrected[Record.AZIMUTH.at] = reading + self.correction[_ZERO]
        if self.correction[_HAS_GAUGES]:
            for blade in range(3):
                own = (3 - blade) % 3 if self.correction[_SWAPPED] else blade
                self._correct_blade(records, blade, own)
        return self.corrected

    def _smoothed(self, reading: float, turned: float, step_s: float) -> float:
        """The speed carries it through a turn, so that an encoder's own pattern stays out."""
        if fabs(turned) < 1.0:
            self.angle += turned
        apart = reading - self.angle
        if not fabs(apart) < 1e6:
            return self.angle
        apart -= 2.0 * pi * floor(apart / (2.0 * pi) + 0.5)
        self.astray_s = self.astray_s + step_s if fabs(apart) > _WILD_RAD else 0.0
        if self.astray_s >= _LOST_S:
            self.angle += apart
        elif self.astray_s == 0.0 and fabs(turned) < 1.0:
            self.angle += _PULL * fabs(turned) * apart
        self.angle -= 2.0 * pi * floor(self.angle / (2.0 * pi))
        return self.angle

    def _correct_blade(self, records: Records, blade: int, own: int) -> None:
        """`own` is the host's number for it."""
        pitch = float(records[PITCH_AT[own]])
        self.corrected[PITCH_AT[blade]] = pitch
        pitch = pitch if self.correction[_PITCHING] and fabs(pitch) < 10.0 else 0.0
        cosine, sine = cos(pitch), sin(pitch)
        along, out = float(records[_IN_PLANE_AT + own]), float(records[_OUT_OF_PLANE_AT + own])
        edge, flap = along * cosine - out * sine, out * cosine + along * sine
        at = _GAUGES + 6 * blade
        edge, flap = self._true(at, edge, flap), self._true(at + 3, edge, flap)
        # A gauge that is dead must still look so.
        self.corrected[_IN_PLANE_AT + blade] = edge * cosine + flap * sine if along else 0.0
        self.corrected[_OUT_OF_PLANE_AT + blade] = flap * cosine - edge * sine if out else 0.0

    def _true(self, at: int, edge: float, flap: float) -> float:
        return self.correction[at] * edge + self.correction[at + 1] * flap + self.correction[at + 2]


def correction_of(
    direction: int, zero_rad: float, per_speed: float, swapped: bool, gauges: Any, pitching: bool
) -> list[float]:
    """`gauges` is blade × 2 × 3, or None."""
    head = direction, zero_rad, per_speed, swapped, gauges is not None, pitching
    return [
        *map(float, head),
        *np.broadcast_to(0.0 if gauges is None else gauges, (3, 2, 3)).ravel().tolist(),
    ]


def without_smoothing(correction: list[float]) -> list[float]:
    return [0.0 if at == _PER_SPEED else value for at, value in enumerate(correction)]


def is_another(before: list[float], after: list[float], zero_rad: float, gain: float) -> bool:
    """Whether two corrections differ in kind, or by more than these in zero or in a gain."""
    first, second = np.array(before), np.array(after)
    kinds = [_DIRECTION, _PER_SPEED, _SWAPPED, _HAS_GAUGES, _PITCHING]
    gains = (second - first)[_GAUGES:].reshape(6, 3)[:, :2]
    return bool(
        (np.sign(first[kinds]) != np.sign(second[kinds])).any()
        or abs(np.angle(np.exp(1j * (second[_ZERO] - first[_ZERO])))) > zero_rad
        or np.abs(gains).max() > gain
    )
