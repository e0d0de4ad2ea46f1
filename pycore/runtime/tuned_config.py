"""The configuration for a turbine whose baseline law has been tuned."""

from math import degrees
from typing import Any

from pycore.files.documents import validate
from pycore.runtime.config import Config
from pycore.turbine.description import Turbine, built_in_turbine
from pycore.turbine.modes import blade_beam
from pycore.turbine.nameplate import Nameplate
from pycore.turbine.tuning import Tuned


def tuned_config(turbine: Turbine, plate: Nameplate, tuned: Tuned) -> Config:
    """Limits and tolerances keep the proportions that they have on the NREL 5 MW."""
    stock, ratings = Config(), tuned.ratings
    stronger = ratings.torque_nm / stock.ratings.torque_nm
    heavier = blade_beam(turbine).mass_kg.sum() / blade_beam(built_in_turbine()).mass_kg.sum()
    tables: dict[str, dict[str, Any]] = {
        "speed": {"filter_corner_rad_s": tuned.filter_corner_rad_s},
        "torque": {
            "cut_in_speed_rad_s": 0.97 * ratings.min_speed_rad_s,
            "region_2_speed_rad_s": 1.1 * ratings.min_speed_rad_s,
            "rated_speed_rad_s": tuned.torque_speed_rad_s,
            "region_2_gain_nm_s2": ratings.region_2_gain_nm_s2,
            "rated_power_w": ratings.shaft_power_w,
            "region_3_pitch_deg": max(degrees(plate.fine_pitch_rad) + 1, 0),
            "max_rate_nm_s": stronger * stock.torque.max_rate_nm_s,
        },
        "pitch": {
            "set_point_rad_s": ratings.speed_rad_s,
            "proportional_gain_s": tuned.proportional_gain_s,
            "integral_gain": tuned.integral_gain,
            "halving_pitch_deg": degrees(tuned.halving_pitch_rad),
        },
        "limits": {
            "max_torque_nm": stronger * stock.limits.max_torque_nm,
            "max_torque_rate_nm_s": stronger * stock.limits.max_torque_rate_nm_s,
            "min_pitch_deg": degrees(plate.fine_pitch_rad),
            "max_pitch_rate_deg_s": degrees(plate.pitch_rate_rad_s),
        },
        "imbalance": {"mass_tolerance_kg": heavier * stock.imbalance.mass_tolerance_kg},
    }
    rounded = {
        name: {key: float(f"{value:.6g}") for key, value in table.items()}
        for name, table in tables.items()
    }
    return validate(rounded, Config, f"the tuning for the {turbine.name}")
