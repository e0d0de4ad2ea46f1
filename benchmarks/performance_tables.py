"""Our power coefficients against the tables that ROSCO ships, about each operating line."""

import re
from dataclasses import replace

import numpy as np
from weio.rosco_performance_file import ROSCOPerformanceFile

from benchmarks.campaign import publish
from benchmarks.tuned_turbines import TURBINES, TunedTurbine
from pycore.turbine.coefficients import coefficients
from pycore.turbine.importers.rosco_input import controller_input
from pycore.turbine.rotor import SteadyRotor

# A table's entry counts if it is this near to the line.
NEAR_RATIO, NEAR_DEG = 0.5, 1.0


def errors(turbine: TunedTurbine, shear_exponent: float) -> dict[str, float]:
    rosco_input, setup = controller_input(turbine.deck), turbine.setup
    name = re.findall(r'"(.*)"\s*! PerfFileName', rosco_input.read_text())[0]
    shipped = ROSCOPerformanceFile(str(rosco_input.parent / name))
    ratio, pitch, theirs = shipped["TSR"], shipped["pitch"], shipped["CP"]
    ours = coefficients(setup.turbine, ratio, pitch, shear_exponent).power
    rotor, near = SteadyRotor(setup.turbine), np.zeros(ours.shape, bool)
    for wind in np.arange(5.0, 25.1, 0.25).tolist():
        floor_deg = np.interp(wind, *np.array(setup.config.peak_shaving.schedule).T)
        point = rotor.trim(wind, replace(setup.config.ratings, min_pitch_rad=np.radians(floor_deg)))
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
        "entries_beyond_2_percent": int((np.abs(percent) > 2).sum()),
        "worst_percent_of_peak": float(percent[np.abs(percent).argmax()]),
        "rms_percent_of_peak": float(np.sqrt(np.mean(percent**2))),
    }


if __name__ == "__main__":
    # ROSCO's toolbox made two of the tables, in a shear of 0.2. WISDEM made the third.
    found = {f"{t.name}, shear {shear}": errors(t, shear) for t in TURBINES for shear in (0.2, 0.0)}
    publish("performance_tables", found)
