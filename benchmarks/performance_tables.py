"""Our power coefficients against the tables that ROSCO ships, about each operating line."""

import re

import numpy as np
from weio.rosco_performance_file import ROSCOPerformanceFile

from benchmarks.campaign import publish
from benchmarks.tuned_turbines import TURBINES, TunedTurbine
from pycore.turbine.coefficients import coefficients
from pycore.turbine.rosco_input import controller_input
from pycore.turbine.rotor import SteadyRotor

# A table's entry counts if it is this near to the line.
NEAR_RATIO, NEAR_DEG = 0.5, 1.0


def errors(turbine: TunedTurbine) -> dict[str, float]:
    rosco_input, setup = controller_input(turbine.deck), turbine.setup
    name = re.findall(r'"(.*)"\s*! PerfFileName', rosco_input.read_text())[0]
    shipped = ROSCOPerformanceFile(str(rosco_input.parent / name))
    ratio, pitch, theirs = shipped["TSR"], shipped["pitch"], shipped["CP"]
    ours = coefficients(setup.turbine, ratio, pitch).power
    rotor, near = SteadyRotor(setup.turbine), np.zeros(ours.shape, bool)
    for wind in np.arange(5.0, 25.1, 0.25).tolist():
        point = rotor.trim(wind, setup.config.ratings)
        tip_m_s = point.generator_speed_rad_s / rotor.gear_ratio * setup.turbine.rotor.tip_radius_m
        near |= np.outer(
            np.abs(ratio - tip_m_s / wind) <= NEAR_RATIO,
            np.abs(pitch - np.degrees(point.pitch_rad)) <= NEAR_DEG,
        )
    percent = 100 * (ours - theirs)[near] / theirs.max()
    return {
        "peak_ours": float(ours.max()),
        "peak_shipped": float(theirs.max()),
        "entries": int(near.sum()),
        "worst_percent_of_peak": float(percent[np.abs(percent).argmax()]),
        "rms_percent_of_peak": float(np.sqrt(np.mean(percent**2))),
    }


if __name__ == "__main__":
    publish("performance_tables", {turbine.name: errors(turbine) for turbine in TURBINES})
