"""An assessment as sentences and tables."""

from pycore.ice.scada.results import Assessment

_LISTED_EVENTS = 10


def sentences(found: Assessment) -> list[str]:
    lines = [f"Ice ({found.verdict}): {found.reason}."]
    if found.totals:
        lines += [
            f"Events in cold air cost {_mwh(found.loss_kwh)} MWh, or {found.loss_percent:.1f} % of "
            f"what the turbine would have made. It made {_mwh(found.production_kwh)} MWh.",
            f"From {found.start} to {found.end}, {found.recorded_h:,.0f} h are recorded and "
            f"{found.missing_h:,.0f} h missing. Of {found.cold_h:,.0f} cold hours, "
            f"{found.judged_h:,.0f} are judged. Rated power is {found.rated_power_kw:,.0f} kW.",
        ]
    return lines


def tables(found: Assessment) -> list[list[list[str]]]:
    """Those with any rows, each under its header."""
    totals = [
        [
            *(_words(kind), str(one.events), f"{one.duration_h:.1f}", _mwh(one.loss_kwh)),
            *(f"{one.by_chance_h:.1f}", _mwh(one.by_chance_kwh)),
        ]
        for kind, one in found.totals.items()
    ]
    months = [
        [one.month, *map(_mwh, (one.production_kwh, *losses))]
        for one in found.months
        if any(losses := (one.reduced_power_loss_kwh, one.standstill_loss_kwh))
    ]
    priced = (one for one in found.events if one.loss_kwh is not None)
    events = [
        [
            one.start,
            _words(one.kind),
            f"{one.duration_h:.1f}",
            _mwh(one.loss_kwh),
            f"{one.temperature_c:.1f}",
        ]
        for one in sorted(priced, key=lambda one: -(one.loss_kwh or 0))[:_LISTED_EVENTS]
    ]
    states = [
        [
            f"{one.column} {one.value or '(empty)'}",
            f"{one.duration_h:.1f}",
            f"{one.cold_h:.1f}",
            _mwh(one.shortfall_kwh),
        ]
        for one in found.states
    ]
    headed = (
        (["Events", "Count", "Hours", "Loss, MWh", "By chance, h", "By chance, MWh"], totals),
        (["Month", "Made, MWh", "Reduced power, MWh", "Standstill, MWh"], months),
        (["Costliest events", "Kind", "Hours", "Loss, MWh", "Air, °C"], events),
        (["Other states", "Hours", "Cold hours", "Shortfall, MWh"], states),
    )
    return [[header, *rows] for header, rows in headed if rows]


def _mwh(kwh: float | None) -> str:
    return "-" if kwh is None else f"{kwh / 1e3:,.1f}"


def _words(kind: str) -> str:
    return kind.replace("_", " ").capitalize()
