"""Step 3 of the method: what each event cost, and whether the events are more than chance."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from pycore.arrays import Floats, Mask
from pycore.errors import PydisconError
from pycore.ice.scada.events import Kind, find_events, stretches
from pycore.ice.scada.power_curve import (
    LEAST_BIN_ROWS,
    STOPPED_RATIO,
    PowerCurve,
    at_standard_density,
    highest_power_kw,
    reference_curve,
    without_steady_shortfall,
)
from pycore.ice.scada.record import Record
from pycore.ice.scada.results import Assessment, Bin, Event, InState, Month, Total
from pycore.ice.scada.states import Operation, by_frequency, operation_of
from pycore.ice.scada.verdict import Coverage, chance, judge

_MOST_STATES = 10


@dataclass(frozen=True)
class Settings:
    """Air is warm from `warm_from_c`, and may bear ice up to `cold_to_c`.

    `normal` and `icing` are values of the state columns. Without a rated power, it is the data's.
    """

    rated_power_kw: float | None = None
    elevation_m: float = 0.0
    density_correction: bool = True
    warm_from_c: float = 3.0
    cold_to_c: float = 1.0
    normal: Mapping[str, Collection[str]] = field(default_factory=dict)
    icing: Collection[str] = ()


def assess(record: Record, settings: Settings) -> Assessment:
    if settings.cold_to_c >= settings.warm_from_c:
        raise PydisconError("--cold-to-c must be below --warm-from-c; correct one of them.")
    highest_kw = highest_power_kw(record.wind_m_s, record.power_kw)
    if highest_kw <= 0:
        reason = "the usable rows show no production; check the sign of power, and the notes"
        return Assessment("unknown", reason, list(record.notes))
    rated_kw = settings.rated_power_kw or highest_kw
    if not 0.1 < highest_kw / rated_kw < 1.2:
        raise PydisconError(
            f"the turbine makes up to {highest_kw:,.0f} kW, which does not fit a rated power of "
            f"{rated_kw:,.0f} kW; check that, and the unit of power."
        )
    possible = np.abs(record.power_kw / rated_kw - 0.6) < 0.9
    note = "Left out: {} with an impossible power."
    record = record.rows(possible).noting(int((~possible).sum()), note)
    producing = record.power_kw > STOPPED_RATIO * rated_kw
    operation = operation_of(record, producing, settings.normal, settings.icing)
    notes = [*record.notes, *operation.notes]
    if np.ptp(record.temperature_c) < 0.5:
        return Assessment("unknown", "the temperature never changes; check its sensor", notes)

    wind = record.wind_m_s
    if settings.density_correction:
        wind = at_standard_density(wind, record.temperature_c, settings.elevation_m)
    normal, warm = operation.normal, record.temperature_c >= settings.warm_from_c
    curve = reference_curve(wind[normal], record.power_kw[normal], warm[normal], rated_kw)
    if curve is None:
        count = (warm & normal & producing).sum()
        reason = (
            f"there are too few warm rows for a reference curve: {count:,} in normal production at "
            f"{settings.warm_from_c:g} °C or more, where each wind bin takes {LEAST_BIN_ROWS}; add "
            "the SCADA of a warmer season"
        )
        return Assessment("unknown", reason, notes)
    found = _Accounts(record, wind, curve, rated_kw, operation, settings).assessment()
    return replace(found, notes=notes + found.notes)


class _Accounts:
    def __init__(
        self,
        record: Record,
        wind_m_s: Floats,
        curve: PowerCurve,
        rated_kw: float,
        operation: Operation,
        settings: Settings,
    ) -> None:
        self.record, self.curve, self.rated_kw, self.operation = record, curve, rated_kw, operation
        self.row_h = record.step_s / 3600
        self.covered = wind_m_s <= curve.holds_to_m_s
        self.expected_kwh = curve.expected_kw(wind_m_s) * self.row_h
        self.made_kwh = np.maximum(record.power_kw, 0) * self.row_h
        self.loss_kwh = np.where(self.covered, self.expected_kwh - self.made_kwh, 0.0)
        self.cold = record.temperature_c <= settings.cold_to_c
        # The same rules in warm air show what they find where there is no ice.
        self.judged, self.reference = (
            air & operation.normal & self.covered
            for air in (self.cold, record.temperature_c >= settings.warm_from_c)
        )
        self.events, self.false_events = (
            find_events(record, wind_m_s, rows, curve, rated_kw)
            for rows in (self.judged, self.reference)
        )
        self.events["standstill"] += stretches(operation.iced, record)
        self.producing = record.power_kw > STOPPED_RATIO * rated_kw
        lowered = without_steady_shortfall(
            curve, wind_m_s, record.power_kw, record.temperature_c, self.judged & self.producing
        )
        self.passing = find_events(record, lowered, self.judged, curve, rated_kw)["reduced_power"]

    def assessment(self) -> Assessment:
        record, curve = self.record, self.curve
        totals = {kind: self._total(kind) for kind in self.events}
        may_run = self.cold & (self.expected_kwh > 0)
        coverage = Coverage(
            cold_h=self._hours(self.cold),
            could_run_h=self._hours(may_run),
            beyond_curve_h=self._hours(may_run & ~self.covered),
            not_normal_h=self._hours(may_run & ~self.operation.normal & ~self.operation.iced),
            states_known=self.operation.known,
            passing_h=sum(rows.stop - rows.start for rows in self.passing) * self.row_h,
            declared_h=self._hours(self.operation.iced),
        )
        verdict, reason, notes = judge(totals, coverage)
        events = (self._event(kind, rows) for kind, some in self.events.items() for rows in some)
        loss_kwh = sum(total.loss_kwh or 0.0 for total in totals.values())
        made_kwh = float(self.made_kwh.sum())
        bins = curve.wind_m_s, curve.p10_kw, curve.median_kw, curve.p90_kw, curve.rows
        return Assessment(
            verdict,
            reason,
            notes,
            start=record.stamp(record.time_s[0]),
            end=record.stamp(record.time_s[-1] + record.step_s),
            recorded_h=len(record.time_s) * self.row_h,
            missing_h=float(np.ptp(record.time_s) / 3600 - (len(record.time_s) - 1) * self.row_h),
            cold_h=coverage.cold_h,
            judged_h=self._hours(self.judged),
            rated_power_kw=self.rated_kw,
            production_kwh=made_kwh,
            loss_kwh=loss_kwh,
            loss_percent=100 * loss_kwh / (made_kwh + loss_kwh),
            totals=totals,
            months=self._months(),
            states=self._states(),
            events=[event for _, event in sorted(events, key=lambda one: one[0])],
            power_curve=[Bin(*row) for row in zip(*(one.tolist() for one in bins), strict=True)],
        )

    def _hours(self, rows: Mask) -> float:
        return float(rows.sum() * self.row_h)

    def _lost(self, kind: Kind, rows: slice) -> float | None:
        """An iced anemometer does not tell what could have been made."""
        return None if kind == "overproduction" else float(self.loss_kwh[rows].sum())

    def _total(self, kind: Kind) -> Total:
        hours, false_hours = (
            [(rows.stop - rows.start) * self.row_h for rows in events[kind]]
            for events in (self.events, self.false_events)
        )
        # Only a turbine that runs can make too little or too much.
        able = self.producing | (kind == "standstill")
        exposure = (self.judged & able).sum() / (self.reference & able).sum()
        loss_kwh, false_kwh = (
            sum(self._lost(kind, rows) or 0.0 for rows in events[kind])
            for events in (self.events, self.false_events)
        )
        by_chance_h, most_by_chance_h = chance(false_hours, float(exposure))
        priced = kind != "overproduction"
        return Total(
            events=len(hours),
            duration_h=float(sum(hours)),
            loss_kwh=loss_kwh if priced else None,
            by_chance_h=by_chance_h,
            most_by_chance_h=most_by_chance_h,
            by_chance_kwh=float(exposure * false_kwh) if priced else None,
        )

    def _event(self, kind: Kind, rows: slice) -> tuple[int, Event]:
        record = self.record
        return rows.start, Event(
            kind,
            record.stamp(record.time_s[rows.start]),
            record.stamp(record.time_s[rows.stop - 1] + record.step_s),
            (rows.stop - rows.start) * self.row_h,
            self._lost(kind, rows),
            float(record.wind_m_s[rows].mean()),
            float(record.temperature_c[rows].mean()),
        )

    def _months(self) -> list[Month]:
        months = np.array([self.record.stamp(time_s)[:7] for time_s in self.record.time_s.tolist()])
        lost = np.zeros((2, len(months)))
        for part, kind in zip(lost, list[Kind](("reduced_power", "standstill")), strict=True):
            for rows in self.events[kind]:
                part[rows] = self.loss_kwh[rows]
        names, at = np.unique(months, return_inverse=True)
        sums = (np.bincount(at, one).tolist() for one in (self.made_kwh, *lost))
        return [Month(*row) for row in zip(names.tolist(), *sums, strict=True)]

    def _states(self) -> list[InState]:
        """For each value of a column but its commonest."""
        return [
            InState(
                name,
                value,
                self._hours(rows := words == value),
                self._hours(rows & self.cold),
                float(self.loss_kwh[rows].sum()),
            )
            for name, words in self.record.states.items()
            for value, _ in by_frequency(words)[1 : 1 + _MOST_STATES]
        ]
