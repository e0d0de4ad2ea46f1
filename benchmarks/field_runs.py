"""OpenFAST runs of three shipped decks under ROSCO, with drawn winds and known faults.

The `tuning` set is for developing the monitors, and holds the logs that calibrate them. Figures
come from the `judging` set alone.
"""

import zlib
from dataclasses import dataclass
from typing import Any

import numpy as np

from benchmarks.campaign import Job, job

# Each deck's rated wind in m/s, and a mass in kg that is about 0.6 % of its blade's.
DECKS = {"nrel_5mw": (11.4, 104.0), "nrel_2p8": (9.3, 90.0), "iea_15mw": (10.6, 400.0)}
KINDS = {
    "tuning": ("idle", "baseline", "baseline", "healthy"),
    "judging": (
        *("healthy", "pitch -0.4", "ice light", "mass 1.5", "ice moderate"),
        *("pitch 0.1", "pitch 1.0"),
    ),
}


@dataclass(frozen=True)
class FieldRun:
    deck: str
    kind: str
    job: Job


def _faults(kind: str, unit_kg: float, blade: int) -> list[dict[str, Any]]:
    match kind.split():
        case ["pitch", size]:
            return [{"blades": [blade], "pitch_error_deg": float(size)}]
        case ["mass", size]:
            return [{"blades": [blade], "added_mass_kg": float(size) * unit_kg}]
        case ["ice", severity]:
            return [{"ice": severity}]
    return []


def idling(seed: int) -> dict[str, Any]:
    """A slow rotor in light wind, which is feathered halfway through."""
    feather = {"TPitManS": 340, "PitManRat": 2, "BlPitchF": 90}
    servo = {f"{key}({n})": value for key, value in feather.items() for n in (1, 2, 3)}
    return {
        "wind": {"mean_m_s": 3.0, "seed": seed},
        "start": {"rotor_speed_rpm": 1.5, "pitch_deg": 0},
        "openfast": {"changes": {"ElastoDyn": {"GenDOF": False}, "ServoDyn": servo}},
    }


def field_runs(purpose: str) -> list[FieldRun]:
    runs = []
    for number, kind in enumerate(KINDS[purpose]):
        for deck, (rated_m_s, unit_kg) in DECKS.items():
            seed = zlib.crc32(f"{purpose} {deck} {number}".encode())
            draw = np.random.default_rng(seed)
            # The two baselines lie on either side of rated wind.
            low, high = ((0.65, 0.9), (1.2, 1.6))[number - 1] if kind == "baseline" else (0.6, 1.7)
            wind = {
                "mean_m_s": round(rated_m_s * draw.uniform(low, high), 1),
                "turbulence_class": str(draw.choice(["A", "B", "C"])),
                "shear_exponent": round(draw.uniform(0.05, 0.3), 2),
                "yaw_deg": round(draw.uniform(-12, 12), 1),
                "upflow_deg": round(draw.uniform(0, 3), 1),
                "air_density_kg_m3": round(draw.uniform(1.19, 1.28), 3),
                "seed": seed % 100_000,
            }
            changes = {"wind": wind, "fault": _faults(kind, unit_kg, int(draw.integers(1, 4)))}
            if kind == "idle":
                changes = idling(seed % 100_000)
            case = job(deck, "openfast", controller={"library": "rosco"}, **changes)
            runs.append(FieldRun(deck, kind, case))
    return runs
