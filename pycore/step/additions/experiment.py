"""Test signals, and the drivetrain's on generator torque with the conditions for it."""

from math import exp, fabs, floor, log, pi, sin

from pycore.step.block import Block, stored
from pycore.step.common.filters import LowPass
from pycore.step.common.saturation import approach
from pycore.step.safety.sensors import Sensors


class Chirp(Block):
    """A unit sine that sweeps up and down, with no jump in phase.

    At a steady `pace` it spends equally long in each octave.
    """

    low_hz: float
    log_span: float
    sweep_s: float
    pace: float = 1.0
    phase: float = stored("phase", 0.0)  # in turns
    position: float = stored("position", 0.0)  # 0 to 1 on the way up, 1 to 2 on the way down

    def __init__(self, low_hz: float, high_hz: float, sweep_s: float) -> None:
        self.low_hz, self.log_span, self.sweep_s = low_hz, log(high_hz / low_hz), sweep_s

    def update(self, step_s: float) -> float:
        self.position += self.pace * step_s / self.sweep_s
        self.position -= 2.0 * floor(0.5 * self.position)
        self.phase += step_s * self.low_hz * exp(self.log_span * self.place())
        self.phase -= floor(self.phase)
        return sin(2.0 * pi * self.phase)

    def place(self) -> float:
        """In the band, from 0 to 1."""
        return 1.0 - fabs(self.position - 1.0)


class Prbs(Block):
    """The maximum-length sequence of x¹⁵ + x¹⁴ + 1 as ±1, rounded off to fit a slew limit."""

    bit_s: float
    register: int = stored("register", 0x4A81)  # any but zero; a lone bit opens with a long run
    held_s: float = stored("held_s", 0.0)
    first: LowPass = stored("first")
    second: LowPass = stored("second")

    def __init__(self, high_hz: float) -> None:
        self.bit_s = 0.5 / high_hz
        self.first, self.second = LowPass(3.0 * pi * high_hz), LowPass(3.0 * pi * high_hz)

    def retime(self, step_s: float) -> None:
        self.first.retime(step_s)
        self.second.retime(step_s)

    def update(self, step_s: float) -> float:
        self.held_s += step_s
        # Bits last whole steps but vary in length, which fills the spectrum's nulls.
        if self.held_s >= self.bit_s:
            self.held_s = min(self.held_s - self.bit_s, self.bit_s)
            feedback = ((self.register >> 14) ^ (self.register >> 13)) & 1
            self.register = ((self.register << 1) | feedback) & 0x7FFF
        return self.second.update(self.first.update(1.0 if self.register & 1 else -1.0))


class Gate(Block):
    """Open once wind, speed and load have been fit for five seconds.

    `alarmed` marks the reasons that call for a quick exit: overspeed, load or a bad sensor.
    """

    min_wind: float
    max_wind: float
    min_speed: float
    max_speed: float
    min_torque: float
    max_shaft_torque: float

    wind: LowPass = stored("wind", LowPass(1.0 / 60.0))
    calm_s: float = stored("calm_s", 0.0)
    alarmed: bool = stored("alarmed", False)

    def update(self, sensors: Sensors, torque: float, step_s: float) -> bool:
        if self.wind.output == 0.0:
            self.wind.output = sensors.wind
        wind = self.wind.update(sensors.wind)
        self.alarmed = (
            sensors.speed > self.max_speed
            or max(fabs(sensors.shaft_torque), torque) > self.max_shaft_torque
            or sensors.speed_gap_s > 0.1
        )
        fit = (
            (wind == 0.0 or self.min_wind <= wind <= self.max_wind)  # zero: no anemometer
            and sensors.speed >= self.min_speed
            and torque >= self.min_torque
        )
        self.calm_s = self.calm_s + step_s if fit and not self.alarmed else 0.0
        return self.calm_s >= 5.0


class Player(Block):
    """Plays for `remaining_s` in all, and fades out whenever it is not allowed to."""

    use_prbs: bool
    chirp: Chirp = stored("chirp")
    prbs: Prbs = stored("prbs")

    remaining_s: float = stored("remaining_s", 0.0)
    level: float = stored("level", 0.0)
    playing: bool = stored("playing", False)

    def update(self, amplitude: float, allowed: bool, hurried: bool, step_s: float) -> float:
        self.playing = allowed and self.remaining_s > 0.0
        if self.playing:
            self.remaining_s = max(self.remaining_s - step_s, 0.0)
        elif self.level == 0.0:
            return 0.0
        fade_s = 0.4 if hurried else 2.0
        self.level = approach(self.level, 1.0 if self.playing else 0.0, step_s / fade_s)
        envelope = self.level * self.level * (3.0 - 2.0 * self.level)
        signal = self.prbs.update(step_s) if self.use_prbs else self.chirp.update(step_s)
        return amplitude * envelope * signal


class Experiment(Block):
    """The drivetrain's test, which pauses whenever the gate closes."""

    enabled: bool
    amplitude: float
    player: Player = stored("")
    gate: Gate = stored("gate")

    torque: float = stored("torque", 0.0)
    aborts: int = stored("aborts", 0)

    def retime(self, step_s: float) -> None:
        self.player.prbs.retime(step_s)
        self.gate.wind.retime(step_s)

    def update(self, sensors: Sensors, torque: float, stopping: bool, step_s: float) -> float:
        """The test torque, given the `torque` of the baseline law."""
        if not self.enabled:
            return 0.0
        allowed = self.gate.update(sensors, torque, step_s) and not stopping
        if self.player.playing and self.gate.alarmed:
            self.aborts += 1
        amplitude = min(self.amplitude, 0.2 * torque)
        self.torque = self.player.update(amplitude, allowed, self.gate.alarmed or stopping, step_s)
        return self.torque
