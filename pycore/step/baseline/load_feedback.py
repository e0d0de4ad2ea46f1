"""Collective pitch against the tower's motion and the swings of thrust."""

from pycore.step.block import Block, stored
from pycore.step.common.filters import LowPass, Notches
from pycore.step.common.saturation import clamp
from pycore.step.safety.load_sensors import LoadSensors


class TowerDamping(Block):
    """The tower top's downwind velocity: its acceleration, integrated with a leak."""

    enabled: bool
    leak: float
    velocity: float = stored("velocity", 0.0)

    def update(self, loads: LoadSensors, step_s: float) -> float:
        if self.enabled:
            self.velocity += step_s * (loads.fore_aft - self.leak * self.velocity)
        return 0.0 if loads.fore_aft_reversed else self.velocity


class ThrustFeedback(Block):
    """The blades' mean root moment over its usual value. It feels a gust before the speed does."""

    enabled: bool
    washout: float
    usual: float = stored("usual", 0.0)
    live: bool = stored("live", False)

    def update(self, loads: LoadSensors, step_s: float) -> float:
        moment = (loads.root[0] + loads.root[1] + loads.root[2]) * (1.0 / 3.0)
        if not self.live:
            self.usual = moment
        self.live = self.enabled and loads.roots_live and not loads.roots_reversed
        self.usual += self.washout * step_s * (moment - self.usual)
        return moment - self.usual if self.live else 0.0


class LoadFeedback(Block):
    max_pitch: float
    floats: bool
    tower: TowerDamping = stored("tower")
    thrust: ThrustFeedback = stored("thrust")
    notches: Notches = stored("notches")
    smoothing: LowPass = stored("smoothing")

    def retime(self, step_s: float) -> None:
        self.notches.retime(step_s)
        self.smoothing.retime(step_s)

    def update(
        self,
        loads: LoadSensors,
        tower_gain: float,
        thrust_gain: float,
        floating: float,
        headroom: float,
        step_s: float,
    ) -> float:
        """`floating` is the pitch that the platform asks for.

        `headroom` is the pitch above fine pitch. Below rated there is none, so no power goes.
        """
        if not (self.tower.enabled or self.thrust.enabled or self.floats):
            return 0.0
        wanted = tower_gain * self.tower.update(loads, step_s)
        wanted += thrust_gain * self.thrust.update(loads, step_s) + floating
        wanted = self.smoothing.update(self.notches.update(wanted))
        bound = clamp(headroom, 0.0, self.max_pitch)
        return clamp(wanted, -bound, bound)
