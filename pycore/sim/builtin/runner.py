"""Runs a case on the built-in turbine."""

from functools import partial
from math import ceil

import numpy as np

from pycore.arrays import Floats
from pycore.errors import PydisconError
from pycore.logs.channels import CHANNELS
from pycore.logs.writer import write_binary
from pycore.sim import faults
from pycore.sim.builtin.assembly import (
    AZIMUTH,
    MASS_COLUMN,
    Parts,
    make_parts,
    make_plant,
    stable_substeps,
)
from pycore.sim.builtin.dynamics import Dynamics
from pycore.sim.builtin.gauges import SIGNALS, Gauges
from pycore.sim.builtin.isolation import CrashError, isolated, shared_rows
from pycore.sim.builtin.loop import Loop
from pycore.sim.library import Foreign, Library, blank_records
from pycore.sim.preparation import RUN_NAME, Prepared
from pycore.sim.rig.assembly import apply_faults, make_rig
from pycore.turbine.rotor import POLAR_ANGLES_DEG

DEFAULT_STEP_S = 0.0125
LOGGED = [name for name in SIGNALS if name in CHANNELS]


class BladeFaults:
    """Keeps the plant's blades as the case's faults have made them."""

    def __init__(self, run: Prepared, parts: Parts, plant: Dynamics) -> None:
        self._faults, self._turbine = run.case.fault, run.turbine
        self._beam = parts.blade
        self._blades = plant.blade_1, plant.blade_2, plant.blade_3
        self._clean = plant.blade_1.elements.polars.copy()

    def apply(self, time_s: float) -> None:
        beam, shape = self._beam, self._turbine.blade_shape
        for number, blade in enumerate(self._blades):
            added = faults.added_mass_kg_m(
                self._faults, number, time_s, self._turbine, beam, beam.span_m
            )
            blade.masses[:, MASS_COLUMN] = beam.mass_kg + added * beam.width_m
            changes = [
                faults.changed_polar(self._faults, number, time_s, foil, POLAR_ANGLES_DEG)
                for foil in shape.airfoils
            ]
            lift, drag = np.array(changes)[list(shape.airfoil)].swapaxes(0, 1)
            np.multiply(self._clean[..., 0], lift, out=blade.elements.polars[..., 0])
            np.add(self._clean[..., 1], drag, out=blade.elements.polars[..., 1])


def run_builtin(run: Prepared) -> list[str]:
    """Write the run's output, and return the controller's messages."""
    case = run.case
    if run.turbine.rotor.blades != 3:
        raise PydisconError(
            f"the built-in turbine has three blades, and the {run.turbine.name} has two; use "
            "`--simulator openfast`."
        )
    step_s = case.step_s or DEFAULT_STEP_S
    steps, stride = round(case.duration_s / step_s) + 1, case.output_stride(step_s)
    output = shared_rows(ceil(steps / stride), len(LOGGED))
    simulate = partial(_simulate, run, step_s, steps, output)
    foreign = Foreign.among(run.library, run.config)
    try:
        try:
            return isolated(simulate) if foreign else simulate()
        finally:
            if (rows := int((~np.isnan(output).all(axis=1)).sum())) > 1:
                signals = {"time": stride * step_s * np.arange(rows)}
                signals |= zip(LOGGED, output[:rows].T, strict=True)
                write_binary(run.output, signals, "pydiscon's built-in turbine")
    except CrashError as ending:
        assert foreign is not None
        when = f"after {(rows - 1) * stride * step_s:g} s" if rows > 1 else "at its start"
        raise foreign.blamed(f"stopped {when}: it {ending}", run.output) from None


def _simulate(run: Prepared, step_s: float, steps: int, output: Floats) -> list[str]:
    case = run.case
    parts = make_parts(run.turbine)
    yaw, upflow, heading = np.radians(
        [case.wind.yaw_deg, case.wind.upflow_deg, case.turbine.heading_deg]
    )
    plant = make_plant(parts, run.field, yaw, upflow, heading, run.density_kg_m3)
    blade_faults = BladeFaults(run, parts, plant)
    blade_faults.apply(0.0)
    plant.rate = [run.rotor_speed_rad_s if at == AZIMUTH else 0.0 for at in range(16)]
    azimuth = np.radians(case.start.azimuth_deg or 0.0)
    plant.position = [azimuth if at == AZIMUTH else 0.0 for at in range(16)]
    plant.pitch = [run.pitch_rad + error for error in faults.pitch_errors_rad(case.fault, 0.0)]
    for _ in range(30):  # lets the wake settle
        plant.evaluate()

    # As in OpenFAST: libraries strip an extension from this name.
    library = Library(run.library, run.config, str(run.out / f"{RUN_NAME}.SrvD"))
    rig = make_rig(case, library, step_s)
    records = blank_records(step_s, case.turbine.individual_pitch)
    loop = Loop(
        plant,
        Gauges(plant, parts, run.density_kg_m3, heading),
        rig,
        records=records,
        step_s=step_s,
        substeps=stable_substeps(parts, step_s),
        output=output,
        logged=LOGGED,
        stride=case.output_stride(step_s),
        yaws=case.turbine.yaw_drive,
        brake=run.brake,
    )
    messages = []
    try:
        while loop.steps < steps:
            time_s = loop.steps * step_s
            if case.fault:
                blade_faults.apply(time_s)
                apply_faults(rig, case.fault, time_s)
            # Back in Python now and then in any case, so that Ctrl-C is heard.
            pause_s = min(faults.next_change_s(case.fault, time_s), time_s + 600.0)
            loop.run(min(max(ceil(pause_s / step_s), loop.steps + 1), steps))
            messages.append(library.report(rig.outcome))
            if loop.diverged:
                raise PydisconError(
                    f"the built-in turbine diverged at {loop.steps * step_s:.1f} s; check the "
                    f"controller's demands in {run.output}, or lower `step_s`."
                )
    finally:
        messages.append(library.finish(records))
    return [message for message in messages if message]
