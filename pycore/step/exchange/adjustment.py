"""What the analyses ask of the step, held until its controller time comes."""

from __future__ import annotations

from typing import TYPE_CHECKING

from pycore.step.additions.damper import SETTING_SIZE
from pycore.step.additions.loop_test import SHAPE_SIZE
from pycore.step.additions.plugin_demands import NOTHING
from pycore.step.additions.retuning import GAINS_SIZE
from pycore.step.block import Block, stored, zeros
from pycore.step.monitors.calibrator import NO_CORRECTION

if TYPE_CHECKING:
    from pycore.step.controller import Controller


class Adjustment(Block):
    """The runtime fills the fields and sets `due_s`; each `sets_` flag marks a part to apply.

    In real time, `late_s` is how far overdue one was applied in the open window.
    """

    due_s: float = stored("due_s", 0.0)
    late_s: float = stored("late_s", 0.0)

    sets_damper: bool = stored("sets_damper", False)
    bands: list[float] = stored("bands", zeros(SETTING_SIZE))
    fallback: list[float] = stored("fallback", zeros(SETTING_SIZE))
    mode_hz: float = stored("mode_hz", 0.0, added=True)

    sets_experiment: bool = stored("sets_experiment", False)
    experiment_s: float = stored("experiment_s", 0.0)

    sets_trim: bool = stored("sets_trim", False)
    offsets: list[float] = stored("offsets", zeros(3))

    sets_restraint: bool = stored("sets_restraint", False)
    power_share: float = stored("power_share", 1.0)
    gain_share: float = stored("gain_share", 1.0)
    paused: bool = stored("paused", False)
    heating: bool = stored("heating", False)

    sets_plugin: bool = stored("sets_extra", False)
    plugin: list[float] = stored("extra", list(NOTHING))

    sets_correction: bool = stored("sets_correction", False, added=True)
    correction: list[float] = stored("correction", list(NO_CORRECTION), added=True)

    sets_vane_doubt: bool = stored("sets_vane_doubt", False, added=True)
    vane_doubt: float = stored("vane_doubt", 0.0, added=True)

    sets_orders: bool = stored("sets_orders", False, added=True)
    orders: list[float] = stored("orders", zeros(3), added=True)

    sets_loop_test: bool = stored("sets_loop_test", False, added=True)
    loop_test_s: float = stored("loop_test_s", 0.0, added=True)

    sets_shape: bool = stored("sets_shape", False, added=True)
    shape: list[float] = stored("shape", zeros(SHAPE_SIZE), added=True)

    sets_gains: bool = stored("sets_gains", False, added=True)
    gains: list[float] = stored("gains", zeros(GAINS_SIZE), added=True)
    fallback_gains: list[float] = stored("fallback_gains", zeros(GAINS_SIZE), added=True)

    sets_signs: bool = stored("sets_signs", False, added=True)
    roots_reversed: bool = stored("roots_reversed", False, added=True)
    fore_aft_reversed: bool = stored("fore_aft_reversed", False, added=True)
    nodding_reversed: bool = stored("nodding_reversed", False, added=True)

    def is_pending(self) -> bool:
        if self.sets_loop_test or self.sets_shape or self.sets_gains or self.sets_signs:
            return True
        if self.sets_damper or self.sets_experiment or self.sets_correction or self.sets_vane_doubt:
            return True
        return self.sets_trim or self.sets_restraint or self.sets_plugin or self.sets_orders

    def withdraw(self) -> None:
        self.sets_damper = self.sets_experiment = self.sets_correction = self.sets_orders = False
        self.sets_trim = self.sets_restraint = self.sets_plugin = self.sets_vane_doubt = False
        self.sets_loop_test = self.sets_shape = self.sets_gains = self.sets_signs = False

    def merge(self, later: Adjustment) -> None:
        """Take over its time, and the parts that it sets."""
        self.due_s = later.due_s
        if later.sets_damper:
            self.bands[:] = later.bands
            self.fallback[:] = later.fallback
            self.mode_hz, self.sets_damper = later.mode_hz, True
        if later.sets_experiment:
            self.experiment_s, self.sets_experiment = later.experiment_s, True
        if later.sets_trim:
            self.offsets[:] = later.offsets
            self.sets_trim = True
        if later.sets_restraint:
            self.power_share, self.gain_share = later.power_share, later.gain_share
            self.paused, self.heating, self.sets_restraint = later.paused, later.heating, True
        if later.sets_plugin:
            self.plugin[:] = later.plugin
            self.sets_plugin = True
        if later.sets_correction:
            self.correction[:] = later.correction
            self.sets_correction = True
        if later.sets_vane_doubt:
            self.vane_doubt, self.sets_vane_doubt = later.vane_doubt, True
        if later.sets_orders:
            self.orders[:] = later.orders
            self.sets_orders = True
        if later.sets_loop_test:
            self.loop_test_s, self.sets_loop_test = later.loop_test_s, True
        if later.sets_shape:
            self.shape[:] = later.shape
            self.sets_shape = True
        if later.sets_gains:
            self.gains[:] = later.gains
            self.fallback_gains[:] = later.fallback_gains
            self.sets_gains = True
        if later.sets_signs:
            self.roots_reversed, self.sets_signs = later.roots_reversed, True
            self.fore_aft_reversed = later.fore_aft_reversed
            self.nodding_reversed = later.nodding_reversed

    def apply(self, controller: Controller) -> None:
        if self.sets_damper:
            speed, step_s = controller.sensors.speed, controller.clock.step_s
            controller.additions.damper.switch(self.bands, self.fallback, speed, step_s)
            controller.additions.damper.notches.mode_hz = self.mode_hz
        if self.sets_experiment:
            controller.additions.experiment.player.remaining_s = self.experiment_s
        if self.sets_trim:
            controller.additions.trim.target[:] = self.offsets
        if self.sets_restraint:
            controller.supervisor.paused, controller.swap.heating = self.paused, self.heating
            controller.baseline.torque_law.power_share = self.power_share
            controller.baseline.torque_law.gain_share = self.gain_share
        if self.sets_plugin:
            controller.additions.plugin.wanted[:] = self.plugin
        if self.sets_correction:
            controller.monitors.calibrator.correction[:] = self.correction
        if self.sets_vane_doubt:
            controller.yaw.doubt = self.vane_doubt
        if self.sets_orders:
            controller.operation.orders.filed[:] = self.orders
        if self.sets_loop_test:
            controller.additions.loop_test.player.remaining_s = self.loop_test_s
            controller.additions.loop_test.alarms = 0
        if self.sets_shape:
            controller.additions.loop_test.shape[:] = self.shape
        if self.sets_gains:
            controller.additions.retuning.switch(self.gains, self.fallback_gains)
        if self.sets_signs:
            controller.baseline.loads.roots_reversed = self.roots_reversed
            controller.baseline.loads.fore_aft_reversed = self.fore_aft_reversed
            controller.baseline.loads.nodding_reversed = self.nodding_reversed
        self.withdraw()
