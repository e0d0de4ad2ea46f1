"""What a sweep adds up to: each controller's figures, and their change from the first's."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial
from typing import NamedTuple

import msgspec
import numpy as np

from pycore.arrays import Floats
from pycore.sim.sweep.lifetime import over_seeds, shares_of_time, weighted
from pycore.sim.sweep.plan import Site
from pycore.sim.sweep.record import Entry, Record
from pycore.turbine.fatigue import COMPOSITE_SLOPE, STEEL_SLOPE

HOURS_A_YEAR = 8766.0


class Figure(msgspec.Struct, frozen=True, kw_only=True):
    """`scope` is "lifetime", or "wind" for the runs at `wind_m_s`. Bounds are for 95 %.

    The change is from `reference`, over the `pairs` of runs that both have in the same wind.
    """

    condition: str
    controller: str
    quantity: str
    scope: str
    wind_m_s: float | None
    runs: int
    value: float
    low: float | None
    high: float | None
    reference: str | None = None
    pairs: int | None = None
    change_percent: float | None = None
    change_low_percent: float | None = None
    change_high_percent: float | None = None


class Scope(NamedTuple):
    """`columns` are the wind speeds that count, each by its weight."""

    quantity: str
    name: str
    wind_m_s: float | None
    columns: slice
    weights: Floats


def fatigue_slope(load: str) -> float:
    return COMPOSITE_SLOPE if load.startswith("root_") else STEEL_SLOPE


def figures_of(record: Record) -> list[Figure]:
    conditions: dict[str, list[Entry]] = {}
    for entry in record.cases:
        conditions.setdefault(entry.condition, []).append(entry)
    return [
        figure
        for entries in conditions.values()
        for group, key in _compared(entries)
        for figure in _figures(entries, group, key, record.site)
    ]


def _compared(entries: Sequence[Entry]) -> list[tuple[str, str]]:
    """The statistics that are compared, by group and key."""
    held = dict.fromkeys(
        (group, key)
        for group in ("del", "activity")
        for entry in entries
        for key in entry.statistics.get(group, ())
    )
    return [("mean", "power_kw"), *held, ("sd", "power_kw"), ("sd", "generator_speed_rad_s")]


def _figures(entries: Sequence[Entry], group: str, key: str, site: Site) -> Iterator[Figure]:
    speeds = sorted({entry.wind_m_s for entry in entries}, key=lambda speed: speed or 0.0)
    rows = {seed: at for at, seed in enumerate(dict.fromkeys(entry.seed for entry in entries))}
    names = list(dict.fromkeys(entry.controller for entry in entries))
    tables = {name: np.full((len(rows), len(speeds)), np.nan) for name in names}
    for entry in entries:
        value = entry.statistics.get(group, {}).get(key, np.nan)
        tables[entry.controller][rows[entry.seed], speeds.index(entry.wind_m_s)] = value

    for scope in _scopes(group, key, speeds, site):
        exponent = fatigue_slope(key) if group == "del" else 1.0
        yield from compared_in(scope, tables, exponent, entries[0].condition)


def compared_in(
    scope: Scope, tables: Mapping[str, Floats], exponent: float, condition: str
) -> Iterator[Figure]:
    """`tables` are seed × speed, by controller. The others are compared with the first."""
    total, first = partial(weighted, weights=scope.weights, exponent=exponent), next(iter(tables))
    for name, table in tables.items():
        values = table[:, scope.columns]
        if (found := over_seeds(total, values)) is None:
            continue
        figure = Figure(
            condition=condition,
            controller=name,
            quantity=scope.quantity,
            scope=scope.name,
            wind_m_s=scope.wind_m_s,
            runs=int(np.isfinite(values).sum()),
            **found._asdict(),
        )
        if name != first:
            figure = _paired(figure, total, values, first, tables[first][:, scope.columns])
        yield figure


def _scopes(group: str, key: str, speeds: list[float | None], site: Site) -> Iterator[Scope]:
    quantity = f"{group}.{key}"
    if len(speeds) > 1:
        shares = shares_of_time(np.array(speeds), site)
        if quantity == "mean.power_kw":
            to_mwh = HOURS_A_YEAR / 1e3
            yield Scope("annual_energy_mwh", "lifetime", None, slice(None), shares * to_mwh)
        else:
            # Damage adds up over the whole life. The rest are means over the time that is covered.
            weights = shares if group == "del" else shares / (shares.sum() or 1.0)
            yield Scope(quantity, "lifetime", None, slice(None), weights)
    for at, speed in enumerate(speeds):
        yield Scope(quantity, "wind", speed, slice(at, at + 1), np.ones(1))


def _paired(
    figure: Figure, total: Callable[[Floats], float], values: Floats, reference: str, theirs: Floats
) -> Figure:
    def change_percent(pairs: Floats) -> float:
        before = total(pairs[:, 1])
        return 100 * (total(pairs[:, 0]) - before) / abs(before) if before else np.nan

    both = np.isfinite(values) & np.isfinite(theirs)
    pairs = np.where(both[:, None], np.stack([values, theirs], axis=1), np.nan)
    change = over_seeds(change_percent, pairs) if both.any() else None
    if change is None:
        return figure
    return msgspec.structs.replace(
        figure,
        reference=reference,
        pairs=int(both.sum()),
        change_percent=change.value,
        change_low_percent=change.low,
        change_high_percent=change.high,
    )
