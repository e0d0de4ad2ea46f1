"""Builds the rig that a case describes."""

from collections.abc import Sequence
from math import inf, pi, radians

from pycore.sim.case import ON_BLADE, Case, Fault
from pycore.sim.faults import grid_is_lost, pitch_errors_rad, seized_pitch
from pycore.sim.library import Library
from pycore.sim.rig.devices import Converter, Instruments, Manoeuvres, PitchDrives
from pycore.sim.rig.rig import Rig
from pycore.step.host.records import record_at


def make_rig(case: Case, library: Library, step_s: float) -> Rig:
    def instruments(on_blade: bool) -> Instruments:
        rows = [
            (
                record_at(sensor.record),
                sensor.gain,
                sensor.bias * sensor.to_si,
                sensor.noise * sensor.to_si,
                sensor.delay_s / step_s,
            )
            for sensor in case.sensor
            if (sensor.signal in ON_BLADE) == on_blade
        ]
        return Instruments(rows, case.wind.seed + on_blade)

    actuators = case.actuators
    rig = Rig(
        library,
        instruments(on_blade=False),
        instruments(on_blade=True),
        Converter(actuators.torque_delay_s, actuators.torque_lag_s, step_s),
        PitchDrives(
            actuators.pitch_delay_s,
            2 * pi * (actuators.pitch_frequency_hz or 0.0),
            actuators.pitch_damping_ratio,
            radians(actuators.max_pitch_rate_deg_s or inf),
            step_s,
        ),
        Manoeuvres(case.host, step_s),
    )
    apply_faults(rig, case.fault, 0.0)
    rig.cyclic = [radians(part) for part in actuators.cyclic_pitch_deg]
    return rig


def apply_faults(rig: Rig, faults: Sequence[Fault], time_s: float) -> None:
    rig.pitch_error = pitch_errors_rad(faults, time_s)
    seized = [seized_pitch(faults, blade, time_s) for blade in range(3)]
    rig.seized_to, rig.seized_rate = map(list, zip(*seized, strict=True))
    rig.grid_lost = grid_is_lost(faults, time_s)
