"""The figures by which a run is judged."""

import numpy as np

from pycore.arrays import Floats
from pycore.logs.log import Log
from pycore.turbine.fatigue import COMPOSITE_SLOPE, STEEL_SLOPE, equivalent_load

# key: signal, factor from SI
_MEANS = {
    "wind_m_s": ("wind_speed", 1.0),
    "power_kw": ("power", 1e-3),
    "generator_speed_rad_s": ("generator_speed", 1.0),
    "pitch_deg": ("pitch_1", 180 / np.pi),
    "thrust_kn": ("thrust", 1e-3),
}
_AFLOAT = {"platform_pitch_deg": ("platform_pitch", 180 / np.pi)}
# key: signals, inverse slope of the S-N curve
_LOADS = {
    "shaft_torque_knm": (["shaft_torque"], STEEL_SLOPE),
    "root_out_of_plane_knm": ([f"root_out_of_plane_{n}" for n in (1, 2, 3)], COMPOSITE_SLOPE),
    "root_in_plane_knm": ([f"root_in_plane_{n}" for n in (1, 2, 3)], COMPOSITE_SLOPE),
    "tower_base_knm": (["tower_base_moment"], STEEL_SLOPE),
}


def summarise(log: Log, afloat: bool = False) -> dict[str, dict[str, float]]:
    """Means, standard deviations, maxima, pitch travel and damage-equivalent loads, each by key."""
    means = _MEANS | _AFLOAT if afloat else _MEANS
    scaled = {key: log[name] * factor for key, (name, factor) in means.items()}
    pitches = [name for n in (1, 2, 3) if (name := f"pitch_{n}") in log.signals]
    travels = [np.abs(np.diff(log[name])).sum() for name in pitches]
    loads = {  # a rotor may have two blades
        key: [equivalent_load(log[n], log.step_s, slope) for n in names if n in log.signals]
        for key, (names, slope) in _LOADS.items()
    }
    return {
        "mean": {key: float(values.mean()) for key, values in scaled.items()},
        "sd": {key: float(values.std()) for key, values in scaled.items()},
        "max": {key: float(values.max()) for key, values in scaled.items()},
        "activity": {"pitch_travel_deg": float(np.degrees(np.mean(travels)))},
        "del": {key: float(np.mean(each) / 1e3) for key, each in loads.items()},
    }


def extremes(log: Log) -> dict[str, dict[str, float]]:
    """A peak is the largest size in any direction, on any blade. The tip's is downwind only."""

    def of_blades(stem: str) -> Floats:
        return np.array([log[f"{stem}_{n}"] for n in (1, 2, 3) if f"pitch_{n}" in log.signals])

    pitch = of_blades("pitch")
    root = (of_blades("root_out_of_plane") + 1j * of_blades("root_in_plane")) * np.exp(-1j * pitch)
    loads = {
        "root_flap_knm": root.real,
        "root_edge_knm": root.imag,
        "hub_moment_knm": np.hypot(log["hub_moment_y"], log["hub_moment_z"]),
        "shaft_torque_knm": log["shaft_torque"],
        "thrust_kn": log["thrust"],
        "yaw_moment_knm": log["yaw_bearing_moment_z"],
        "tower_base_knm": np.hypot(log["tower_base_moment"], log["tower_base_side_moment"]),
    }
    peaks = {key: float(np.abs(values).max() / 1e3) for key, values in loads.items()}
    if "tip_deflection_1" in log.signals:  # ElastoDyn does not give it for BeamDyn's blades
        peaks["tip_deflection_m"] = float(of_blades("tip_deflection").max())
    peaks["rotor_speed_rpm"] = float(np.abs(log["rotor_speed"]).max() * 30 / np.pi)
    collective = np.degrees(pitch.mean(axis=0))
    swing = {"least_deg": float(collective.min()), "most_deg": float(collective.max())}
    return {"peak": peaks, "collective_pitch": swing}
