"""Plays recorded steps to the monitors."""

import numpy as np

from pycore.arrays import Floats
from pycore.step.block import Block, compiled
from pycore.step.machine import FFI, Records
from pycore.step.monitors.diagram import Monitors


class Playback(Block):
    monitors: Monitors
    records: Records
    steps: int
    width: int

    def run(self, start_s: float, step_s: float) -> None:
        for step in range(self.steps):
            records = self.records + step * self.width  # type: ignore[operator]
            self.monitors.update(records, start_s + step * step_s, step_s)


def play(monitors: Monitors, records: Floats, start_s: float, step_s: float) -> None:
    """`records` holds the host's array at each step, one a row."""
    steps, width = records.shape
    pointer = FFI.from_buffer("float[]", np.ascontiguousarray(records, np.float32))
    playback = Playback(monitors=monitors, records=pointer, steps=steps, width=width)
    compiled(playback).run(start_s, step_s)
