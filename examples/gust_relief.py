"""A plug-in for each window: gives up some power while the blades' loads are high."""

from math import radians

import numpy as np
from numpy.typing import NDArray

from pycore import Addition, Plugin, Signals


class GustRelief(Plugin):
    def __init__(self, limit_nm: float) -> None:
        self.channels = {"PeakRootMoment": "N-m"}
        self.limit_nm = limit_nm

    def on_window(self, signals: Signals[NDArray[np.float64]]) -> Addition:
        peak_nm = float(np.max(signals.root_out_of_plane_nm))
        pitch_rad = radians(2) if peak_nm > self.limit_nm else 0.0
        return Addition(pitch_rad=pitch_rad, channels={"PeakRootMoment": peak_nm})
