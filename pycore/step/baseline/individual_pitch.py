"""Individual pitch at 1P and 2P, after E. Bossanyi, Wind Energy 6 (2003) 119-128."""

from math import cos, sin, sqrt

from pycore.step.block import Block, stored, zeros
from pycore.step.common.saturation import approach, clamp
from pycore.step.machine import cosf, sinf
from pycore.step.safety.load_sensors import LoadSensors


class Harmonic(Block):
    """Integrates one harmonic of the moments into `tilt` and `yaw`, which are pitch.

    `along` and `across` are that pitch as the rotor sees it, ahead by the angle `lead`.
    """

    gain: float
    leak: float
    lead_cos: float
    lead_sin: float
    tilt: float = stored("tilt", 0.0)
    yaw: float = stored("yaw", 0.0)
    along: float = 0.0
    across: float = 0.0

    def __init__(self, gain: float, leak: float, lead: float) -> None:
        self.gain, self.leak, self.lead_cos, self.lead_sin = gain, leak, cos(lead), sin(lead)

    def integrate(
        self, along: float, across: float, cosine: float, sine: float, step_s: float
    ) -> None:
        self.tilt += step_s * (self.gain * (along * cosine - across * sine) - self.leak * self.tilt)
        self.yaw += step_s * (self.gain * (along * sine + across * cosine) - self.leak * self.yaw)

    def resolve(self, bound: float, cosine: float, sine: float) -> None:
        square = self.tilt * self.tilt + self.yaw * self.yaw
        if square > bound * bound:
            shrink = bound / sqrt(square)
            self.tilt, self.yaw = shrink * self.tilt, shrink * self.yaw
        cosine, sine = (
            cosine * self.lead_cos - sine * self.lead_sin,
            sine * self.lead_cos + cosine * self.lead_sin,
        )
        self.along = self.tilt * cosine + self.yaw * sine
        self.across = self.yaw * cosine - self.tilt * sine

    def amplitude(self) -> float:
        return sqrt(self.tilt * self.tilt + self.yaw * self.yaw)


class IndividualPitch(Block):
    """`first` works at 1P, and `second` at 2P with the amplitude that `first` leaves.

    What the blades' moments differ by for good is washed out first. So the loop neither answers
    a gauge's offset, nor hides a pitch error from the imbalance monitor.
    """

    enabled: bool
    washout: float
    max_amplitude: float
    first: Harmonic = stored("")
    second: Harmonic = stored("second", added=True)

    offset: list[float] = zeros(3)
    usual: list[float] = stored("usual", zeros(2))
    bound: float = stored("bound", 0.0)

    def update(self, loads: LoadSensors, headroom: float, step_s: float) -> None:
        """`headroom` is the largest amplitude that keeps every blade above fine pitch."""
        if not self.enabled:
            return
        # The three moments as one vector that turns with the rotor, first along blade 1.
        along = (2.0 * loads.root[0] - loads.root[1] - loads.root[2]) * (1.0 / 3.0)
        across = (loads.root[1] - loads.root[2]) * (1.0 / sqrt(3.0))
        if loads.blades == 2:  # they see one direction at a time, and so half of each
            along, across = 2.0 * along, 0.0
        self.usual[0] += self.washout * step_s * (along - self.usual[0])
        self.usual[1] += self.washout * step_s * (across - self.usual[1])
        along, across = along - self.usual[0], across - self.usual[1]

        wanted = 0.0
        if loads.roots_live and loads.azimuth_gap_s < 0.5 and not loads.roots_reversed:
            wanted = clamp(headroom, 0.0, self.max_amplitude)
        self.bound = approach(self.bound, wanted, self.max_amplitude * step_s)
        # In single precision, which is quicker and all that the host's azimuth has.
        cosine, sine = float(cosf(loads.azimuth)), float(sinf(loads.azimuth))
        self.first.integrate(along, across, cosine, sine, step_s)
        self.first.resolve(self.bound, cosine, sine)
        if self.second.gain > 0.0:
            # Among three blades, 2P passes round the other way. It takes twice the pitch rate.
            cosine, sine = cosine * cosine - sine * sine, -2.0 * sine * cosine
            self.second.integrate(along, across, cosine, sine, step_s)
            self.second.resolve(0.5 * max(self.bound - self.first.amplitude(), 0.0), cosine, sine)
        along, across = self.first.along + self.second.along, self.first.across + self.second.across
        self.offset[0] = along
        self.offset[1] = -along if loads.blades == 2 else 0.5 * (sqrt(3.0) * across - along)
        self.offset[2] = -self.offset[0] - self.offset[1]
