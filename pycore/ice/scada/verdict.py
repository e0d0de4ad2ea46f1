"""Whether the events mean ice, given that one healthy row in ten is below the 10th percentile."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from math import sqrt

from pycore.ice.scada.events import Kind
from pycore.ice.scada.results import Total, Verdict

_STANDARD_ERRORS = 3.5
# Added to the warm events, so that having none of them does not make every cold one certain.
_UNSEEN_EVENT_H = 1.0
# Of the cold hours with wind to run in. With more of them unjudged, ice may have been missed.
_MOST_UNJUDGED = 0.2
_DENSITY = "if the logged wind is already corrected for density, give --no-density-correction"


@dataclass(frozen=True)
class Coverage:
    """Of the cold hours, those in which the turbine could run, and those of them not judged.

    `declared_h` were spent in a state that the user gives as a stop for ice. `passing_h` of reduced
    power are left once the shortfall that all cold rows share is allowed for.
    """

    cold_h: float
    could_run_h: float
    beyond_curve_h: float
    not_normal_h: float
    states_known: bool
    declared_h: float
    passing_h: float


def chance(warm_events_h: Sequence[float], exposure: float) -> tuple[float, float]:
    """The hours of events to expect without ice, and the most that chance would give.

    `exposure` is cold time over warm time. Events are taken to come independently, so the variance
    of a sum of them is the sum of their squares; the warm rate has that error too.
    """
    expected_h = exposure * sum(warm_events_h)
    squares = sum(hours**2 for hours in (*warm_events_h, _UNSEEN_EVENT_H))
    longest_h = max((*warm_events_h, _UNSEEN_EVENT_H))
    spread_h = _STANDARD_ERRORS * sqrt(exposure * (1 + exposure) * squares)
    return expected_h, expected_h + max(spread_h, longest_h)


def judge(totals: Mapping[Kind, Total], cover: Coverage) -> tuple[Verdict, str, list[str]]:
    """The verdict, its reason, and notes on what the figures leave out."""
    beyond = {kind for kind, one in totals.items() if one.duration_h > one.most_by_chance_h}
    beyond |= {"standstill"} if cover.declared_h else set()
    notes, reduced = _notes(beyond, cover), totals["reduced_power"]
    shown = {
        "reduced_power": cover.passing_h > reduced.most_by_chance_h,
        "standstill": cover.states_known,
    }
    signs = [
        f"{totals[kind].duration_h:,.0f} h of {kind.replace('_', ' ')} "
        f"({totals[kind].by_chance_h:,.0f} h would be chance)"
        for kind in totals
        if kind in beyond and shown.get(kind)
    ]
    if "reduced_power" in beyond and cover.passing_h < 0.5 * reduced.duration_h:
        notes.append(
            f"Only {cover.passing_h:,.0f} of the {reduced.duration_h:,.0f} h of reduced power "
            f"stand out from the rest of the cold rows, so that loss may not be ice; {_DENSITY}."
        )
    if signs:
        return "ice", f"the turbine had {' and '.join(signs)} in cold air", notes
    if doubt := _doubt(beyond, cover):
        return "unknown", doubt, notes
    if not cover.cold_h:
        return "clear", "the air was never cold enough for ice", notes
    reason = (
        "cold air has no more events than warm air; ice would have shown as over "
        f"{totals['reduced_power'].most_by_chance_h:,.0f} h of reduced power or "
        f"{totals['standstill'].most_by_chance_h:,.0f} h of standstill"
    )
    return "clear", reason, notes


def _doubt(beyond: set[Kind], cover: Coverage) -> str:
    most_h = _MOST_UNJUDGED * cover.could_run_h
    if "standstill" in beyond:
        return (
            "the turbine stood still in cold air, but no column of changing states tells that "
            "from a fault; name one as `state` in a channel map"
        )
    if "reduced_power" in beyond:
        return f"all production in cold air is a little low, which need not be ice; {_DENSITY}"
    if "overproduction" in beyond:
        return (
            "in cold air the turbine makes more than its wind speed allows, so the anemometer may "
            "be iced, which would hide losses"
        )
    if cover.beyond_curve_h + cover.not_normal_h <= most_h:
        calm = cover.cold_h and not cover.could_run_h
        return "the wind in cold air was never enough to run in" if calm else ""
    if cover.beyond_curve_h > cover.not_normal_h:
        return (
            f"there are too few warm rows in strong wind to judge {cover.beyond_curve_h:,.0f} of "
            f"{cover.could_run_h:,.0f} cold hours; add the SCADA of a warmer season"
        )
    return (
        f"the turbine was out of normal operation for {cover.not_normal_h:,.0f} of "
        f"{cover.could_run_h:,.0f} cold hours; give any state that means ice as --icing-state"
    )


def _notes(beyond: set[Kind], cover: Coverage) -> list[str]:
    notes = []
    if not cover.states_known:
        notes.append("With no state that changes, cold faults and curtailment count as events.")
    if "overproduction" in beyond:
        notes.append("The anemometer seems iced at times, so the true loss may be larger.")
    if cover.beyond_curve_h:
        notes.append(
            f"{cover.beyond_curve_h:,.1f} cold hours have more wind than the reference curve "
            "covers, and are not judged."
        )
    return notes
