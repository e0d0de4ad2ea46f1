"""The `[sweep]` table of a case file, and the cases that it stands for."""

from dataclasses import dataclass
from itertools import product
from math import prod
from typing import Annotated, Any, Literal

from msgspec import Meta, field

from pycore.errors import PydisconError
from pycore.files.documents import Positive, Strict, validate
from pycore.sim.case import Case, Speed, library_in
from pycore.sim.preparation import merged

MOST_CASES = 100_000
Seed = Annotated[int, Meta(ge=0)]


class Site(Strict, frozen=True):
    """The Weibull distribution of the mean wind at hub height. Default: IEC class I."""

    mean_wind_m_s: Annotated[float, Meta(ge=1, le=30)] = 10.0
    weibull_shape: Annotated[float, Meta(ge=0.5, le=10)] = 2.0


class LoadCases(Strict, frozen=True):
    """What the design load cases need to know, and a deck does not say."""

    iec_class: Literal["IA", "IB", "IC", "IIA", "IIB", "IIC", "IIIA", "IIIB", "IIIC"] = "IB"
    only: tuple[str, ...] = ()
    cut_in_m_s: Speed = 3.0
    cut_out_m_s: Annotated[float, Meta(ge=10, le=40)] = 25.0
    rated_wind_m_s: Speed | None = None
    pitch_rate_deg_s: Annotated[float, Meta(gt=0, le=50)] | None = None
    extra_s: Annotated[float, Meta(ge=0, le=3000)] = 0.0


class Basis(Strict, frozen=True, kw_only=True):
    """What the load cases were made from. `driving_only` if they are those that drove a screen."""

    turbine_class: str
    turbulence_class: str
    cut_in_m_s: float
    rated_wind_m_s: float
    cut_out_m_s: float
    rated_rpm: float
    fine_pitch_deg: float
    pitch_rate_deg_s: float
    offshore: bool
    extra_s: float = 0.0
    driving_only: bool = False


class Sweep(Strict, frozen=True):
    """An axis that is left out keeps the case's own value."""

    wind_m_s: Annotated[tuple[Speed, ...], Meta(min_length=1)] | None = None
    seeds: Annotated[tuple[Seed, ...], Meta(min_length=1)] | None = None
    wind: dict[str, Any] = field(default_factory=dict)
    fault: dict[str, Any] = field(default_factory=dict)
    controller: dict[str, Any] = field(default_factory=dict)
    site: Site = field(default_factory=Site)
    time_limit_s: Annotated[Positive, Meta(le=1e8)] | None = None
    load_cases: LoadCases | None = None

    def __post_init__(self) -> None:
        for key, values in (("wind_m_s", self.wind_m_s or ()), ("seeds", self.seeds or ())):
            if len(set(values)) < len(values):
                raise ValueError(f"`{key}` has a value twice; give each once")
        for key in ("wind", "fault", "controller"):
            for name, value in getattr(self, key).items():
                if not isinstance(value, (dict, list) if key == "fault" else dict):
                    raise ValueError(
                        f"`{key}.{name}` is not a table; name each {key}, as in "
                        f"`[sweep.{key}.NAME]`, and give its keys there"
                    )


class _SweepFile(Strict, frozen=True):
    """So that errors give a key's whole name."""

    sweep: Sweep


class Point(Strict, frozen=True, kw_only=True):
    """A case's place in the sweep. `wind` and `fault` are names, and empty if not swept."""

    controller: str
    dlc: str = ""
    wind: str
    fault: str
    wind_m_s: float | None
    seed: int

    @property
    def condition(self) -> str:
        return ", ".join(filter(None, (self.dlc and f"DLC {self.dlc}", self.wind, self.fault)))

    @property
    def label(self) -> str:
        speed = "" if self.wind_m_s is None else f"{self.wind_m_s:g} m/s"
        seed = f"seed {self.seed}" if self.seed or not self.dlc else ""  # steady load cases have 0
        parts = self.controller, self.condition, speed, seed
        return ", ".join(filter(None, parts))


@dataclass(frozen=True)
class Plan:
    sweep: Sweep
    cases: dict[Point, Case]
    basis: Basis | None = None


def split(content: dict[str, Any], source: str) -> tuple[Sweep, dict[str, Any]]:
    """A parsed case file, into its `[sweep]` and the rest."""
    head = {key: content[key] for key in content.keys() & {"format_version"}}
    validate(head | {"wind": {"mean_m_s": 10}}, Case, source)  # a newer file may have newer keys
    sweep = validate({"sweep": content["sweep"]}, _SweepFile, source).sweep
    base = {key: value for key, value in content.items() if key != "sweep"}
    for key, kind in (("wind", dict), ("controller", dict), ("fault", list)):
        if not isinstance(base.setdefault(key, kind()), kind):
            validate({"wind": {"mean_m_s": 10}, key: base[key]}, Case, source)
    return sweep, base


def with_controller(base: dict[str, Any], changes: dict[str, Any]) -> dict[str, Any]:
    # One library's configuration means nothing to another.
    library = library_in(base["controller"])
    same_library = library_in(changes, library) == library
    return base | {"controller": merged(base["controller"], changes) if same_library else changes}


def make_plan(content: dict[str, Any], source: str) -> Plan:
    """`content` is a parsed case file. Every case is checked before any runs."""
    sweep, base = split(content, source)
    # Seeds vary slowest, so that a sweep that is cut short has whole pairs in every wind.
    axes: list[Any] = [sweep.seeds or [None], sweep.wind_m_s or [None]]
    axes += [names or [None] for names in (sweep.wind, sweep.fault, sweep.controller)]
    if (count := prod(map(len, axes))) > MOST_CASES:
        raise PydisconError(f"{source} has {count:,} cases; split it into {MOST_CASES:,} or fewer.")
    return Plan(sweep, dict(_case_at(base, sweep, source, *place) for place in product(*axes)))


def _case_at(
    base: dict[str, Any],
    sweep: Sweep,
    source: str,
    seed: int | None,
    speed: float | None,
    *names: str | None,
) -> tuple[Point, Case]:
    wind_name, fault_name, controller_name = names
    wind = merged(base["wind"], {} if wind_name is None else sweep.wind[wind_name])
    faults = [] if fault_name is None else sweep.fault[fault_name]
    faults = faults if isinstance(faults, list) else [faults] if faults else []
    changes = {} if controller_name is None else sweep.controller[controller_name]
    content = with_controller(base, changes) | {
        "wind": _with_speed_and_seed(wind, speed, seed, source),
        "fault": base["fault"] + faults,
    }
    keys = zip(("wind", "fault", "controller"), names, strict=True)
    tables = " and ".join(f"`sweep.{key}.{name}`" for key, name in keys if name is not None)
    case = validate(content, Case, f"{source}, with {tables}" if tables else source)
    point = Point(
        controller=controller_name or case.controller.library,
        wind=wind_name or "",
        fault=fault_name or "",
        wind_m_s=speed or case.wind.mean_m_s,
        seed=case.wind.seed,
    )
    return point, case


def _with_speed_and_seed(
    wind: dict[str, Any], speed: float | None, seed: int | None, source: str
) -> dict[str, Any]:
    wind = wind | ({} if seed is None else {"seed": seed})
    if not isinstance(file := wind.get("file"), str):
        return wind | ({} if speed is None else {"mean_m_s": speed})
    if (speed is None) == ("{wind_m_s}" in file):
        raise PydisconError(
            f"{source}: `sweep.wind_m_s` and a `wind.file` go together only if the file's name "
            'holds the speed, as in "wind_{wind_m_s}_{seed}.bts".'
        )
    file = file.replace("{wind_m_s}", f"{speed or 0:g}")
    return wind | {"file": file.replace("{seed}", str(wind.get("seed", 1)))}
