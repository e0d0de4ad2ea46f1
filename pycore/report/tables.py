"""The monitors' results as tables of text, for the terminal and the page alike."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

SIMULATOR_NAMES = {"builtin": "the built-in simulator", "openfast": "OpenFAST"}


def replays_table(results: Mapping[Path, Mapping[str, Any]]) -> list[list[str]]:
    def each(values: Sequence[float] | None, digits: int) -> str:
        return " ".join(f"{round(value, digits) + 0.0:.{digits}f}" for value in values or ()) or "-"

    rows = [["Log", "Imbalance", "Pitch errors, °", "Ice", "Masses, kg", "Yaw, °"]]
    for path, result in results.items():
        imbalance, ice, inflow = result["imbalance"], result["ice"], result["inflow"]
        rotor = imbalance["verdict"], each(imbalance["pitch_error_deg"], 2)
        yaw = each([inflow["yaw_deg"]] if inflow["in_range"] else None, 1)
        rows.append([str(path), *rotor, ice["verdict"], each(ice["mass_kg"], 0), yaw])
    return rows


def imbalance_table(verdict: Mapping[str, Any]) -> list[list[str]]:
    rows = [["", "Blade 1", "Blade 2", "Blade 3", "±"]]
    for label, key, sd_key, digits in (
        ("Pitch error, °", "pitch_error_deg", "pitch_error_sd_deg", 2),
        ("Mass, kg", "mass_kg", "mass_sd_kg", 0),
    ):
        if verdict[key]:
            values = [f"{round(value, digits) + 0.0:.{digits}f}" for value in verdict[key]]
            rows.append([label, *values, f"{verdict[sd_key]:.{digits}f}"])
    return rows


def ice_table(found: Mapping[str, Any]) -> list[list[str]]:
    rows = [["", "Blade 1", "Blade 2", "Blade 3", ""]]
    if found["mass_kg"]:
        masses = [f"{value:.0f}" for value in found["mass_kg"]]
        rows.append(["Ice, kg", *masses, f"± {found['mass_sd_kg']:.0f}"])
    if found["edge_frequency_hz"]:
        edges = [f"{value:.3f}" for value in found["edge_frequency_hz"]]
        rows.append(["Edgewise, Hz", *edges, f"clean {found['clean_edge_frequency_hz']:.3f}"])
    return rows


def inflow_table(means: Sequence[Mapping[str, Any]]) -> list[list[str]]:
    heading = ["From, s", "Wind, m/s", "Yaw, °", "Upflow, °", "Shear up", "Shear left", "In range"]
    figures = (
        "{start_s:.0f} {wind_m_s:.1f} {yaw_deg:.1f} {upflow_deg:.1f} {vertical_shear:.3f} "
        "{horizontal_shear:.3f}"
    )
    rows = [[*figures.format(**one).split(), "yes" if one["in_range"] else "no"] for one in means]
    return [heading, *rows]
