"""Individual pitch against the 1P root moment, after E. Bossanyi, Wind Energy 6 (2003) 119-128."""

from math import cos, sin, sqrt

from pycore.step.block import Block, stored, zeros
from pycore.step.common.saturation import approach, clamp
from pycore.step.machine import cosf, sinf
from pycore.step.safety.load_sensors import LoadSensors


class IndividualPitch(Block):
    """Integrates the rotor's tilting and yawing moments into `tilt` and `yaw`, which are pitch.

    What the blades' moments differ by for good is washed out first. So the loop neither answers
    a gauge's offset, nor hides a pitch error from the imbalance monitor.
    """

    enabled: bool
    gain: float
    leak: float
    washout: float
    lead: float
    max_amplitude: float
    lead_cos: float = 0.0
    lead_sin: float = 0.0

    offset: list[float] = zeros(3)
    usual: list[float] = stored("usual", zeros(2))
    tilt: float = stored("tilt", 0.0)
    yaw: float = stored("yaw", 0.0)
    bound: float = stored("bound", 0.0)

    def __post_init__(self) -> None:
        self.lead_cos, self.lead_sin = cos(self.lead), sin(self.lead)

    def update(self, loads: LoadSensors, headroom: float, step_s: float) -> None:
        """`headroom` is the largest amplitude that keeps every blade above fine pitch."""
        if not self.enabled:
            return
        # The three moments as one vector that turns with the rotor, first along blade 1.
        along = (2.0 * loads.root[0] - loads.root[1] - loads.root[2]) * (1.0 / 3.0)
        across = (loads.root[1] - loads.root[2]) * (1.0 / sqrt(3.0))
        self.usual[0] += self.washout * step_s * (along - self.usual[0])
        self.usual[1] += self.washout * step_s * (across - self.usual[1])
        along, across = along - self.usual[0], across - self.usual[1]

        wanted = 0.0
        if loads.roots_live and loads.azimuth_gap_s < 0.5:
            wanted = clamp(headroom, 0.0, self.max_amplitude)
        self.bound = approach(self.bound, wanted, self.max_amplitude * step_s)
        # In single precision, which is quicker and all that the host's azimuth has.
        cosine, sine = float(cosf(loads.azimuth)), float(sinf(loads.azimuth))
        self.tilt += step_s * (self.gain * (along * cosine - across * sine) - self.leak * self.tilt)
        self.yaw += step_s * (self.gain * (along * sine + across * cosine) - self.leak * self.yaw)
        square = self.tilt * self.tilt + self.yaw * self.yaw
        if square > self.bound * self.bound:
            shrink = self.bound / sqrt(square)
            self.tilt, self.yaw = shrink * self.tilt, shrink * self.yaw

        cosine, sine = (
            cosine * self.lead_cos - sine * self.lead_sin,
            sine * self.lead_cos + cosine * self.lead_sin,
        )
        along, across = self.tilt * cosine + self.yaw * sine, self.yaw * cosine - self.tilt * sine
        self.offset[0] = along
        self.offset[1] = 0.5 * (sqrt(3.0) * across - along)
        self.offset[2] = -self.offset[0] - self.offset[1]
