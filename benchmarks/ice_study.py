"""Measures the offline ice study on the NREL 5 MW: the beam, the zones, and the unsafe winds."""

import dataclasses
from collections.abc import Sequence
from math import pi, radians
from time import process_time
from typing import Any

import numpy as np
from msgspec.structs import replace

from benchmarks import ice_cases as cases
from benchmarks.campaign import publish
from benchmarks.ice_pybmodes import pybmodes_hz
from pycore.arrays import Floats
from pycore.config.schema import Config
from pycore.ice.damping import unsafe_wind_ranges
from pycore.ice.load import ZONE_EDGES, IceLoad, gl_limit_kg, gl_load
from pycore.ice.study.inversion import Fit, fit_zones
from pycore.ice.study.network import even_ice_samples, train_network
from pycore.ice.study.response import IcedBlade
from pycore.ice.study.zones import USABLE_MODES, why_unresolved
from pycore.turbine.description import built_in_turbine, known_sections
from pycore.turbine.finite_elements import blade_model
from pycore.turbine.spinning_blade import BladeModes, Spin, blade_modes

TURBINE = built_in_turbine()
MODEL, LENGTH_M, LIMIT_KG = blade_model(TURBINE), TURBINE.rotor.blade_length_m, gl_limit_kg(TURBINE)
RATED, NO_ICE = Spin(cases.RATED_RPM * pi / 30), gl_load(LENGTH_M, 0)
BLADE = IcedBlade(MODEL, RATED)
# What the inversion is told of frequencies that have no noise.
EXACT_SD = 1e-5


def modes_with(load: IceLoad, spin: Spin = RATED) -> BladeModes:
    return blade_modes(MODEL, spin, load.between(MODEL.stations.edges_m))


def ratios_of(load: IceLoad, ahead_chords: float = 0.0) -> Floats:
    """With the ice `ahead_chords` in front of the leading edge, where the methods take it to be."""
    stations = MODEL.stations
    lever_m = stations.axis_behind_nose_m + ahead_chords * stations.chord_m
    model = dataclasses.replace(
        MODEL, stations=dataclasses.replace(stations, axis_behind_nose_m=lever_m)
    )
    iced_hz = blade_modes(model, RATED, load.between(stations.edges_m)).by_name()
    return np.asarray([iced_hz[name] for name in USABLE_MODES] / BLADE.clean_hz(USABLE_MODES))


def invert(ratios: Floats, sd: float = EXACT_SD) -> Fit:
    return fit_zones(BLADE, USABLE_MODES[: len(ratios)], ratios, sd, LIMIT_KG)


def rms(errors: Floats, axis: int | None = None) -> Any:
    return np.sqrt(np.mean(errors**2, axis)).tolist()


def bmodes_errors_percent(rpm: float) -> dict[str, float]:
    hz = modes_with(NO_ICE, Spin(rpm * pi / 30)).by_name()
    published = zip(cases.MODES, cases.BMODES_HZ[rpm], strict=True)
    return {name: 100 * (hz[name] / theirs - 1) for name, theirs in published}


def pybmodes_errors_percent(spin: Spin, ice_kg: float) -> dict[str, float]:
    load = gl_load(LENGTH_M, ice_kg)
    pairs = zip(modes_with(load, spin).by_name().items(), pybmodes_hz(TURBINE, spin, load))  # noqa: B905
    return {name: float(100 * (ours / theirs - 1)) for (name, ours), theirs in pairs}


def torsion_hz_with_inertia_about_the_axis() -> float:
    """Parked, reading the table's inertias as pybmodes does, not as about the centre of mass."""
    sections, blade = known_sections(TURBINE), TURBINE.blade_structure
    assert sections is not None
    shift = np.array(blade.mass_kg_m) * np.square(sections.mass_offset_m)
    moved = replace(sections, edge_inertia_kg_m=tuple(np.array(sections.edge_inertia_kg_m) - shift))
    return blade_modes(blade_model(replace(TURBINE, blade_sections=moved)), Spin(0)).by_name()["T1"]


def beam() -> dict[str, Any]:
    states = {
        "parked": (Spin(0), 0),
        "rated": (RATED, 0),
        "rated_pitch_20_deg": (Spin(RATED.speed_rad_s, radians(20)), 0),
        "rated_gl_load": (RATED, LIMIT_KG),
    }
    return {
        "bmodes_error_percent": {f"{r:g}_rpm": bmodes_errors_percent(r) for r in cases.BMODES_HZ},
        "pybmodes_error_percent": {k: pybmodes_errors_percent(*v) for k, v in states.items()},
        "t1_hz_with_inertia_about_the_axis": torsion_hz_with_inertia_about_the_axis(),
    }


def validation(samples: tuple[Floats, Floats], draws: int = 50) -> dict[str, Any]:
    """Without noise, as published. Cases 9 and 10 are random, so each has many draws."""
    random = np.random.default_rng(1)
    loads = [
        [cases.validation_case(n, LENGTH_M, random) for _ in range(1 if n < 9 else draws)]
        for n in range(1, 11)
    ]
    published = cases.NETWORK_4_KG - cases.ACTUAL_KG

    def scored(found_kg: Sequence[Sequence[Floats]]) -> dict[str, Any]:
        errors = [np.array(kg) - true for kg, true in zip(found_kg, cases.ACTUAL_KG, strict=True)]
        worst = [np.abs(error).max(axis=1) for error in errors]
        bars = np.abs(published).max(axis=1)
        return {
            "rms_kg": rms(np.array([rms(error) for error in errors])),
            "worst_zone_kg": [float(np.median(case)) for case in worst],
            "share_no_worse": [float(np.mean(w <= b)) for w, b in zip(worst, bars, strict=True)],
        }

    scores = {"published_network_4": scored(cases.NETWORK_4_KG[:, None].tolist())}
    ratios = [[ratios_of(load) for load in case] for case in loads]
    for n in 7, 5:
        network = train_network(samples[0][:, :n], samples[1])
        scores[f"inversion_{n}"] = scored([[invert(r[:n]).mass_kg for r in c] for c in ratios])
        scores[f"network_{n}"] = scored([[network.zone_kg(r[:n]) for r in c] for c in ratios])
        scores[f"network_{n}"]["test_rms_kg"] = network.test_rms_kg.tolist()

    def from_pybmodes(load: IceLoad) -> Floats:
        """pybmodes names no modes, so they are taken in our order."""
        ranks = [modes_with(load).names.index(name) for name in USABLE_MODES]
        return pybmodes_hz(TURBINE, RATED, load, count=10, elements=192)[ranks]

    clean_hz = from_pybmodes(NO_ICE)
    scores["inversion_7_of_pybmodes"] = scored(
        [[invert(from_pybmodes(load) / clean_hz).mass_kg for load in case[:9]] for case in loads]
    )
    return scores


def under_noise(samples: tuple[Floats, Floats], count: int = 100) -> list[dict[str, Any]]:
    random = np.random.default_rng(2)
    families = {
        "validation": [cases.validation_case(n % 10 + 1, LENGTH_M, random) for n in range(count)],
        "other": [cases.other_load(LENGTH_M, LIMIT_KG / 3, random) for _ in range(count)],
    }
    exact = {
        "validation": np.array([ratios_of(load) for load in families["validation"]]),
        "other": np.array(
            [ratios_of(load, random.uniform(-0.1, 0.1)) for load in families["other"]]
        ),
    }
    rows = []
    for n in 7, 5:
        published = train_network(samples[0][:, :n], samples[1])
        for sd in 1e-4, 1e-3, 3e-3:
            taught = train_network(samples[0][:, :n], samples[1], noise_sd=sd)
            for family, loads in families.items():
                true_kg = np.array([load.between(ZONE_EDGES * LENGTH_M) for load in loads])
                ratios = exact[family][:, :n].copy()
                ratios *= 1 + sd * random.standard_normal(ratios.shape)
                fits = [invert(row, sd) for row in ratios]
                error_kg = np.array([fit.mass_kg for fit in fits]) - true_kg
                # A kilogram is allowed for rounding, since an empty zone's SD is close to zero.
                covered = np.abs(error_kg) <= 1 + 2 * np.array([fit.sd_kg for fit in fits])
                given = np.array([not why_unresolved(fit, LIMIT_KG, True) for fit in fits])
                rows.append(
                    {
                        "modes": n,
                        "sd_percent": 100 * sd,
                        "shapes": family,
                        "inversion_rms_kg": rms(error_kg),
                        "network_rms_kg": rms(published.zone_kg(ratios) - true_kg),
                        "noise_trained_network_rms_kg": rms(taught.zone_kg(ratios) - true_kg),
                        "inversion_zone_rms_kg": rms(error_kg, 0),
                        "share_given": float(given.mean()),
                        "given_within_2_sd": float(covered[given].mean()) if given.any() else None,
                    }
                )
    return rows


def damping() -> dict[str, Any]:
    ratings, start_s = Config().ratings, process_time()
    masses_kg = [0, 104, 313, 626, 700, 800, 900, 1000, 1100, 1200, 1400, 1600, 1878]
    densities = 1.1, 1.225, 1.35
    winds = {
        f"{density:g}_kg_m3": {
            f"{kg}_kg": unsafe_wind_ranges(replace(TURBINE, air_density_kg_m3=density), ratings, kg)
            for kg in masses_kg
        }
        for density in densities
    }
    each_s = (process_time() - start_s) / len(masses_kg) / len(densities)
    return {"unsafe_winds_m_s": winds, "cpu_s_a_call": each_s}


if __name__ == "__main__":
    grid = even_ice_samples(BLADE, USABLE_MODES, LIMIT_KG)
    figures = {"validation": validation(grid), "noise": under_noise(grid), "damping": damping()}
    publish("ice_study", {"beam": beam(), **figures})
