"""What goes on top of the baseline's demands, or of a wrapped controller's."""

from pycore.step.additions.damper import Damper
from pycore.step.additions.experiment import Experiment
from pycore.step.additions.loop_test import LoopTest
from pycore.step.additions.plugin_demands import PluginDemands
from pycore.step.additions.retuning import Retuning
from pycore.step.additions.trim import Trim
from pycore.step.additions.wake_mixing import WakeMixing
from pycore.step.baseline.diagram import Baseline
from pycore.step.block import Block, stored, zeros
from pycore.step.host.wrapped import Wrapped
from pycore.step.safety.sensors import Sensors
from pycore.step.safety.supervisor import PRODUCTION


class Additions(Block):
    """Asks for `torque`, and for each blade's `pitch` above the collective."""

    sensors: Sensors
    damper: Damper = stored("damper")
    experiment: Experiment = stored("experiment")
    loop_test: LoopTest = stored("loop_test", added=True)
    retuning: Retuning = stored("retuning", added=True)
    trim: Trim = stored("trim")
    mixing: WakeMixing = stored("mixing", added=True)
    plugin: PluginDemands = stored("extra")

    torque: float = 0.0
    pitch: list[float] = zeros(3)

    def update(self, baseline: Baseline, step_s: float) -> None:
        self.plugin.update(baseline.torque, baseline.resting)
        self._add(baseline.torque, baseline.resting, baseline.individual_pitch.offset, step_s)

    def update_on_wrapped(self, wrapped: Wrapped, resting: bool, step_s: float) -> None:
        # Only by its torque does a wrapped controller show that it has stopped by itself.
        self.plugin.update(wrapped.torque(), resting or not wrapped.torque() > 0.0)
        cyclic = zeros(3)
        self._add(wrapped.torque(), resting, cyclic, step_s)

    def mix_wake(self, amplitude: float, baseline: Baseline, step_s: float) -> None:
        """Only in production."""
        wanted = amplitude if baseline.supervisor.state == PRODUCTION else 0.0
        headroom = baseline.limits.collective - baseline.limits.min_pitch
        self.mixing.update(wanted, headroom, baseline.loads, step_s)

    def test_loop(self, baseline: Baseline, step_s: float) -> None:
        if self.loop_test.enabled:
            self.loop_test.update(baseline, step_s)
            self.retuning.update(baseline, self.loop_test.alarmed, step_s)

    def _add(self, torque: float, resting: bool, cyclic: list[float], step_s: float) -> None:
        self.torque = self.experiment.update(self.sensors, torque, resting, step_s)
        self.torque += self.damper.update(self.sensors.speed, 0.5 * torque, step_s)
        self.torque += self.plugin.torque + self.loop_test.torque
        self.trim.update(step_s)
        for blade in range(3):
            self.pitch[blade] = self.trim.lifted[blade] + cyclic[blade] + self.plugin.pitch[blade]
            self.pitch[blade] += self.mixing.pitch[blade] + self.loop_test.pitch[blade]

    def retime(self, step_s: float) -> None:
        self.damper.retime(step_s)
        self.experiment.retime(step_s)
