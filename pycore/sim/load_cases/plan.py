"""The cases that a `[sweep.load_cases]` table stands for."""

from collections.abc import Iterator, Sequence
from math import degrees, pi
from pathlib import Path
from typing import Any

import numpy as np
from msgspec.structs import replace

from pycore.errors import PydisconError
from pycore.files.documents import validate
from pycore.sim.case import Case, library_in
from pycore.sim.iec_winds import AVERAGE_WIND_M_S
from pycore.sim.load_cases.catalogue import EVENT_S, LOAD_CASES, LoadCase, Scenario
from pycore.sim.load_cases.orders import orders_for
from pycore.sim.preparation import merged, rated_turbine
from pycore.sim.sweep.plan import Basis, LoadCases, Plan, Point, Sweep, split, with_controller
from pycore.turbine.rotor import OperatingPoint, Ratings, SteadyRotor

_OPEN_WIND_KEYS = {"shear_exponent", "upflow_deg", "air_density_kg_m3", "grid_points"}
_SEEDS = (1, 2, 3, 4, 5, 6)
_SECOND_SEEDS = 1000
# Seeds take these in turn, where a load case does not set the wind's direction.
_YAW_ERRORS_DEG = (-8, 0, 8)
# A shorter field would lack the slow part of the turbulence.
_LEAST_FIELD_S = 600.0


def plan_load_cases(content: dict[str, Any], source: str, folder: Path) -> Plan:
    """`content` is a parsed case file, and `folder` is where its paths start from."""
    sweep, base = split(content, source)
    table = sweep.load_cases or LoadCases()
    _refuse_clashes(sweep, base, source)
    controlled = {
        name: with_controller(base, changes) for name, changes in sweep.controller.items()
    } or {library_in(base["controller"]): base}
    first = merged(next(iter(controlled.values())), {"wind": {"mean_m_s": 10}})
    basis = _basis(table, validate(first, Case, source), folder, source)
    if "mean_wind_m_s" not in content["sweep"].get("site", {}):
        site = replace(sweep.site, mean_wind_m_s=AVERAGE_WIND_M_S[basis.turbine_class])
        sweep = replace(sweep, site=site)
    speeds = sweep.wind_m_s or np.arange(table.cut_in_m_s + 1, table.cut_out_m_s, 2).tolist()
    cases = {}
    for dlc in _chosen(table.only, source):
        for scenario, seed in _runs(LOAD_CASES[dlc], basis, speeds, sweep.seeds or _SEEDS):
            for name, own in controlled.items():
                point = Point(
                    controller=name,
                    dlc=dlc,
                    wind="" if scenario.model == "NTM" else scenario.name,
                    fault=scenario.name if scenario.model == "NTM" else "",
                    wind_m_s=scenario.wind_m_s,
                    seed=seed,
                )
                whole = _content(own, LOAD_CASES[dlc], scenario, basis, seed)
                cases[point] = validate(whole, Case, f"{source}, at {point.label}")
    if not cases:
        raise PydisconError(f"{source}: those load cases have no runs below this cut-out wind.")
    return Plan(sweep, cases, basis)


def _refuse_clashes(sweep: Sweep, base: dict[str, Any], source: str) -> None:
    keys = [f"wind.{key}" for key in base["wind"] if key not in _OPEN_WIND_KEYS]
    keys += [f"sweep.{key}" for key in ("wind", "fault") if getattr(sweep, key)]
    keys += [key for key in ("start", "host") if key in base]
    if keys:
        raise PydisconError(
            f"{source}: the load cases set the wind, the start and the events themselves; remove "
            f"`{'`, `'.join(keys)}`. The class is `sweep.load_cases.iec_class`."
        )


def _chosen(only: Sequence[str], source: str) -> list[str]:
    def named(word: str) -> set[str]:
        return {dlc for dlc in LOAD_CASES if word in (dlc, dlc.partition(".")[0])}

    if unknown := [word for word in only if not named(word)]:
        raise PydisconError(
            f"{source}: there is no load case {unknown[0]} here; choose `sweep.load_cases.only` "
            f"from {', '.join(LOAD_CASES)}, or give a first digit."
        )
    return [dlc for dlc in LOAD_CASES if not only or any(dlc in named(word) for word in only)]


def _basis(table: LoadCases, case: Case, folder: Path, source: str) -> Basis:
    turbine, ratings, pitch_rate_rad_s = rated_turbine(case, folder)
    rated_m_s = table.rated_wind_m_s or _rated_wind_m_s(SteadyRotor(turbine), ratings)
    if not table.cut_in_m_s < rated_m_s - 2 < table.cut_out_m_s - 5:
        raise PydisconError(
            f"{source}: the rated wind, {rated_m_s:g} m/s, must be over 2 m/s above `cut_in_m_s` "
            "and over 3 m/s below `cut_out_m_s`; correct them in `sweep.load_cases`."
        )
    return Basis(
        turbine_class=table.iec_class[:-1],
        turbulence_class=table.iec_class[-1],
        cut_in_m_s=table.cut_in_m_s,
        rated_wind_m_s=rated_m_s,
        cut_out_m_s=table.cut_out_m_s,
        rated_rpm=ratings.speed_rad_s / turbine.drivetrain.gear_ratio * 30 / pi,
        fine_pitch_deg=degrees(ratings.min_pitch_rad),
        pitch_rate_deg_s=table.pitch_rate_deg_s or round(degrees(pitch_rate_rad_s), 1),
        extra_s=table.extra_s,
        offshore=turbine.support != "rigid",
    )


def _rated_wind_m_s(rotor: SteadyRotor, ratings: Ratings) -> float:
    """The least, in tenths, that gives rated torque at rated speed."""
    for wind_m_s in np.arange(50, 200) / 10:
        for pitch_rad in {ratings.min_pitch_rad, max(ratings.min_pitch_rad, 0.0)}:
            point = OperatingPoint(wind_m_s, ratings.speed_rad_s, pitch_rad)
            if rotor.torque_nm(point) >= ratings.torque_nm:
                return float(wind_m_s)
    raise PydisconError("the rotor never reaches rated power; check the controller's ratings.")


def _runs(
    load_case: LoadCase, basis: Basis, speeds: Sequence[float], seeds: Sequence[int]
) -> Iterator[tuple[Scenario, int]]:
    if load_case.upper_half:
        seeds = [*seeds, *(seed + _SECOND_SEEDS for seed in seeds)]
    for scenario in load_case.scenarios(basis, speeds):
        for seed in seeds if scenario.is_turbulent else [0]:
            yield scenario, seed


def _aerodynamics(scenario: Scenario) -> dict[str, bool]:
    if scenario.model.startswith("ECD"):  # in wind from aside, unsteady airfoils give wild spikes
        return {"quasi_steady": True}
    return {"idling": True} if scenario.order == "idle" else {}


def _content(
    base: dict[str, Any], load_case: LoadCase, scenario: Scenario, basis: Basis, seed: int
) -> dict[str, Any]:
    wind: dict[str, Any] = {"mean_m_s": scenario.wind_m_s, "seed": seed, "gust_at_s": EVENT_S}
    if scenario.model != "NWP":  # the normal profile, which is steady
        wind |= {"model": scenario.model, "turbine_class": basis.turbine_class}
        wind |= {"turbulence_class": basis.turbulence_class}
    if scenario.is_turbulent:
        wind["yaw_deg"] = _YAW_ERRORS_DEG[seed % len(_YAW_ERRORS_DEG)]
    if scenario.is_turbulent and load_case.timing:
        wind["repeat_s"] = _LEAST_FIELD_S
    start = {"azimuth_deg": scenario.azimuth_deg}
    if scenario.order in ("start", "idle"):
        start |= {"rotor_speed_rpm": 0, "pitch_deg": 90}
    tables = {
        "wind": wind | scenario.wind,
        "start": start,
        "fault": base["fault"] + ([scenario.fault] if scenario.fault else []),
        "openfast": _aerodynamics(scenario),
        **(timing._asdict() if (timing := load_case.timing_for(basis)) else {}),
    }
    library = library_in(base["controller"])
    orders = orders_for(library, scenario, basis.pitch_rate_deg_s)
    return merged(merged(base, tables), orders)
