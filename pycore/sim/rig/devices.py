"""Models of imperfect sensors, the converter, the pitch drives and a host's manoeuvres."""

from __future__ import annotations

from math import inf, radians
from typing import Any

import cython
import numpy as np

if not cython.compiled:
    from math import exp

    from pycore.buffers import doubles


class Delays:
    """Delay lines. A fraction of a step is interpolated."""

    def __init__(self, lag_steps: Any) -> None:
        lags = np.append(lag_steps, 0.0)
        self.length = int(lags.max()) + 2
        self.buffers = lags, np.zeros(len(lags) * self.length)
        self.lag, self.history = doubles(self.buffers[0]), doubles(self.buffers[1])
        self.head = 0
        self.primed = False

    def delayed(self, line: int, sample: float) -> float:
        past = self.history + line * self.length
        for index in range(0 if self.primed else self.length):
            past[index] = sample
        past[self.head] = sample
        whole = int(self.lag[line])
        newer = past[(self.head + self.length - whole) % self.length]
        older = past[(self.head + self.length - whole - 1) % self.length]
        return float(newer + (self.lag[line] - whole) * (older - newer))

    def tick(self) -> None:
        self.head = (self.head + 1) % self.length
        self.primed = True


class Instruments:
    """`settings` has a row for each sensor: record index, gain, bias, noise SD, delay in steps."""

    def __init__(self, settings: Any, seed: int) -> None:
        self.count = len(settings)
        self.delays = Delays([row[4] for row in settings])
        noise = np.random.default_rng(seed).standard_normal(65536)
        self.buffers = np.append(settings, 0.0), (noise - noise.mean()) / noise.std()
        self.settings, self.noise = doubles(self.buffers[0]), doubles(self.buffers[1])
        # Knuth's MMIX generator picks from that table.
        self.state, self.multiplier = seed, 6364136223846793005

    def distort(self, records: list[float]) -> None:
        for sensor in range(self.count):
            row = self.settings + 5 * sensor
            record = int(row[0])
            self.state = self.state * self.multiplier + 1
            reading = self.delays.delayed(sensor, records[record])
            records[record] = row[1] * reading + row[2] + row[3] * self.noise[self.state >> 48]
        self.delays.tick()


class Converter:
    """A delay, then a first-order lag. Gives the mean torque over the coming step."""

    def __init__(self, delay_s: float, lag_s: float, step_s: float) -> None:
        self.delays = Delays([delay_s / step_s])
        self.weight = 1.0 - exp(-step_s / lag_s) if lag_s else 1.0
        self.share = 1.0 - self.weight * lag_s / step_s
        self.torque = 0.0
        self.started = False

    def follow(self, demand: float) -> float:
        if not self.started:
            self.torque, self.started = demand, True
        error = self.delays.delayed(0, demand) - self.torque
        self.delays.tick()
        mean = self.torque + self.share * error
        self.torque += self.weight * error
        return mean


class PitchDrives:
    """A delay, then second-order servos with a rate limit. A frequency of zero makes them ideal."""

    def __init__(
        self, delay_s: float, frequency: float, damping: float, max_rate: float, step_s: float
    ) -> None:
        self.delays = Delays([delay_s / step_s] * 3)
        self.frequency, self.damping, self.max_rate = frequency, damping, max_rate
        self.substeps = int(10.0 * frequency * max(damping, 1.0) * step_s) + 1
        self.step_s = step_s / self.substeps
        self.angle, self.rate = [0.0] * 3, [0.0] * 3

    def follow(self, blade: int, demand: float) -> float:
        demand = self.delays.delayed(blade, demand)
        for _substep in range(self.substeps):
            error = demand - self.angle[blade]
            rate = error / self.step_s
            if self.frequency > 0.0:
                pull = self.frequency * error - 2.0 * self.damping * self.rate[blade]
                rate = self.rate[blade] + self.step_s * self.frequency * pull
            self.rate[blade] = min(max(-self.max_rate, rate), self.max_rate)
            self.angle[blade] += self.step_s * self.rate[blade]
        return self.angle[blade]

    def run_away(self, blade: int, target: float, rate: float) -> float:
        """Deaf to any demand. At a rate of zero the blade is stuck."""
        reach = rate * self.step_s * self.substeps
        self.angle[blade] += min(max(-reach, target - self.angle[blade]), reach)
        self.rate[blade] = 0.0
        return self.angle[blade]


class Manoeuvres:
    """`host` is a case's `Host`. What it leaves out happens at an infinite time."""

    def __init__(self, host: Any, step_s: float) -> None:
        self.feather = radians(90.0)
        self.release_s = -inf if host.release_at_s is None else host.release_at_s
        self.feather_s = inf if host.feather_at_s is None else host.feather_at_s
        self.off_s = inf if host.generator_off_at_s is None else host.generator_off_at_s
        self.brake_s = inf if host.brake_at_s is None else host.brake_at_s
        self.release_rate = radians(host.release_rate_deg_s)
        self.feather_step = radians(host.feather_rate_deg_s) * step_s
        self.allowed_error = radians(host.feather_at_pitch_error_deg or inf)
        self.last = [0.0] * 3

    def pitch(self, blade: int, demand: float, angle: float, time_s: float) -> float:
        """What the drive of a blade at `angle` is asked for, in place of `demand`."""
        if time_s >= self.feather_s:
            self.last[blade] = min(self.last[blade] + self.feather_step, self.feather)
            return self.last[blade]
        if max(angle - self.last[blade], self.last[blade] - angle) > self.allowed_error:
            self.feather_s = time_s + 1e-3  # from the next step, for all blades alike
        floor = self.feather - self.release_rate * max(time_s - self.release_s, 0.0)
        self.last[blade] = floor if floor > demand else demand
        return self.last[blade]
