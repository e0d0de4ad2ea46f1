"""What a log shows of its turbine, whatever the azimuth's zero and direction and the blades' order.

The rotor's angle is taken from the integral of its speed. The azimuth only sets that integral's
scale, so an encoder's wild and held samples do no harm.
"""

from dataclasses import dataclass

import numpy as np

from pycore.arrays import Complexes, Floats
from pycore.logs.log import Log

MINUTE_S = 60.0
# The work on a long log is bounded by taking the part in which the rotor turns fastest.
_STRETCH_MINUTES = 20
_SAMPLES_A_BLOCK = 120
_LEAST_TURNS = 1.0
# Of the azimuth with the speed's integral; a frozen or scrambled one has far less.
_LEAST_COHERENCE = 0.8
_LEAST_SAMPLES_A_TURN = 8


def by_block(log: Log, name: str, block_s: float = MINUTE_S) -> Floats | None:
    """The signal's median in each whole block of time; NaN where it has a gap."""
    rows = max(round(block_s / log.step_s), 1)
    if name not in log.signals or len(log.time) < rows:
        return None
    blocks = log.signals[name][: len(log.time) // rows * rows].reshape(-1, rows)
    return np.asarray(np.median(blocks[:, :: max(rows // _SAMPLES_A_BLOCK, 1)], axis=1), float)


@dataclass(frozen=True)
class Rotation:
    """`angle_rad` is the rotor's at each row of `log`; it rises from an arbitrary zero.

    `ratio` is the logged speed over the azimuth's rate: for the generator's, the gear ratio.
    """

    log: Log
    ratio: float
    angle_rad: Floats

    def turns(self) -> list[slice]:
        """The rows of each whole turn."""
        count = np.floor(np.maximum.accumulate(self.angle_rad) / (2 * np.pi))
        starts = np.append(0, np.flatnonzero(np.diff(count)) + 1).tolist()
        whole = map(slice, starts[:-1], starts[1:])
        return [rows for rows in whole if rows.stop - rows.start >= _LEAST_SAMPLES_A_TURN]

    def once_a_turn(self, name: str) -> Complexes | None:
        """For each turn, the z with which the signal is its mean + Re(z · exp(j · angle))."""
        values, turns = self.log.optional(name), self.turns()
        if values is None or not turns:
            return None
        turn_s = self.log.step_s * min(rows.stop - rows.start for rows in turns)
        if self.log.sample_step_s(name) * _LEAST_SAMPLES_A_TURN > turn_s:
            return None
        # Summed over angle and not time, so that a rotor which lingers does not weigh in more.
        widths = np.gradient(self.angle_rad)
        weights = np.exp(-1j * self.angle_rad) * widths / np.pi
        return np.array(
            [
                (values[rows] - values[rows] @ widths[rows] / widths[rows].sum()) @ weights[rows]
                for rows in turns
            ]
        )


def rotation_of(log: Log, speed_name: str = "generator_speed") -> Rotation | None:
    """None unless the rotor makes a turn, and azimuth and speed tell the same story."""
    log = _fastest_stretch(log, speed_name)
    speed, azimuth = log.optional(speed_name), log.optional("azimuth")
    if speed is None or azimuth is None:
        return None
    travel = np.cumsum(speed) * log.step_s
    travel *= np.sign(travel[-1])
    pointer, rate, lag = np.exp(1j * azimuth), 0.0, 1
    # Each longer lag sharpens the rate, which the shorter ones have brought within half a turn.
    while lag < len(travel) / 2:
        moved = travel[lag:] - travel[:-lag]
        slip = pointer[lag:] * pointer[:-lag].conj() * np.exp(-1j * rate * moved)
        if (weight := np.abs(moved).sum()) > 0:
            rate += float(np.angle(slip @ np.abs(moved)) * weight / (moved @ np.abs(moved) or 1))
        lag *= 3
    coherence = abs(np.mean(pointer * np.exp(-1j * rate * travel)))
    angle_rad = abs(rate) * (travel - travel[0])
    if angle_rad[-1] < 2 * np.pi * _LEAST_TURNS or coherence < _LEAST_COHERENCE:
        return None
    return Rotation(log, 1 / abs(rate), angle_rad)


def gravity_moment_nm(rotation: Rotation) -> float | None:
    """The amplitude of the in-plane root moment at 1P, on the middle one of the blades."""
    swings = [rotation.once_a_turn(f"root_in_plane_{blade}") for blade in (1, 2, 3)]
    found = [np.median(np.abs(swing)) for swing in swings if swing is not None]
    return float(np.median(found)) if found else None


def _fastest_stretch(log: Log, speed_name: str) -> Log:
    speeds = by_block(log, speed_name)
    if speeds is None or len(speeds) <= _STRETCH_MINUTES:
        return log
    sums = np.convolve(np.abs(speeds), np.ones(_STRETCH_MINUTES), "valid")
    start_s = log.time[0] + MINUTE_S * np.argmax(np.nan_to_num(sums))
    return log.between(start_s, start_s + MINUTE_S * _STRETCH_MINUTES)
