"""Our baseline as `discon init` tunes it, beside ROSCO as shipped, in paired winds in OpenFAST."""

from typing import Any

import numpy as np

from benchmarks.campaign import Job, publish, run, run_all
from benchmarks.tuned_turbines import NREL_5MW, TURBINES, TunedTurbine

SEEDS = 2
# At the tower's resonance, the ratios scatter too much from wind to wind for two.
_MORE_SEEDS = {(NREL_5MW, 7): 6}
FIGURES = {
    "energy": ("mean", "power_kw"),
    "speed_sd": ("sd", "generator_speed_rad_s"),
    "pitch_travel": ("activity", "pitch_travel_deg"),
    "power_sd": ("sd", "power_kw"),
    "tower_base_del": ("del", "tower_base_knm"),
    "root_out_of_plane_del": ("del", "root_out_of_plane_knm"),
    "root_in_plane_del": ("del", "root_in_plane_knm"),
    "shaft_del": ("del", "shaft_torque_knm"),
}


def winds(turbine: TunedTurbine, mean_m_s: int) -> list[dict[str, int]]:
    count = _MORE_SEEDS.get((turbine, mean_m_s), SEEDS)
    return [{"mean_m_s": mean_m_s, "seed": 100 * (at + 1) + mean_m_s} for at in range(count)]


def compared(
    jobs: list[Job], peers: list[Job], figures: dict[str, tuple[str, str]] = FIGURES
) -> dict[str, Any]:
    """Each figure's mean over the seeds for both, their ratio, and the ratio in each wind."""
    found: dict[str, Any] = {}
    for name, (group, key) in figures.items():
        ours, theirs = (np.array([run(j).statistics[group][key] for j in s]) for s in (jobs, peers))
        found[name] = {"ours": float(ours.mean()), "peer": float(theirs.mean())}
        if theirs.all():
            found[name] |= {
                "ratio": float(ours.sum() / theirs.sum()),
                "each": (ours / theirs).tolist(),
            }
    return found


def main() -> None:
    pairs = {
        f"{turbine.name} at {mean} m/s": (
            [turbine.ours(wind=wind) for wind in winds(turbine, mean)],
            [turbine.rosco(wind=wind) for wind in winds(turbine, mean)],
        )
        for turbine in TURBINES
        for mean in (18, round(turbine.rated_wind_m_s), 7)
    }
    strong = winds(NREL_5MW, 18)
    pairs["nrel_5mw at 18 m/s, individual pitch against none"] = (
        [NREL_5MW.ours({"individual_pitch": {"enabled": True}}, wind=wind) for wind in strong],
        [NREL_5MW.ours(wind=wind) for wind in strong],
    )
    run_all([one for pair in pairs.values() for side in pair for one in side])
    publish("against_rosco", {name: compared(*pair) for name, pair in pairs.items()})


if __name__ == "__main__":
    main()
