"""What the analyses ask of the step, held until its controller time comes."""

from __future__ import annotations

import cython

from pycore.step.additions.plugin_demands import NOTHING

if not cython.compiled:
    from pycore.step.additions.damper import Damper
    from pycore.step.additions.experiment import Experiment
    from pycore.step.additions.plugin_demands import PluginDemands
    from pycore.step.additions.trim import Trim
    from pycore.step.baseline.torque_law import TorqueLaw
    from pycore.step.host.swap import Swap
    from pycore.step.safety.supervisor import Supervisor


class Adjustment:
    """The runtime fills the fields and sets `due_s`; each `sets_` flag marks a part to apply.

    In real time, `late_s` is how far overdue one was applied in the open window.
    """

    def __init__(self) -> None:
        self.due_s = self.late_s = self.experiment_s = 0.0
        self.bands = [0.0, 0.0, 0.0, 0.0, 0.0, 0.0]
        self.fallback = [0.0, 0.0, 0.0, 0.0, 0.0, 0.0]
        self.offsets = [0.0, 0.0, 0.0]
        self.sets_damper = self.sets_experiment = self.sets_trim = False
        self.power_share = self.gain_share = 1.0
        self.sets_restraint = self.paused = self.heating = False
        self.extra, self.sets_extra = list(NOTHING), False

    def is_pending(self) -> bool:
        tunes = self.sets_damper or self.sets_experiment
        return tunes or self.sets_trim or self.sets_restraint or self.sets_extra

    def withdraw(self) -> None:
        self.sets_damper = self.sets_experiment = False
        self.sets_trim = self.sets_restraint = self.sets_extra = False

    def merge(self, later: Adjustment) -> None:
        """Take over its time, and the parts that it sets."""
        self.due_s = later.due_s
        if later.sets_damper:
            self.bands, self.fallback, self.sets_damper = later.bands, later.fallback, True
        if later.sets_experiment:
            self.experiment_s, self.sets_experiment = later.experiment_s, True
        if later.sets_trim:
            self.offsets, self.sets_trim = later.offsets, True
        if later.sets_restraint:
            self.power_share, self.gain_share = later.power_share, later.gain_share
            self.paused, self.heating, self.sets_restraint = later.paused, later.heating, True
        if later.sets_extra:
            self.extra, self.sets_extra = later.extra, True

    def add(self, extra: PluginDemands) -> None:
        if self.sets_extra:
            extra.wanted = self.extra
        self.sets_extra = False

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
