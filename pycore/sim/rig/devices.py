"""Models of imperfect sensors, the converter and the pitch drives."""

from __future__ import annotations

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
    """Second-order servos with a rate limit. A frequency of zero makes them ideal."""

    def __init__(self, frequency: float, damping: float, max_rate: float, step_s: float) -> None:
        self.frequency, self.damping, self.max_rate = frequency, damping, max_rate
        self.substeps = int(10.0 * frequency * max(damping, 1.0) * step_s) + 1
        self.step_s = step_s / self.substeps
        self.angle, self.rate = [0.0] * 3, [0.0] * 3

    def follow(self, blade: int, demand: float) -> float:
        for _substep in range(self.substeps):
            error = demand - self.angle[blade]
            rate = error / self.step_s
            if self.frequency > 0.0:
                pull = self.frequency * error - 2.0 * self.damping * self.rate[blade]
                rate = self.rate[blade] + self.step_s * self.frequency * pull
            self.rate[blade] = min(max(-self.max_rate, rate), self.max_rate)
            self.angle[blade] += self.step_s * self.rate[blade]
        return self.angle[blade]
