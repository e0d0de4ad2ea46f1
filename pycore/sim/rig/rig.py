"""Calls a DISCON library through sensors and actuators, with their faults."""

from __future__ import annotations

from typing import Any

import cython

from pycore.step.block import compiled, entry_point
from pycore.step.host.library_call import LibraryCall
from pycore.step.host.records import PITCH_DEMANDS, PITCHES, Record

if not cython.compiled:
    from collections.abc import Callable
    from math import cos, pi, sin

    from pycore.sim.rig.devices import Converter, Instruments, Manoeuvres, PitchDrives

    Entry = Callable[[Any, list[float]], int]


class Rig:
    """`library` is a `Library`. After a call, `torque` and `pitch` are what the turbine gets.

    `gauges` are the instruments that turn with the blades. A drive whose `seized_rate` is not
    negative makes for `seized_to`, whatever it is asked.
    """

    def __init__(
        self,
        library: Any,
        instruments: Instruments,
        gauges: Instruments,
        converter: Converter,
        drives: PitchDrives,
        host: Manoeuvres,
    ) -> None:
        self.library_call = compiled(LibraryCall(library))
        entry, block = entry_point(self.library_call)
        self.entry: Entry = cython.cast(Entry, cython.cast(cython.size_t, entry))
        self.block = cython.cast(cython.p_void, cython.cast(cython.size_t, block))
        self.instruments, self.converter, self.drives = instruments, converter, drives
        self.gauges, self.at_in_plane = gauges, Record.ROOT_IN_PLANE_1.at
        self.at_out_of_plane = Record.ROOT_OUT_OF_PLANE_1.at
        self.at_time, self.at_azimuth = Record.TIME.at, Record.AZIMUTH.at
        self.cyclic = [0.0, 0.0]
        self.at_individual = Record.INDIVIDUAL_PITCH.at
        self.at_collective = Record.PITCH_DEMAND.at
        self.at_torque_demand = Record.TORQUE_DEMAND.at
        self.at_pitch = [record.at for record in PITCHES]
        self.at_pitch_demand = [record.at for record in PITCH_DEMANDS]
        self.pitch, self.pitch_error, self.applied_error = [0.0] * 3, [0.0] * 3, [0.0] * 3
        self.host, self.at_contactor, self.at_brake = host, Record.CONTACTOR.at, Record.BRAKE.at
        self.seized_to, self.seized_rate, self.grid_lost = [0.0] * 3, [-1.0] * 3, False
        self.demands = [0.0] * 5
        self.torque = self.time_s = self.wake_s = 0.0
        self.outcome = 0
        self.started = False

    def call(self, records: list[float]) -> int:
        """Returns the library's aviFAIL."""
        self._measure(records)
        self.outcome = self.entry(self.block, records)
        self._actuate(records)
        return self.outcome

    def addresses(self) -> tuple[int, int]:
        """Of the C function `step`, and of the first argument to give it."""
        return (
            cython.cast(cython.size_t, cython.cast(cython.p_void, step)),
            cython.cast(cython.size_t, cython.cast(cython.p_void, self)),
        )

    def _measure(self, records: list[float]) -> None:
        self.time_s = records[self.at_time]
        for index in range(3):
            if not self.started:
                self.applied_error[index] = self.pitch_error[index]
                self.drives.angle[index] = records[self.at_pitch[index]] - self.pitch_error[index]
                self.host.last[index] = self.drives.angle[index]
            records[self.at_pitch[index]] -= self.applied_error[index]
            records[self.at_pitch_demand[index]] = self.demands[index]
        # A library may read back its own last demands.
        records[self.at_collective] = self.demands[3]
        records[self.at_torque_demand] = self.demands[4]
        self.started = True
        if self.gauges.count:
            self._turn_roots(records, 1.0)
            self.gauges.distort(records)
            self._turn_roots(records, -1.0)
        self.instruments.distort(records)

    def _turn_roots(self, records: list[float], sign: float) -> None:
        """Into the blade's frame, or back."""
        for blade in range(3):
            pitch = sign * records[self.at_pitch[blade]]
            along, out = records[self.at_in_plane + blade], records[self.at_out_of_plane + blade]
            records[self.at_in_plane + blade] = along * cos(pitch) - out * sin(pitch)
            records[self.at_out_of_plane + blade] = out * cos(pitch) + along * sin(pitch)

    def _actuate(self, records: list[float]) -> None:
        self.demands[3] = records[self.at_collective]
        self.demands[4] = records[self.at_torque_demand]
        for blade in range(3):
            self.demands[blade] = records[self.at_pitch_demand[blade]]
            demand = self.demands[blade if records[self.at_individual] > 0.5 else 3]
            if self.cyclic[0] != 0.0 or self.cyclic[1] != 0.0:
                azimuth = records[self.at_azimuth] + blade * 2.0 * pi / 3.0
                demand += self.cyclic[0] * cos(azimuth) + self.cyclic[1] * sin(azimuth)
            self.applied_error[blade] = self.pitch_error[blade]
            demand = self.host.pitch(blade, demand, self.drives.angle[blade], self.time_s)
            if self.seized_rate[blade] < 0.0:
                angle = self.drives.follow(blade, demand)
            else:
                angle = self.drives.run_away(blade, self.seized_to[blade], self.seized_rate[blade])
            self.pitch[blade] = angle + self.pitch_error[blade]
            records[self.at_pitch_demand[blade]] = self.pitch[blade]
        self.drives.delays.tick()
        records[self.at_collective] = (self.pitch[0] + self.pitch[1] + self.pitch[2]) / 3.0
        self.torque = self.converter.follow(self.demands[4])
        if self.grid_lost or records[self.at_contactor] < 0.5 or self.time_s >= self.host.off_s:
            self.torque = 0.0
        records[self.at_torque_demand] = self.torque
        if self.time_s >= self.host.brake_s:
            records[self.at_brake] = 1.0


def step(block: Any, records: list[float]) -> int:
    """What the shim calls when the rig stands in OpenFAST."""
    if cython.cast(Rig, block).call(records) != 0:
        return 1
    return cython.cast(Rig, block).time_s >= cython.cast(Rig, block).wake_s
