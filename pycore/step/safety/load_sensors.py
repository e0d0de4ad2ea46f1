"""Screens the measurements that only load reduction depends on. Without them, control goes on."""

from math import cos, fabs, sin

from pycore.step.block import Block, stored, zeros
from pycore.step.host.records import Record
from pycore.step.machine import Records


class LoadSensors(Block):
    """A gap is how long a signal has been implausible or has not changed.

    `rotates` says that the accelerometer is fixed to the tower, and not to the nacelle.
    The runtime marks a signal as `reversed` once it has found that its sign is wrong.
    """

    enabled: bool
    max_moment: float
    azimuth_up: float
    rotates: bool
    blades: int = 3

    root: list[float] = stored("root", zeros(3))
    root_gap_s: list[float] = stored("root_gap_s", [1.0, 1.0, 1.0])
    roots_live: bool = stored("roots_live", False)
    azimuth: float = stored("azimuth", 0.0)
    azimuth_gap_s: float = stored("azimuth_gap_s", 1.0)
    fore_aft: float = stored("fore_aft", 0.0)
    heading: float = stored("heading", 0.0)
    heading_sin: float = stored("heading_sin", 0.0)
    heading_cos: float = stored("heading_cos", 1.0)
    roots_reversed: bool = stored("roots_reversed", False, added=True)
    fore_aft_reversed: bool = stored("fore_aft_reversed", False, added=True)
    nodding_reversed: bool = stored("nodding_reversed", False, added=True)

    def update(self, records: Records, step_s: float) -> None:
        if not self.enabled:
            return
        for blade in range(self.blades):
            moment = records[Record.ROOT_OUT_OF_PLANE_1.at + blade]
            self.root_gap_s[blade] += step_s
            # Exactly zero is a dead wire, and must not be taken for a lull.
            if moment != self.root[blade] and 0.0 < fabs(moment) < self.max_moment:
                self.root[blade], self.root_gap_s[blade] = moment, 0.0
        if self.blades == 2:  # a third at their mean leaves the mean as it is
            self.root[2], self.root_gap_s[2] = 0.5 * (self.root[0] + self.root[1]), 0.0
        self.roots_live = max(self.root_gap_s[0], self.root_gap_s[1], self.root_gap_s[2]) < 0.5
        azimuth = records[Record.AZIMUTH.at] - self.azimuth_up
        self.azimuth_gap_s += step_s
        if azimuth != self.azimuth and fabs(azimuth) < 1e6:
            self.azimuth, self.azimuth_gap_s = azimuth, 0.0
        acceleration = self._fore_aft(records)
        self.fore_aft = acceleration if fabs(acceleration) < 20.0 else 0.0

    def _fore_aft(self, records: Records) -> float:
        heading = records[Record.NACELLE_HEADING.at]
        if self.rotates and 0.02 < fabs(heading - self.heading) < 1e3:
            self.heading, self.heading_cos, self.heading_sin = heading, cos(heading), sin(heading)
        along = records[Record.TOWER_ACCELERATION_X.at] * self.heading_cos
        return along + records[Record.TOWER_ACCELERATION_Y.at] * self.heading_sin
