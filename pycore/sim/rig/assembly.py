"""Builds the rig that a case describes."""

from math import inf, pi, radians

from pycore.sim.case import ON_BLADE, Case
from pycore.sim.faults import pitch_errors_rad
from pycore.sim.library import Library
from pycore.sim.rig.devices import Converter, Instruments, PitchDrives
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
            2 * pi * (actuators.pitch_frequency_hz or 0.0),
            actuators.pitch_damping_ratio,
            radians(actuators.max_pitch_rate_deg_s or inf),
            step_s,
        ),
    )
    rig.pitch_error = pitch_errors_rad(case.fault, 0.0)
    rig.cyclic = [radians(part) for part in actuators.cyclic_pitch_deg]
    return rig
