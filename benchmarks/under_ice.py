"""What ice does to the other features' measurements, on the built-in turbine.

These figures decide what may be learned under ice; see `pycore/feature/ice_status.py`.
"""

from math import degrees
from typing import Any

from benchmarks.campaign import in_parallel, job, publish, run
from pycore.feature.ice_status import mimic_rad
from pycore.logs.phasor import unevenness
from pycore.turbine.description import built_in_turbine
from pycore.turbine.modes import blade_beam

WINDS_M_S = (6, 9, 11, 13, 16, 21)
EVEN = (None, "start", "light", "moderate")
UNEVEN = {
    "start on one blade": ("start", None, None),
    "start on two": (None, "start", "start"),
    "light on one": (None, "light", None),
    "light on one, start on two": ("start", "start", "light"),
}
Ice = tuple[str | None, ...]


def findings(task: tuple[Ice, float, float]) -> dict[str, Any]:
    """A misaligned rotor also runs the experiment, with the ice monitor off lest it intervene."""
    ice, error_deg, wind_m_s = task
    faults = [{"blades": [blade], "ice": one} for blade, one in enumerate(ice, 1) if one]
    tables = {
        "fault": [*faults, {"blades": [2], "pitch_error_deg": error_deg}],
        "wind": {"mean_m_s": wind_m_s, "yaw_deg": 8, "seed": 900 + wind_m_s},
        "duration_s": 640,
    }
    if error_deg:
        settings = {"experiment": {"enabled": True}, "ice": {"enabled": False}}
        tables["controller"] = {"settings": settings}
    return run(job("ice", "builtin", **tables), keep_series=False).findings


def reading_deg(found: dict[str, Any]) -> float:
    return abs(unevenness(found["imbalance"]["pitch_error_deg"]))


def even(ice: str | None) -> dict[str, list[float | None]]:
    each = in_parallel(findings, [((ice,) * 3, 1.0, wind) for wind in WINDS_M_S])
    tunings = [one["drivetrain"].get("tuning") for one in each]
    return {
        "one_degree_reads_deg": list(map(reading_deg, each)),
        "first_mode_hz": [one and one["modes"][0]["frequency_hz"] for one in tunings],
        "eight_degrees_of_yaw_read_deg": [one["inflow"]["yaw_deg"] for one in each],
    }


def uneven(ice: Ice) -> dict[str, list[float]]:
    each = in_parallel(findings, [(ice, 0.0, wind) for wind in WINDS_M_S])
    blade_kg = float(blade_beam(built_in_turbine()).mass_kg.sum())
    bounds = [mimic_rad(f["ice"]["mass_kg"], f["ice"]["mass_sd_kg"], blade_kg) for f in each]
    return {
        "false_pitch_error_deg": list(map(reading_deg, each)),
        "allowed_for_deg": list(map(degrees, bounds)),
    }


def main() -> None:
    figures = {
        "wind_m_s": WINDS_M_S,
        "even": {ice or "clean": even(ice) for ice in EVEN},
        "uneven": {name: uneven(ice) for name, ice in UNEVEN.items()},
    }
    publish("under_ice", figures)


if __name__ == "__main__":
    main()
