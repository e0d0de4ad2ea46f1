"""The tables that set pydiscon beside ROSCO, from the results that the benchmarks stored."""

import json
from collections.abc import Iterator, Mapping
from typing import Any

from docs.tools.pages import ROOT
from pycore.sim.load_cases.words import LOAD_LABELS

_TURBINES = {"nrel_5mw": "NREL 5 MW", "nrel_2p8": "NREL 2.8-127", "iea_15mw": "IEA 15 MW"}
_COLUMNS = {
    "energy": "Energy",
    "power_sd": "Power SD",
    "speed_sd": "Speed SD",
    "pitch_travel": "Pitch travel",
    "tower_base_del": "Tower DEL",
    "root_out_of_plane_del": "Root DEL, out of plane",
    "root_in_plane_del": "Root DEL, in plane",
    "shaft_del": "Shaft DEL",
}


def stored(name: str) -> Any:
    return json.loads((ROOT / "openfast_cases" / "results" / f"{name}.json").read_text())


def _row(*cells: str) -> str:
    return f"| {' | '.join(cells)} |"


def _ratio(key: str, figures: Mapping[str, float]) -> str:
    """In bold where pydiscon is worse by over 1 %, or by over 0.2 % in energy."""
    if (ratio := figures.get("ratio")) is None:
        return "–"
    text, is_worse = (
        (f"{ratio:.3f}", ratio < 0.998) if key == "energy" else (f"{ratio:.2f}", ratio > 1.01)
    )
    return f"**{text}**" if is_worse else text


def _ratios(rows: Mapping[str, Any], columns: Mapping[str, str] = _COLUMNS) -> Iterator[str]:
    yield _row("pydiscon ÷ ROSCO", *columns.values())
    yield "|---" * (1 + len(columns)) + "|"
    for name, figures in rows.items():
        yield _row(
            name.replace(" ", "\N{NO-BREAK SPACE}"), *(_ratio(key, figures[key]) for key in columns)
        )


def against_rosco() -> Iterator[str]:
    results = stored("against_rosco")
    keys = (
        (turbine, wind, f"{turbine} at {wind} m/s") for turbine in _TURBINES for wind in range(30)
    )
    return _ratios(
        {
            f"{_TURBINES[turbine]}, {wind} m/s": results[key]
            for turbine, wind, key in keys
            if key in results
        }
    )


def smooth() -> Iterator[str]:
    return _ratios({name.capitalize(): row for name, row in sorted(stored("smooth").items())})


def floating() -> Iterator[str]:
    rows = {name: row for name, row in stored("floating").items() if name.endswith("m/s")}
    return _ratios(
        rows, {"platform_pitch_sd": "Platform pitch SD", "peak_speed": "Peak speed"} | _COLUMNS
    )


def ultimate_loads() -> Iterator[str]:
    results = stored("load_cases")
    yield _row(
        "Outside storms",
        "pydiscon in OpenFAST",
        "Its DLC",
        "Change from ROSCO, OpenFAST",
        "Change from ROSCO, built-in",
    )
    yield "|---" * 5 + "|"
    ours = {
        (simulator, load["quantity"]): load
        for simulator, part in results.items()
        for load in part["ultimate"]
        if (load["scope"], load["controller"]) == ("operating", "pydiscon")
    }
    for key, name in LOAD_LABELS.items():
        both = ours["openfast", key], ours["builtin", key]
        changes = [f"{load['change_percent']:+.1f} %".replace("-", "−") for load in both]
        value = f"{both[0]['value']:,g}"
        yield _row(
            name, value, both[0]["dlc"], *(f"**{one}**" if "+" in one else one for one in changes)
        )
