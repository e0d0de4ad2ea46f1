"""Self-tuning of the pitch loop from a wrong description, afloat, and of individual pitch's lead.

usage: self_tuning.py [openfast | afloat | lead | trials [FIRST COUNT]]

Each runs once in OpenFAST. The first also has 100 drawn trials on the built-in turbine.
With an argument it prints that part, and stores nothing.
"""

import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
from msgspec.structs import replace

from benchmarks.against_rosco import compared
from benchmarks.campaign import FOLDER, Job, in_parallel, job, publish, run, run_all
from benchmarks.floating import AFLOAT_FIGURES, SEMI
from benchmarks.loop_margins import STEADY, raised, threshold
from benchmarks.tuned_turbines import NREL_5MW
from pycore.commissioning.init import commission
from pycore.commissioning.margins import write_tuned
from pycore.config.schema import read_setup
from pycore.config.text import as_toml
from pycore.files.documents import write_json
from pycore.sim.case import Simulator
from pycore.turbine.description import Turbine
from pycore.turbine.importers.openfast import import_deck
from pycore.turbine.tuning.pitch_design import Weights

TRIALS, DESCRIPTIONS, _FIRST_SEED = 100, 10, 5000
_TUNING = {"self_tuning": {"enabled": True}}


def misdescribed(turbine: Turbine, inertia: float, sensitivity: float, tower: float) -> Turbine:
    """By factors on the rotor's inertia, on all aerodynamic forces and on the tower's frequency."""
    blade, shaft = turbine.blade_structure, turbine.drivetrain
    columns = "mass_kg_m", "flap_stiffness_nm2", "edge_stiffness_nm2"
    scaled = {name: tuple(inertia * one for one in getattr(blade, name)) for name in columns}
    stiffness = tuple(tower**2 * one for one in turbine.tower.fore_aft_stiffness_nm2)
    return replace(
        turbine,
        blade_structure=replace(blade, **scaled),
        drivetrain=replace(
            shaft,
            generator_inertia_kg_m2=inertia * shaft.generator_inertia_kg_m2,
            shaft_stiffness_nm_rad=inertia * shaft.shaft_stiffness_nm_rad,
        ),
        air_density_kg_m3=sensitivity * turbine.air_density_kg_m3,
        tower=replace(turbine.tower, fore_aft_stiffness_nm2=stiffness),
    )


def wrong_config(factors: tuple[float, ...]) -> Path:
    folder = FOLDER / "misdescribed" / "-".join(f"{one:.2f}" for one in factors)
    if not (path := folder / "controller.toml").exists():
        folder.mkdir(parents=True, exist_ok=True)
        turbine = misdescribed(import_deck(NREL_5MW.deck), *factors)
        config = replace(commission(turbine, NREL_5MW.deck, {}).config, turbine="turbine.json")
        write_json(folder / "turbine.json", turbine)
        path.write_text(as_toml(config))
    return path


def case(simulator: Simulator, config: Path, delay_s: float, settings: Any, **tables: Any) -> Job:
    # A blade that is described as lighter than it is reads as iced, which would stop the tuning.
    control = {"config": str(config), "settings": settings | {"ice": {"enabled": False}}}
    return job(
        "nrel_5mw", simulator, controller=control, actuators={"pitch_delay_s": delay_s}, **tables
    )


def self_tuned(simulator: Simulator, config: Path, delay_s: float, wind: Any) -> dict[str, Any]:
    return outcome_of(case(simulator, config, delay_s, _TUNING, wind=wind, duration_s=1920))


def outcome_of(tuning: Job) -> dict[str, Any]:
    result = run(tuning, keep_series=tuning.simulator == "openfast")
    found = {key: part for key, part in result.findings.get("loops", {}).items() if key != "curves"}
    tripped = any("Feathering" in text for text in result.messages)
    return found | {"tripped": tripped, "folder": str(Path(result.output).parent)}


def in_openfast() -> dict[str, Any]:
    wrong, delay_s = wrong_config((1.3, 0.7, 1.3)), 0.2
    found = self_tuned("openfast", wrong, delay_s, {"mean_m_s": 18, "seed": 1918})
    tuned = _written(wrong, found)
    winds = [{"mean_m_s": 18, "seed": seed} for seed in (1718, 1818)]
    jobs = {
        name: [case("openfast", config, delay_s, {}, wind=wind) for wind in winds]
        for name, config in (("right", NREL_5MW.config), ("tuned", tuned))
    }
    run_all([one for side in jobs.values() for one in side])
    oscillating = threshold(
        lambda gain: case(
            "openfast", wrong, delay_s, raised(read_setup(wrong), gain), wind=STEADY, duration_s=180
        ),
        1.2,
    )
    return found | {"old_gain": oscillating, "over_right": compared(jobs["tuned"], jobs["right"])}


def afloat() -> dict[str, Any]:
    """The semi-submersible, with a third of the floating feedback that `init` gave it."""
    config = SEMI.setup.config
    weak = replace(config.floating, gains=tuple((at, k / 3) for at, k in config.floating.gains))
    start = SEMI.config.with_name("weak.toml")
    start.write_text(as_toml(replace(config, floating=weak)))

    def at_sea(path: Path, seed: int, settings: Any, **tables: Any) -> Job:
        control, wind = {"config": str(path), "settings": settings}, {"mean_m_s": 17, "seed": seed}
        return job(SEMI.name, "openfast", controller=control, wind=wind, **tables)

    tuning = {"self_tuning": {"enabled": True, "trial_s": 800}}
    found = outcome_of(at_sea(start, 1617, tuning, duration_s=2100))
    if found.get("outcome") != "kept":
        return found
    new, old = ([at_sea(path, 1717, {})] for path in (_written(start, found), start))
    return found | {"over_old": compared(new, old, AFLOAT_FIGURES)}


def lead() -> dict[str, Any]:
    """With a delay that turns the best lead by 29 deg."""
    settings = _TUNING | {"individual_pitch": {"enabled": True}, "loop_test": {"loop": "tilt"}}
    wind = {"mean_m_s": 18, "seed": 1618}
    found = outcome_of(case("openfast", NREL_5MW.config, 0.4, settings, wind=wind, duration_s=1800))
    return found | {"old_lead_deg": NREL_5MW.setup.config.individual_pitch.lead_deg}


def _written(config: Path, found: dict[str, Any]) -> Path:
    config.with_suffix(".tuned.toml").unlink(missing_ok=True)
    return write_tuned(config, Path(found["folder"], "learned.json"))[0]


def _factors(number: int) -> tuple[float, ...]:
    return tuple(
        np.random.default_rng(number % DESCRIPTIONS).uniform(0.7, 1.3, 3).round(2).tolist()
    )


def _judged(config: Path, delay_s: float, wind: Any, settings: Any) -> tuple[float, float]:
    """The design's cost in a fresh wind, and the modulus margin from a test in steady wind."""
    fresh = wind | {"seed": wind["seed"] + 5000}
    stats = run(
        case("builtin", config, delay_s, settings, wind=fresh), keep_series=False
    ).statistics
    figures = (
        stats["sd"]["generator_speed_rad_s"],
        stats["activity"]["pitch_travel_deg"],
        stats["del"]["tower_base_knm"],
        stats["del"]["root_out_of_plane_knm"],
    )
    test = {"loop_test": {"enabled": True, "duration_s": 300, "pitch_deg": 0.3}}
    steady = case(
        "builtin",
        config,
        delay_s,
        settings | test,
        wind=wind | {"turbulence_class": None},
        duration_s=390,
    )
    margins = run(steady, keep_series=False).findings["loops"].get("margins", {})
    return float(np.prod(np.power(figures, Weights()[:4]))), margins.get("modulus_margin", {}).get(
        "value"
    ) or 0.0


def trial(number: int) -> dict[str, Any]:
    random, config = np.random.default_rng(number), wrong_config(_factors(number))
    wind = {"mean_m_s": int(random.integers(15, 23)), "seed": number}
    found = self_tuned("builtin", config, delay_s := round(random.uniform(0, 0.25), 2), wind)
    outcome = {
        "number": number,
        "tripped": found["tripped"],
        "outcome": found.get("outcome", "none"),
    }
    if outcome["outcome"] == "kept":
        new = found["tuning"]["gains"]
        settings = {
            "pitch": {"gains": [row[:5] for row in new["rows"]]},
            "load_feedback": {"tower_leak_rad_s": new["tower_leak_rad_s"]},
        }
        (old_cost, old), (new_cost, now) = (
            _judged(config, delay_s, wind, one) for one in ({}, settings)
        )
        # Margin comes first: only a tuning that had it may not cost more.
        is_worse = now < min(old, 0.5) - 0.02 or (old >= 0.5 and new_cost > 1.05 * old_cost)
        outcome |= {
            "cost": new_cost / old_cost,
            "old_margin": old,
            "new_margin": now,
            "worse": is_worse,
        }
    print(
        _factors(number),
        wind["mean_m_s"],
        delay_s,
        outcome,
        found.get("outcome_reason"),
        flush=True,
    )
    return outcome


def trials(first: int = _FIRST_SEED, count: int = TRIALS) -> dict[str, Any]:
    numbers = range(first, first + count)
    in_parallel(wrong_config, set(map(_factors, numbers)))
    found = in_parallel(trial, numbers)
    kept = [one for one in found if one["outcome"] == "kept"]
    return {
        "outcomes": {
            name: sum(one["outcome"] == name for one in found)
            for name in ("kept", "dropped", "none")
        },
        "tripped": sum(one["tripped"] for one in found),
        "worse": [one for one in kept if one["worse"]],
    } | {
        key: np.quantile([one[key] for one in kept], [0, 0.5, 1]).tolist()
        for key in ("cost", "old_margin", "new_margin")
    }


if __name__ == "__main__":
    parts: dict[str, Callable[..., dict[str, Any]]]
    parts = {"openfast": in_openfast, "afloat": afloat, "lead": lead, "trials": trials}
    if sys.argv[1:]:
        print(parts[sys.argv[1]](*map(int, sys.argv[2:])))
    else:
        results = {name: part() for name, part in parts.items()}
        for one in results.values():
            one.pop("folder", None)
        publish("self_tuning", results)
