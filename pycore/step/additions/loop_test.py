"""The test signal into one control loop, and the bounds within which it may play."""

from math import cos, fabs, pi

from pycore.step.additions.experiment import Player
from pycore.step.baseline.diagram import Baseline
from pycore.step.block import Block, stored, zeros
from pycore.step.common.saturation import approach
from pycore.step.machine import Doubles
from pycore.step.safety.supervisor import PRODUCTION

PITCH, TORQUE, TILT, YAW = range(4)
NO_REGION, BELOW_RATED, ABOVE_RATED = range(3)
_CALM_S, _AVERAGING_S = 5.0, 3.0
# The chirp's shape has so many rows, evenly spread over its band, of amplitude and pace.
SHAPE_ROWS = 48
SHAPE_SIZE = 2 * SHAPE_ROWS
# The amplitude changes no faster than this share of the wanted or the present one, in a second.
_SWELL_PER_S = 0.7
# A pitch rate with this share of its limit as RMS is an oscillation.
_BUSY_SHARE = 0.75


class Bounds(Block):
    """`shaking` and `pitching` are mean squares, of the tower's acceleration and pitch's rate."""

    max_speed: float
    max_power: float
    max_shaking: float
    shaking: float = stored("shaking", 0.0)
    pitching: float = stored("pitching", 0.0)
    pitch: float = stored("pitch", 0.0)

    def are_passed(self, baseline: Baseline, step_s: float) -> bool:
        weight, speed = step_s / (_AVERAGING_S + step_s), baseline.sensors.speed
        self.shaking += weight * (baseline.loads.fore_aft * baseline.loads.fore_aft - self.shaking)
        rate = fabs(baseline.limits.collective - self.pitch) / step_s
        share = min(rate / baseline.limits.max_pitch_rate, 1.0)
        self.pitching += weight * (share * share - self.pitching)
        self.pitch = baseline.limits.collective
        return (
            speed > self.max_speed
            or speed * baseline.limits.torque > self.max_power
            or self.shaking > self.max_shaking
            or self.pitching > _BUSY_SHARE * _BUSY_SHARE
            or baseline.sensors.speed_gap_s > 0.1
        )


class LoopTest(Block):
    """Adds `signal` to the demand of one `loop`. The `shape` goes by the chirp's `place`.

    It plays only in one `region`, which for the torque is the first that it meets. A bound that is
    passed counts among the `alarms`. The test's own `speed_swing` is no gust, so the pitch loop's
    boost begins that much later.
    """

    enabled: bool
    loop: int
    least_pitch: float
    rated_torque: float
    boost_from: float
    speed_swing: float
    most_alarms: int
    column: int

    player: Player = stored("")
    bounds: Bounds = stored("bounds")
    region: int = stored("region", NO_REGION)
    calm_s: float = stored("calm_s", 0.0)
    alarmed: bool = stored("alarmed", False)
    alarms: int = stored("alarms", 0)
    shape: list[float] = stored("shape", zeros(SHAPE_SIZE))
    amplitude: float = stored("amplitude", 0.0)
    signal: float = 0.0
    torque: float = 0.0
    pitch: list[float] = zeros(3)

    def update(self, baseline: Baseline, step_s: float) -> None:
        self.alarmed = self.bounds.are_passed(baseline, step_s)
        if self.alarmed and self.player.playing:
            self.alarms += 1
        region = self._region(baseline)
        if self.region == NO_REGION:
            self.region = region if self.loop == TORQUE else ABOVE_RATED
        is_fit = region == self.region and region != NO_REGION and not self.alarmed
        self.calm_s = self.calm_s + step_s if is_fit else 0.0
        allowed = self.calm_s >= _CALM_S and self.alarms < self.most_alarms
        self._follow_shape(step_s)
        amplitude = self.amplitude
        if self.loop == TORQUE:
            amplitude = min(amplitude, 0.25 * baseline.limits.torque)
        self.signal = self.player.update(amplitude, allowed, self.alarmed, step_s)
        baseline.scheduled_pitch.boost_from = self.boost_from + self.player.level * self.speed_swing
        self.torque = self.signal if self.loop == TORQUE else 0.0
        for blade in range(3):
            self.pitch[blade] = self.signal * _share(self.loop, blade, baseline.loads.azimuth)

    def _follow_shape(self, step_s: float) -> None:
        place = self.player.chirp.place() * (SHAPE_ROWS - 1)
        row = int(min(place, SHAPE_ROWS - 2.0))
        wanted = (row + 1 - place) * self.shape[2 * row] + (place - row) * self.shape[2 * row + 2]
        swell = _SWELL_PER_S * step_s * max(wanted, self.amplitude)
        self.amplitude = approach(self.amplitude, wanted, swell)
        self.player.chirp.pace = self.shape[2 * row + 1]

    def _region(self, baseline: Baseline) -> int:
        load = (baseline.limits.torque - self.torque) / self.rated_torque
        is_blind = self.loop >= TILT and baseline.loads.azimuth_gap_s > 0.5
        if baseline.supervisor.state != PRODUCTION or load < 0.1 or is_blind:
            return NO_REGION
        if load < 0.8:
            return BELOW_RATED
        return ABOVE_RATED if baseline.limits.collective > self.least_pitch else NO_REGION

    def log(self, row: Doubles, baseline: Baseline) -> None:
        """As `loop_signals` lists them. The demands are those after the limits."""
        row[self.column] = self.signal
        row[self.column + 1] = _demand(self.loop, baseline)
        if self.loop >= TILT:
            row[self.column + 2] = _demand(TILT + YAW - self.loop, baseline)


def _share(loop: int, blade: int, azimuth: float) -> float:
    """Tilt pitches the blade at the top most, and yaw the one a quarter turn later."""
    if loop < TILT:
        return 1.0 if loop == PITCH else 0.0
    return cos(azimuth + 2.0 * pi * blade / 3.0 - (0.5 * pi if loop == YAW else 0.0))


def _demand(loop: int, baseline: Baseline) -> float:
    if loop == TORQUE:
        return baseline.limits.torque
    total = 0.0
    for blade in range(3):
        total += baseline.limits.pitch[blade] * _share(loop, blade, baseline.loads.azimuth)
    return total * (1.0 if loop == PITCH else 2.0) / 3.0
