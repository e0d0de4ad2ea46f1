"""Screens the measurements that only load reduction depends on. Without them, control goes on."""

from __future__ import annotations

import cython

from pycore.step.host.records import Record

if not cython.compiled:
    from math import cos, fabs, sin


class LoadSensors:
    """A gap is how long a signal has been implausible or has not changed.

    `rotates` says that the accelerometer is fixed to the tower, and not to the nacelle.
    """

    def __init__(
        self, *, enabled: bool, max_moment: float, azimuth_up: float, rotates: bool
    ) -> None:
        self.enabled, self.max_moment = enabled, max_moment
        self.azimuth_up, self.rotates = azimuth_up, rotates
        self.at_root = [Record[f"ROOT_OUT_OF_PLANE_{blade}"].at for blade in (1, 2, 3)]
        self.at_x, self.at_y = Record.TOWER_ACCELERATION_X.at, Record.TOWER_ACCELERATION_Y.at
        self.at_heading, self.at_azimuth = Record.NACELLE_HEADING.at, Record.AZIMUTH.at
        self.root, self.root_gap_s = [0.0, 0.0, 0.0], [1.0, 1.0, 1.0]
        self.fore_aft = self.azimuth = self.heading = self.heading_sin = 0.0
        self.heading_cos, self.azimuth_gap_s, self.roots_live = 1.0, 1.0, False

    def update(self, records: list[float], step_s: float) -> None:
        if not self.enabled:
            return
        for blade in range(3):
            moment = records[self.at_root[blade]]
            self.root_gap_s[blade] += step_s
            # Exactly zero is a dead wire, and must not be taken for a lull.
            if moment != self.root[blade] and 0.0 < fabs(moment) < self.max_moment:
                self.root[blade], self.root_gap_s[blade] = moment, 0.0
        self.roots_live = max(self.root_gap_s[0], self.root_gap_s[1], self.root_gap_s[2]) < 0.5
        azimuth = records[self.at_azimuth] - self.azimuth_up
        self.azimuth_gap_s += step_s
        if azimuth != self.azimuth and fabs(azimuth) < 1e6:
            self.azimuth, self.azimuth_gap_s = azimuth, 0.0
        acceleration = self._fore_aft(records)
        self.fore_aft = acceleration if fabs(acceleration) < 20.0 else 0.0

    def _fore_aft(self, records: list[float]) -> float:
        heading = records[self.at_heading]
        if self.rotates and 0.02 < fabs(heading - self.heading) < 1e3:
            self.heading, self.heading_cos, self.heading_sin = heading, cos(heading), sin(heading)
        return records[self.at_x] * self.heading_cos + records[self.at_y] * self.heading_sin
