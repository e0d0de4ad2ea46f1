"""What the load cases add up to: ultimate loads, peak speeds and fatigue over the life."""

from collections.abc import Iterable, Iterator, Sequence
from statistics import fmean
from typing import Any

import msgspec
import numpy as np
from msgspec.structs import replace

from pycore.sim.load_cases.catalogue import LOAD_CASES, has_fault, is_storm, yearly_counts
from pycore.sim.sweep.figures import (
    HOURS_A_YEAR,
    Figure,
    Scope,
    compared_in,
    fatigue_slope,
    figures_of,
)
from pycore.sim.sweep.lifetime import coverage_of, shares_of_time
from pycore.sim.sweep.plan import Basis, Plan, Point
from pycore.sim.sweep.record import Entry, Record

# A storm's loads hardly depend on the controller, and would hide those that do.
ALL, OPERATING = "all", "operating"
_SPEED = "rotor_speed_rpm"
# A blade that passes this has left feather, or has reached it.
_FEATHERED_DEG = 75.0


class Extreme(msgspec.Struct, frozen=True, kw_only=True):
    """The highest `value` of a `quantity` within `scope`: a load case, `ALL` or `OPERATING`.

    It comes from the `runs` of the scenario that `dlc`, `event` and `wind_m_s` name, and is their
    `characteristic` value times the partial safety `factor`. The change is from the first
    controller's.
    """

    scope: str
    controller: str
    quantity: str
    value: float
    characteristic: float
    factor: float
    dlc: str
    event: str
    wind_m_s: float | None
    runs: int
    change_percent: float | None = None


def load_figures(record: Record, basis: Basis) -> dict[str, Any]:
    """What is added to the record, by key. The driving cases alone say nothing of fatigue."""
    production = [
        replace(entry, dlc="")
        for entry in record.cases
        if entry.dlc == "1.2" and not basis.driving_only
    ]
    return {
        "ultimate": ultimate_loads(record),
        "rotor_speed": peak_speeds(record),
        "surprises": _surprises(record, basis),
        "figures": _fatigue_figures(record, production, basis),
        "coverage": coverage_of({entry.wind_m_s or 0.0 for entry in production}, record.site),
    }


def _scenario(point: Point) -> tuple[str, str, float | None]:
    return point.dlc, point.wind or point.fault, point.wind_m_s


def _groups(record: Record) -> Iterable[list[Entry]]:
    """The finished runs of each controller in each scenario."""
    groups: dict[object, list[Entry]] = {}
    for entry in record.cases:
        if entry.status == "finished":
            groups.setdefault((entry.controller, _scenario(entry)), []).append(entry)
    return groups.values()


def _extreme(runs: Sequence[Entry], quantity: str, value: float, factor: float) -> Extreme:
    one = runs[0]
    return Extreme(
        scope=one.dlc,
        controller=one.controller,
        quantity=quantity,
        value=factor * value,
        characteristic=value,
        factor=factor,
        dlc=one.dlc,
        event=one.wind or one.fault,
        wind_m_s=one.wind_m_s,
        runs=len(runs),
    )


def ultimate_loads(record: Record) -> list[Extreme]:
    """Clause 7.6.2: the mean of the seeds' peaks, or of their upper half, in the worst scenario."""
    found = []
    for runs in _groups(record):
        load_case = LOAD_CASES[runs[0].dlc]
        for load in runs[0].statistics["peak"]:
            if load_case.factor and load != _SPEED:
                peaks = sorted(run.statistics["peak"][load] for run in runs)
                counted = peaks[len(peaks) // 2 :] if load_case.upper_half else peaks
                found.append(_extreme(runs, load, fmean(counted), load_case.factor))
    every = [replace(one, scope=ALL) for one in found]
    operating = [replace(one, scope=OPERATING) for one in found if not is_storm(one.dlc)]
    return _highest([*every, *operating, *found], record)


def peak_speeds(record: Record) -> list[Extreme]:
    """The highest of any one run. "All" leaves out the load cases with a fault."""
    found = [
        _extreme(runs, _SPEED, max(run.statistics["peak"][_SPEED] for run in runs), 1.0)
        for runs in _groups(record)
    ]
    sound = [replace(one, scope=ALL) for one in found if not has_fault(one.dlc)]
    return _highest([*sound, *found], record)


def _highest(candidates: Sequence[Extreme], record: Record) -> list[Extreme]:
    best: dict[tuple[str, str, str], Extreme] = {}
    for one in candidates:
        key = one.scope, one.quantity, one.controller
        if key not in best or one.value > best[key].value:
            best[key] = one
    first = record.cases[0].controller
    for (scope, quantity, name), one in best.items():
        if name != first and (theirs := best.get((scope, quantity, first))) and theirs.value:
            change = 100 * (one.value / theirs.value - 1)
            best[scope, quantity, name] = replace(one, change_percent=change)
    return list(best.values())


def driving_plan(plan: Plan, record: Record) -> Plan:
    """All runs, under every controller, of the scenarios that drive a load or the speed for any."""
    extremes = [*ultimate_loads(record), *peak_speeds(record)]
    driving = {(one.dlc, one.event, one.wind_m_s) for one in extremes if one.scope != one.dlc}
    cases = {point: case for point, case in plan.cases.items() if _scenario(point) in driving}
    return Plan(plan.sweep, cases, plan.basis and replace(plan.basis, driving_only=True))


def _surprises(record: Record, basis: Basis) -> dict[str, dict[str, list[str]]]:
    """By kind and controller, the runs that did not do as its load case assumes."""
    found: dict[str, dict[str, list[str]]] = {}
    for entry in record.cases:
        if entry.status == "finished" and (kind := _surprise(entry, basis)):
            label = entry.label.removeprefix(f"{entry.controller}, ")
            found.setdefault(kind, {}).setdefault(entry.controller, []).append(label)
    return found


def _surprise(entry: Entry, basis: Basis) -> str:
    pitch, peak = entry.statistics["collective_pitch"], entry.statistics["peak"]
    ran, feathered = pitch["least_deg"] < _FEATHERED_DEG, pitch["most_deg"] > _FEATHERED_DEG
    if is_storm(entry.dlc):
        # Wind and weight both bend a feathered blade flapwise, so only a vibration does this.
        unstable = peak["root_edge_knm"] > peak["root_flap_knm"]
        return "started_in_storm" if ran else "unstable" if unstable else ""
    if entry.dlc in ("1.2", "1.3") and feathered:
        return "stopped_in_production"
    if entry.dlc[0] == "3" and (entry.wind_m_s or 0.0) >= basis.rated_wind_m_s:
        return "did_not_start" if peak[_SPEED] < 0.9 * basis.rated_rpm else ""
    return "did_not_stop" if entry.dlc[0] in "45" and not feathered else ""


def _fatigue_figures(record: Record, production: list[Entry], basis: Basis) -> list[Figure]:
    """Those of production, with starts, stops and idling added to the lifetime DELs."""
    figures = figures_of(replace(record, cases=production))
    loads = {x.quantity for x in figures if x.scope == "lifetime" and x.quantity[:4] == "del."}
    whole = {
        (one.quantity, one.controller): one
        for quantity in loads
        for one in _lifetime_dels(record, basis, quantity)
    }
    return [
        whole[one.quantity, one.controller] if is_lifetime_del else one
        for one in figures
        if not (is_lifetime_del := one.scope == "lifetime" and one.quantity in loads)
        or (one.quantity, one.controller) in whole
    ]


def _lifetime_dels(record: Record, basis: Basis, quantity: str) -> Iterator[Figure]:
    load, shares = quantity.removeprefix("del."), _shares_of_life(record, basis)
    seeds = list(dict.fromkeys(entry.seed for entry in record.cases if entry.dlc == "1.2"))
    names, columns = dict.fromkeys(entry.controller for entry in record.cases), list(shares)
    tables = {name: np.full((len(seeds), len(columns)), np.nan) for name in names}
    for entry in record.cases:
        if (column := (entry.dlc, entry.wind_m_s)) in shares and entry.status == "finished":
            # A start or a stop has no seed, and is the same beside each.
            row = slice(None) if LOAD_CASES[entry.dlc].timing else seeds.index(entry.seed)
            tables[entry.controller][row, columns.index(column)] = entry.statistics["del"][load]
    scope = Scope(quantity, "lifetime", None, slice(None), np.array(list(shares.values())))
    return compared_in(scope, tables, fatigue_slope(load), "")


def _shares_of_life(record: Record, basis: Basis) -> dict[tuple[str, float | None], float]:
    shares: dict[tuple[str, float | None], float] = {}
    for dlc, load_case in LOAD_CASES.items():
        speeds = sorted({entry.wind_m_s or 0.0 for entry in record.cases if entry.dlc == dlc})
        if load_case.factor or not speeds:
            continue
        if timing := load_case.timing_for(basis):
            each = (timing.duration_s - timing.settle_s) / (3600 * HOURS_A_YEAR)
            parts = [each * yearly_counts(basis)[speed] for speed in speeds]
        else:
            parts = shares_of_time(np.array(speeds), record.site).tolist()
        shares |= {(dlc, speed): part for speed, part in zip(speeds, parts, strict=True)}
    return shares
