"""Runs the library on a configuration's text in the current folder, and measures what it does."""

import json
import tomllib
from collections.abc import Callable
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pytest
from helpers import FIXTURES, RATED_SPEED, Bench, simulate

from pycore.logs.reader import read_log
from pycore.sim.open_loop import records_of
from pycore.step.host.records import PITCHES, Record

# The pitch stays where it starts, so that what is added to it can be seen.
HELD_PITCH = 'pitch = {law = "table", gains = [[0, 0, 1e-9, 0.01, 1e-8]]}\n'
_WIDTH = 170


class Effect(NamedTuple):
    """With the TOML line `setting` and the lines `given`, `measure` must find `expected`."""

    setting: str
    measure: Callable[[str], object]
    expected: object
    given: str = ""

    @property
    def key(self):
        return self.setting.partition(" = ")[0]


def near(value, share=0.01):
    return pytest.approx(value, rel=share)


def at_time(time_s):
    return pytest.approx(time_s, abs=0.15)


class Curve(NamedTuple):
    time: np.ndarray
    values: np.ndarray

    def at(self, time_s):
        return np.interp(time_s, self.time, self.values)

    def slope(self, from_s, to_s):
        return (self.at(to_s) - self.at(from_s)) / (to_s - from_s)

    def since(self, time_s):
        return Curve(self.time[self.time >= time_s], self.values[self.time >= time_s])

    def phasor(self, rad_s):
        """Of a cosine at that frequency, over the second half."""
        time, values = self.since(self.time[-1] / 2)
        basis = np.column_stack([np.cos(rad_s * time), -np.sin(rad_s * time), 0 * time + 1])
        return complex(*np.linalg.lstsq(basis, values)[0][:2])

    @property
    def last(self):
        return self.values[-1]

    @property
    def peak(self):
        return np.abs(self.values).max()

    @property
    def steepest(self):
        return np.abs(np.diff(self.values) / np.diff(self.time)).max()

    @property
    def moving_s(self):
        """The first and the last time at which it is not what it was at the start."""
        times = self.time[np.abs(self.values - self.values[0]) > 1e-5]
        return (times[0], times[-1]) if len(times) else (None, None)

    @property
    def time_constant_s(self):
        share = (self.values - self.values[0]) / (self.last - self.values[0])
        return self.time[np.argmax(share > 1 - 1 / np.e)] - self.time[0]


class Run:
    """The records after each call. Angles are in degrees."""

    def __init__(self, rows):
        self._rows = rows
        self.torque, self.pitch = self.record(47), self.record(45, 180 / np.pi)
        self.blade_1, self.yaw_rate = self.record(42, 180 / np.pi), self.record(48, 180 / np.pi)
        self.damper_torque, self.test_torque = self.record(166), self.record(167)

    def record(self, number, scale=1.0):
        return Curve(self._rows[:, 1], scale * self._rows[:, number - 1])

    def logged(self, name):
        log = read_log(Path("bench.pydiscon.out"))
        return Curve(log.time, log[name])

    @cached_property
    def _findings(self):
        return json.loads(Path("bench.pydiscon.json").read_text())

    @property
    def results(self):
        return self._findings["results"]

    def when(self, words):
        """The time of the first message with them."""
        said = (one["time_s"] for one in self._findings["messages"] if words in one["text"])
        return next(said, None)


def drive(
    config, seconds, speed=RATED_SPEED, pitch_deg=0.0, step_s=0.02, follow=range(3), **signals
):
    """Each blade follows its demand. A signal is a number, or a function of the times."""
    host = Bench(Path.cwd(), config, step_s, np.radians(pitch_deg))
    rows = np.tile(host.records[:_WIDTH], (round(seconds / step_s) + 1, 1))
    rows[:, 1] = step_s * np.arange(len(rows))
    return _play(host, rows, follow, generator_speed=speed, **signals)


def replay(config, name, **signals):
    """One of OpenFAST's recordings, with `signals` in place of its own."""
    log = read_log(FIXTURES / f"{name}.outb")
    return _play(Bench(Path.cwd(), config, log.step_s), records_of(log, _WIDTH), (), **signals)


def _play(host, rows, follow, before_end=lambda: None, **signals):
    for name, value in signals.items():
        number = int(name[7:]) if name.startswith("record_") else Record[name.upper()].value
        rows[:, number - 1] = value(rows[:, 1].astype(float)) if callable(value) else value
    records = host.records
    try:
        for count, row in enumerate(rows):
            for blade in follow if count else ():
                row[PITCHES[blade].at] = records[41 + blade]
            records[:_WIDTH] = row
            host.library.call(records, min(count, 1))
            row[:] = records[:_WIDTH]
    finally:
        before_end()
        host.close()
    return Run(rows.astype(float))


def closed_loop(config, duration_s, wind, **tables):
    settings = {"settings": tomllib.loads(config)}
    return simulate(Path.cwd(), duration_s=duration_s, wind=wind, controller=settings, **tables)


def step(before, after, at_s=1.0):
    return lambda time: np.where(time < at_s, before, after)


def ramp(start, rate, from_s=0.0):
    return lambda time: start + rate * np.maximum(time - from_s, 0)


def sine(mean, amplitude, rad_s, phase=0.0):
    return lambda time: mean + amplitude * np.cos(rad_s * time + phase)
