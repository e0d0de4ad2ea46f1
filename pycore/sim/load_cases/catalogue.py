"""The design load cases of IEC 61400-1, edition 3, table 2: what happens, and in which wind."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import product
from typing import Any, Literal, NamedTuple

from pycore.sim.iec_winds import ONE_YEAR_SHARE, REFERENCE_WIND_M_S
from pycore.sim.sweep.plan import Basis

Order = Literal["run", "start", "stop", "emergency_stop", "idle"]

# Partial safety factors on loads, for normal and abnormal situations.
NORMAL, ABNORMAL = 1.35, 1.1
EVENT_S, _START_S = 40.0, 10.0
# Of the operating gust: its dip, its steepest rise and its peak.
_GUST_MOMENTS_S = (2.45, 4.0, 5.25)


class Timing(NamedTuple):
    duration_s: float
    settle_s: float


EVENT, STOP, START = Timing(80.0, 30.0), Timing(130.0, 30.0), Timing(160.0, _START_S)


@dataclass(frozen=True)
class Scenario:
    """One wind and one event, which is run for each seed if the wind is turbulent."""

    wind_m_s: float
    model: str
    name: str = ""
    wind: dict[str, Any] = field(default_factory=dict)
    fault: dict[str, Any] | None = None
    order: Order = "run"
    order_s: float = EVENT_S
    azimuth_deg: float = 0.0

    @property
    def is_turbulent(self) -> bool:
        return self.model in ("NTM", "ETM", "EWM")


@dataclass(frozen=True)
class LoadCase:
    """Without a `factor` it counts for fatigue only. Without a `timing` it has the file's own.

    With `upper_half` it has twice the seeds, and the mean is of the higher half of their peaks.
    """

    title: str
    factor: float | None
    scenarios: Callable[[Basis, Sequence[float]], Iterator[Scenario]]
    timing: Timing | None = None
    upper_half: bool = False

    def timing_for(self, basis: Basis) -> Timing | None:
        if self.timing in (START, STOP):
            return self.timing._replace(duration_s=self.timing.duration_s + basis.extra_s)
        return self.timing


def _about_rated(basis: Basis, *steps: float) -> list[float]:
    return [round(basis.rated_wind_m_s + step, 1) for step in steps]


def _event_winds(basis: Basis) -> list[float]:
    return [*_about_rated(basis, -2, 2), basis.cut_out_m_s]


def _fault_winds(basis: Basis) -> list[float]:
    return sorted([*_event_winds(basis), round((basis.rated_wind_m_s + basis.cut_out_m_s) / 2, 1)])


def _start_winds(basis: Basis) -> list[float]:
    """Also a little below cut-out, since a controller may refuse to start at it."""
    return sorted({basis.cut_in_m_s, *_event_winds(basis), basis.cut_out_m_s - 3})


def yearly_counts(basis: Basis) -> dict[float, int]:
    """Of starts, and of normal stops, by wind speed."""
    return {basis.cut_in_m_s: 1000, basis.rated_wind_m_s: 50, basis.cut_out_m_s: 50}


def _normal_production(basis: Basis, speeds: Sequence[float]) -> Iterator[Scenario]:
    return (Scenario(speed, "NTM") for speed in speeds)


def _extreme_turbulence(basis: Basis, speeds: Sequence[float]) -> Iterator[Scenario]:
    return (Scenario(speed, "ETM", "ETM") for speed in speeds)


def _at_azimuths(
    speeds: Sequence[float], models: Sequence[str], azimuths_deg: Sequence[float]
) -> Iterator[Scenario]:
    for speed, model, azimuth in product(speeds, models, azimuths_deg):
        yield Scenario(speed, model, f"{model}, azimuth {azimuth}°", azimuth_deg=azimuth)


def _coherent_gust(basis: Basis, speeds: Sequence[float]) -> Iterator[Scenario]:
    return _at_azimuths(_about_rated(basis, -2, 0, 2), ("ECD+", "ECD-"), (0, 30, 60, 90))


def _extreme_shear(basis: Basis, speeds: Sequence[float]) -> Iterator[Scenario]:
    return _at_azimuths(speeds, ("EWSV+", "EWSV-", "EWSH+", "EWSH-"), (0, 60))


def _with_faults(basis: Basis, faults: dict[str, dict[str, Any]]) -> Iterator[Scenario]:
    for speed, (name, fault) in product(_fault_winds(basis), faults.items()):
        yield Scenario(speed, "NTM", name, fault=fault | {"start_s": EVENT_S})


def _normal_faults(basis: Basis, speeds: Sequence[float]) -> Iterator[Scenario]:
    stuck = {"blades": [1], "pitch_stuck": True}
    return _with_faults(basis, {"grid loss": {"grid_loss": True}, "blade stuck": stuck})


def _abnormal_faults(basis: Basis, speeds: Sequence[float]) -> Iterator[Scenario]:
    runaway = {"blades": [1], "pitch_runaway_deg_s": basis.pitch_rate_deg_s}
    ends = {"blade runs to fine": basis.fine_pitch_deg, "blade runs to feather": 90.0}
    faults = {name: runaway | {"pitch_runaway_to_deg": end} for name, end in ends.items()}
    return _with_faults(basis, faults)


def _gust_with_grid_loss(basis: Basis, speeds: Sequence[float]) -> Iterator[Scenario]:
    for speed, late_s in product(_event_winds(basis), _GUST_MOMENTS_S):
        fault = {"grid_loss": True, "start_s": EVENT_S + late_s}
        yield Scenario(speed, "EOG", f"EOG, grid loss {late_s:g} s in", fault=fault)


def _starts(basis: Basis, speeds: Sequence[float]) -> Iterator[Scenario]:
    for speed in yearly_counts(basis):
        yield Scenario(speed, "NWP", order="start", order_s=_START_S)


def _disturbed_starts(
    basis: Basis, models: Sequence[str], delays_s: Sequence[float]
) -> Iterator[Scenario]:
    for speed, model, late_s in product(_start_winds(basis), models, delays_s):
        name, wind = f"{model} {late_s} s in", {"gust_at_s": _START_S + late_s}
        yield Scenario(speed, model, name, wind, order="start", order_s=_START_S)


def _starts_in_gusts(basis: Basis, speeds: Sequence[float]) -> Iterator[Scenario]:
    return _disturbed_starts(basis, ["EOG"], (25, 45, 65, 85))


def _starts_in_turning_wind(basis: Basis, speeds: Sequence[float]) -> Iterator[Scenario]:
    return _disturbed_starts(basis, ["EDC+", "EDC-"], (35, 75))


def _stops(basis: Basis, speeds: Sequence[float]) -> Iterator[Scenario]:
    return (Scenario(speed, "NWP", order="stop") for speed in yearly_counts(basis))


def _stops_in_gusts(basis: Basis, speeds: Sequence[float]) -> Iterator[Scenario]:
    for speed, late_s in product(_event_winds(basis), (0.0, *_GUST_MOMENTS_S)):
        name = f"EOG, stop {late_s:g} s in"
        yield Scenario(speed, "EOG", name, order="stop", order_s=EVENT_S + late_s)


def _emergency_stops(basis: Basis, speeds: Sequence[float]) -> Iterator[Scenario]:
    return (Scenario(speed, "NTM", order="emergency_stop") for speed in _event_winds(basis))


def _storm(
    basis: Basis, share: float, yaws_deg: Sequence[int], fault: dict[str, Any] | None = None
) -> Iterator[Scenario]:
    speed = share * REFERENCE_WIND_M_S[basis.turbine_class]
    for yaw in yaws_deg:
        yield Scenario(speed, "EWM", f"EWM from {yaw}°", {"yaw_deg": yaw}, fault, "idle")


def _storm_of_50_years(basis: Basis, speeds: Sequence[float]) -> Iterator[Scenario]:
    return _storm(basis, 1.0, (-8, 8))


def _storm_without_grid(basis: Basis, speeds: Sequence[float]) -> Iterator[Scenario]:
    return _storm(basis, 1.0, range(-150, 181, 30), {"grid_loss": True})


def _storm_of_a_year(basis: Basis, speeds: Sequence[float]) -> Iterator[Scenario]:
    return _storm(basis, ONE_YEAR_SHARE, (-20, 20))


def _idling(basis: Basis, speeds: Sequence[float]) -> Iterator[Scenario]:
    """In three equal bins from cut-out to 0.7 of the reference wind."""
    width = (0.7 * REFERENCE_WIND_M_S[basis.turbine_class] - basis.cut_out_m_s) / 3
    for bins in (0.5, 1.5, 2.5) if width > 0.2 else ():
        yield Scenario(round(basis.cut_out_m_s + bins * width, 1), "NTM", order="idle")


LOAD_CASES = {
    "1.2": LoadCase("Production", None, _normal_production),
    "1.3": LoadCase("Extreme turbulence", NORMAL, _extreme_turbulence),
    "1.4": LoadCase("Gust with change of direction", NORMAL, _coherent_gust, EVENT),
    "1.5": LoadCase("Extreme shear", NORMAL, _extreme_shear, EVENT),
    "2.1": LoadCase("Grid loss, stuck blade", NORMAL, _normal_faults, EVENT, upper_half=True),
    "2.2": LoadCase("Runaway blade", ABNORMAL, _abnormal_faults, EVENT, upper_half=True),
    "2.3": LoadCase("Gust with grid loss", ABNORMAL, _gust_with_grid_loss, EVENT),
    "3.1": LoadCase("Start", None, _starts, START),
    "3.2": LoadCase("Start in a gust", NORMAL, _starts_in_gusts, START),
    "3.3": LoadCase("Start in turning wind", NORMAL, _starts_in_turning_wind, START),
    "4.1": LoadCase("Normal stop", None, _stops, STOP),
    "4.2": LoadCase("Normal stop in a gust", NORMAL, _stops_in_gusts, STOP),
    "5.1": LoadCase("Emergency stop", NORMAL, _emergency_stops, EVENT, upper_half=True),
    "6.1": LoadCase("Storm of 50 years", NORMAL, _storm_of_50_years),
    "6.2": LoadCase("Storm without grid", ABNORMAL, _storm_without_grid),
    "6.3": LoadCase("Storm of a year, yawed", NORMAL, _storm_of_a_year),
    "6.4": LoadCase("Idling", None, _idling),
}


def has_fault(dlc: str) -> bool:
    return dlc.startswith("2.")


def is_storm(dlc: str) -> bool:
    return dlc.startswith("6.")
