"""The configuration for a turbine whose baseline law has been tuned."""

from dataclasses import asdict
from math import degrees
from typing import Any

from pycore.config.schema import Config
from pycore.files.documents import rounded, validate
from pycore.turbine.description import Turbine, built_in_turbine
from pycore.turbine.modes import blade_beam
from pycore.turbine.tuning.baseline_design import ESTIMATOR, SHAVING_CORNER, BaselineDesign
from pycore.turbine.tuning.nameplate import Nameplate
from pycore.turbine.tuning.nrel_law import Tuned

# Clear of the highest wind of the usual fatigue cases, 25 m/s.
_DERATE_M_S, _STORM_M_S = 25.0, 27.0
# Far beyond normal production: more vibration than extreme turbulence gives, and more yaw
# error than wake steering uses.
_PROTECTION = {"tower_acceleration_m_s2": 2.0, "yaw_error_deg": 60.0, "restarts": 3}

# The pitch of a normal and of an eased emergency stop, for each rad that the rotor turns at rated.
_STOP_DEG, _EASED_DEG = 1.6, 2.8
# The damper gets about the SD of power that a plain constant-power law leaves. The torque gives
# way sooner in a lull, which holds the speed.
_SMOOTH: dict[str, dict[str, Any]] = {
    "damper": {"max_power_sd_ratio": 0.006},
    "smoothing": {"enabled": True, "per_pitch_deg": 0.012},
}
# A loop that is detuned for a platform needs more help against overspeed.
_BOOST_AFLOAT = 2.5
# Wakes mix best at this Strouhal number, and cost most in about this wind.
_STROUHAL, _MIXING_M_S = 0.25, 8.0


def tuned_config(
    turbine: Turbine, plate: Nameplate, tuned: Tuned, design: BaselineDesign | None = None
) -> Config:
    """Limits and tolerances keep the proportions that they have on the NREL 5 MW."""
    stock, ratings = Config(), tuned.ratings
    stronger = ratings.torque_nm / stock.ratings.torque_nm
    heavier = blade_beam(turbine).mass_kg.sum() / blade_beam(built_in_turbine()).mass_kg.sum()
    most_nm = stronger * stock.limits.max_torque_nm
    if plate.max_torque_nm >= ratings.torque_nm:  # else it is from before the power was raised
        most_nm = min(most_nm, plate.max_torque_nm)
    law_rate = stronger * stock.torque.max_rate_nm_s
    if plate.torque_rate_nm_s > 0:
        law_rate = min(law_rate, plate.torque_rate_nm_s)
    tables: dict[str, dict[str, Any]] = {
        "speed": {"filter_corner_rad_s": tuned.filter_corner_rad_s},
        "torque": {
            "above_rated": "power" if plate.constant_power else "torque",
            "cut_in_speed_rad_s": 0.97 * ratings.min_speed_rad_s,
            "region_2_speed_rad_s": 1.1 * ratings.min_speed_rad_s,
            "rated_speed_rad_s": tuned.torque_speed_rad_s,
            "region_2_gain_nm_s2": ratings.region_2_gain_nm_s2,
            "rated_power_w": ratings.shaft_power_w,
            "region_3_pitch_deg": max(degrees(plate.fine_pitch_rad) + 1, 0),
            "max_rate_nm_s": law_rate,
        },
        "pitch": {
            "set_point_rad_s": ratings.speed_rad_s,
            "proportional_gain_s": tuned.proportional_gain_s,
            "integral_gain": tuned.integral_gain,
            "halving_pitch_deg": degrees(tuned.halving_pitch_rad),
        },
        "limits": {
            "max_torque_nm": most_nm,
            "max_torque_rate_nm_s": stronger * stock.limits.max_torque_rate_nm_s,
            "min_pitch_deg": degrees(plate.fine_pitch_rad),
            "max_pitch_rate_deg_s": degrees(plate.pitch_rate_rad_s),
        },
        "wake_mixing": {
            "frequency_hz": min(_STROUHAL * _MIXING_M_S / (2 * turbine.rotor.tip_radius_m), 0.2)
        },
        "imbalance": {"mass_tolerance_kg": heavier * stock.imbalance.mass_tolerance_kg},
    }
    if design:
        for name, table in _full_baseline(turbine, plate, design).items():
            tables[name] = tables.get(name, {}) | table
    return validate(rounded(tables, 6), Config, f"the tuning for the {turbine.name}")


def _full_baseline(
    turbine: Turbine, plate: Nameplate, design: BaselineDesign
) -> dict[str, dict[str, Any]]:
    filters, spin = design.filters, design.rotor_speed_rad_s
    most_deg_s = degrees(plate.pitch_rate_rad_s)
    notches = [notch._asdict() for notch in filters.notches]
    exclusion, resonance = {}, {}
    floating: dict[str, Any] = {}
    gains = [[at.pitch_deg, *at.gains] for at in design.pitch_loop]
    if filters.platform_band:  # its gain stands where the tower's would
        floating = {"enabled": True, "gains": [(row[0], row[3]) for row in gains]}
        floating["frequency_hz"], floating["width"] = filters.platform_band
        gains = [[*row[:3], 0.0, row[4]] for row in gains]
    if plate.excluded_rotor_rad_s:
        speeds = [turbine.drivetrain.gear_ratio * edge for edge in plate.excluded_rotor_rad_s]
        exclusion = {"enabled": True, "speeds_rad_s": speeds}
    if design.resonance_rad_s:
        # A bend beside the true resonance would push the speed onto it.
        is_known = turbine.support == "rigid" or bool(plate.tower_hz)
        resonance = {"enabled": is_known and not exclusion, "speed_rad_s": design.resonance_rad_s}
    tables: dict[str, dict[str, Any]] = {
        "speed": {"filter_corner_rad_s": filters.speed_corner_rad_s, "notches": notches},
        "torque": {
            "law": "pi",
            "region_2_gain_nm_s2": design.region_2_gain_nm_s2,
            "min_speed_rad_s": plate.least_speed_rad_s,
            "proportional_gain_nm_s": design.torque_gains[0],
            "integral_gain_nm": design.torque_gains[1],
        },
        "pitch": {"law": "table", "gains": gains} | ({"boost": _BOOST_AFLOAT} if floating else {}),
        "floating": floating,
        "smoothing": {"enabled": True},
        "exclusion": exclusion,
        "resonance": resonance,
        "wind_estimator": {"enabled": True, "bandwidth_rad_s": ESTIMATOR * spin},
        "peak_shaving": {
            "enabled": True,
            "schedule": design.pitch_floor,
            "corner_rad_s": SHAVING_CORNER * spin,
        },
        "load_feedback": {
            "tower_damping": not floating and "fore_aft_1" not in turbine.locked,
            "thrust": True,
            "tower_leak_rad_s": filters.tower_leak_rad_s,
            "thrust_washout_rad_s": filters.thrust_washout_rad_s,
            "corner_rad_s": filters.load_corner_rad_s,
            "notches": notches,
        },
        "individual_pitch": {
            "enabled": plate.individual_pitch,
            "second_harmonic": plate.second_harmonic,
            **asdict(design.cyclic),
        },
        "yaw": {"enabled": plate.yaws},
        "operation": {
            "start_up": True,
            "start_rate_deg_s": min(2.0, most_deg_s),
            "stop_rate_deg_s": min(_STOP_DEG * spin, 0.5 * most_deg_s),
            "eased_rate_deg_s": min(_EASED_DEG * spin, most_deg_s),
            "storm_derate_m_s": _DERATE_M_S,
            "storm_wind_m_s": _STORM_M_S,
        },
        "protection": _PROTECTION,
    }
    return tables | _SMOOTH if plate.smooth else tables
