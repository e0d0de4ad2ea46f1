"""Slow pitching that breaks up the wake, after J. Frederik et al., Wind Energy 23 (2020) 1739."""

from math import cos, floor, pi

from pycore.step.block import Block, stored, zeros
from pycore.step.common.saturation import approach, clamp
from pycore.step.safety.load_sensors import LoadSensors

_RAMP_RAD_S = 0.005
_LARGEST = 10.0 * pi / 180.0


class WakeMixing(Block):
    """Blade k gets amplitude · cos(phase + winding · its azimuth).

    A `winding` of zero pulses all blades alike, and ±1 gives a helix. Where the swing would pass
    fine pitch, all blades are lifted clear of it.
    """

    frequency_hz: float
    winding: float
    blades: int
    amplitude: float = stored("amplitude", 0.0)
    turns: float = stored("turns", 0.0)
    pitch: list[float] = zeros(3)

    def update(self, wanted: float, headroom: float, loads: LoadSensors, step_s: float) -> None:
        """`headroom` is the collective pitch above fine pitch."""
        if wanted == 0.0 and self.amplitude == 0.0:
            return
        if self.winding != 0.0 and loads.azimuth_gap_s > 0.5:
            wanted = 0.0
        self.amplitude = approach(
            self.amplitude, clamp(wanted, 0.0, _LARGEST), _RAMP_RAD_S * step_s
        )
        self.turns += self.frequency_hz * step_s
        self.turns -= floor(self.turns)
        lift = max(self.amplitude - max(headroom, 0.0), 0.0)
        for blade in range(self.blades):
            azimuth = loads.azimuth + 2.0 * pi * blade / self.blades
            swing = cos(2.0 * pi * self.turns + self.winding * azimuth)
            self.pitch[blade] = lift + self.amplitude * swing
