"""How far the sensors may still be off, once calibrated. Each monitor adds this to its error."""

from dataclasses import dataclass
from math import radians


@dataclass(frozen=True)
class SensorErrors:
    """Standard errors. The defaults are those of a real turbine's sensors as they come.

    Gains are shares of the reading, and offsets shares of gravity's moment on a blade. A `common`
    error is that of the three blades' mean, and an `own` one that of a blade against the mean.
    Edgewise gains count from the weight of the clean blade as described, so they hold the
    description's error too. `simulated` sensors are exact. With `swapped` blades, the monitors get
    the user's blade 3 as blade 2, and must name it as the user does.

    `own_flap_offset` is the error at a flapwise `flap_load`, from which the gain's error counts.
    What the monitors measured before `since_s` was corrected in another way. `gauge_fault` is
    why the root gauges must not be used at all.
    With `zero_assumed`, neither gravity nor the user has vouched for the azimuth's zero.
    """

    simulated: bool = False
    azimuth_rad: float = radians(3.0)
    common_edge_gain: float = 0.025
    own_edge_gain: float = 0.02
    common_flap_gain: float = 0.025
    own_flap_gain: float = 0.025
    cross_talk: float = 0.02
    common_flap_offset: float = 0.15
    own_flap_offset: float = 0.25
    flap_load: float = 0.0
    swapped: bool = False
    since_s: float = -1e300
    gauge_fault: str = ""
    zero_assumed: bool = False


EXACT = SensorErrors(True, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0)
