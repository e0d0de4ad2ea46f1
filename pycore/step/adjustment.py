"""What the analyses ask of the step, held until its controller time comes."""

from __future__ import annotations

import cython

if not cython.compiled:
    from pycore.step.damper import Damper
    from pycore.step.experiment import Experiment
    from pycore.step.supervisor import Supervisor
    from pycore.step.swap import Swap
    from pycore.step.torque import TorqueLaw
    from pycore.step.trim import Trim


class Adjustment:
    """The runtime fills the fields and sets `due_s`; each `sets_` flag marks a part to apply."""

    def __init__(self) -> None:
        self.due_s = self.experiment_s = 0.0
        self.bands = [0.0, 0.0, 0.0, 0.0, 0.0, 0.0]
        self.fallback = [0.0, 0.0, 0.0, 0.0, 0.0, 0.0]
        self.offsets = [0.0, 0.0, 0.0]
        self.sets_damper = self.sets_experiment = self.sets_trim = False
        self.power_share = self.gain_share = 1.0
        self.sets_restraint = self.paused = self.heating = False

    def restrain(self, supervisor: Supervisor, law: TorqueLaw, swap: Swap) -> None:
        if self.sets_restraint:
            supervisor.paused, swap.heating = self.paused, self.heating
            law.power_share, law.gain_share = self.power_share, self.gain_share
        self.sets_restraint = False

    def apply(
        self, damper: Damper, experiment: Experiment, trim: Trim, speed: float, step_s: float
    ) -> None:
        if self.sets_damper:
            damper.switch(self.bands, self.fallback, speed, step_s)
        if self.sets_experiment:
            experiment.remaining_s = self.experiment_s
        if self.sets_trim:
            for blade in range(3):
                trim.target[blade] = self.offsets[blade]
        self.sets_damper = self.sets_experiment = self.sets_trim = False
