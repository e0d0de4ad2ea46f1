"""The IEA 15 MW on its semi-submersible in waves: our baseline beside ROSCO, and the monitors."""

from typing import Any

from benchmarks.against_rosco import FIGURES, compared
from benchmarks.campaign import Job, publish, run, run_all
from benchmarks.tuned_turbines import TunedTurbine

SEMI = TunedTurbine("iea_15mw_semi", 10.6)
FAULTS = [{"blades": [1, 2], "added_mass_kg": 400}, {"blades": [3], "pitch_error_deg": 1.0}]
AFLOAT_FIGURES = FIGURES | {
    "platform_pitch_sd": ("sd", "platform_pitch_deg"),
    "peak_speed": ("max", "generator_speed_rad_s"),
}
# The tuning rules were chosen in seed 113.
WINDS = {mean: [{"mean_m_s": mean, "seed": n + mean} for n in (200, 300)] for mean in (13, 18)}


def findings(one: Job) -> dict[str, Any]:
    result = run(one)
    return {"said": result.messages} | result.findings


def main() -> None:
    pairs = {
        f"{mean} m/s": ([SEMI.ours(wind=w) for w in winds], [SEMI.rosco(wind=w) for w in winds])
        for mean, winds in WINDS.items()
    }
    faulty = SEMI.ours(wind=WINDS[13][0], fault=FAULTS)
    run_all([*(one for pair in pairs.values() for side in pair for one in side), faulty])
    healthy = [findings(one) for ours, _ in pairs.values() for one in ours]
    publish(
        "floating",
        {name: compared(*pair, AFLOAT_FIGURES) for name, pair in pairs.items()}
        | {"healthy": healthy, "faulty": {"faults": FAULTS} | findings(faulty)},
    )


if __name__ == "__main__":
    main()
