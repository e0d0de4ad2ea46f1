"""What the method finds. The names of the fields are the keys of `discon scada --json`."""

from dataclasses import dataclass, field
from typing import Literal

from pycore.ice.scada.events import Kind

Verdict = Literal["ice", "clear", "unknown"]


@dataclass(frozen=True)
class Event:
    kind: Kind
    start: str
    end: str
    duration_h: float
    loss_kwh: float | None
    wind_m_s: float
    temperature_c: float


@dataclass(frozen=True)
class Total:
    """Of one kind of event. `by_chance` is what the same rules find in as much warm air."""

    events: int
    duration_h: float
    loss_kwh: float | None
    by_chance_h: float
    most_by_chance_h: float
    by_chance_kwh: float | None


@dataclass(frozen=True)
class Month:
    month: str
    production_kwh: float
    reduced_power_loss_kwh: float
    standstill_loss_kwh: float


@dataclass(frozen=True)
class InState:
    """`shortfall_kwh` is against the reference curve, whatever its cause."""

    column: str
    value: str
    duration_h: float
    cold_h: float
    shortfall_kwh: float


@dataclass(frozen=True)
class Bin:
    wind_m_s: float
    p10_kw: float
    median_kw: float
    p90_kw: float
    rows: int


@dataclass(frozen=True)
class Assessment:
    """Without a reference curve there are no figures. `loss_percent` is of production and loss."""

    verdict: Verdict
    reason: str
    notes: list[str]
    start: str | None = None
    end: str | None = None
    recorded_h: float | None = None
    missing_h: float | None = None
    cold_h: float | None = None
    judged_h: float | None = None
    rated_power_kw: float | None = None
    production_kwh: float | None = None
    loss_kwh: float | None = None
    loss_percent: float | None = None
    totals: dict[Kind, Total] = field(default_factory=dict)
    months: list[Month] = field(default_factory=list)
    states: list[InState] = field(default_factory=list)
    events: list[Event] = field(default_factory=list)
    power_curve: list[Bin] = field(default_factory=list)
