"""The `[sweep]` table of a case file, and the cases that it stands for."""

from dataclasses import dataclass
from itertools import product
from math import prod
from typing import Annotated, Any, Literal

from msgspec import Meta, field

from pycore.config.fields import about
from pycore.errors import PydisconError
from pycore.files.documents import Positive, Strict, validate
from pycore.sim.case import Case, Speed, library_in
from pycore.sim.preparation import merged

MOST_CASES = 100_000
Seed = Annotated[int, Meta(ge=0)]


class Site(Strict, frozen=True):
    """The Weibull distribution of the site's mean wind, which weights the lifetime figures."""

    mean_wind_m_s: Annotated[
        float,
        Meta(ge=1, le=30),
        about(
            "The annual mean wind at hub height, in m/s. Set it for your site; the default is "
            "that of IEC class I, or of `load_cases.iec_class`."
        ),
    ] = 10.0
    weibull_shape: Annotated[
        float,
        Meta(ge=0.5, le=10),
        about(
            "The shape parameter of the distribution. Set it for your site; 2 is the standard's "
            "Rayleigh distribution."
        ),
    ] = 2.0


class LoadCases(Strict, frozen=True):
    """Makes the sweep that of the design load cases of IEC 61400-1, edition 3."""

    iec_class: Annotated[
        Literal["IA", "IB", "IC", "IIA", "IIB", "IIC", "IIIA", "IIIB", "IIIC"],
        about(
            "The turbine's IEC wind and turbulence class. Always set it, since a deck does not "
            "state it."
        ),
    ] = "IB"
    only: Annotated[
        tuple[str, ...],
        about(
            'The load cases to run, such as ["1.3", "6"]; if empty, all are run. Set it to repeat '
            "a few of them."
        ),
    ] = ()
    cut_in_m_s: Annotated[
        Speed, about("The cut-in wind speed, in m/s. Set it to the turbine's.")
    ] = 3.0
    cut_out_m_s: Annotated[
        float, Meta(ge=10, le=40), about("The cut-out wind speed, in m/s. Set it to the turbine's.")
    ] = 25.0
    rated_wind_m_s: Annotated[
        Speed | None,
        about(
            "The rated wind speed, in m/s; if left out, it is the lowest steady wind that gives "
            "the first controller's rated power. Set it to match an existing load report."
        ),
    ] = None
    pitch_rate_deg_s: Annotated[
        Annotated[float, Meta(gt=0, le=50)] | None,
        about(
            "The pitch rate of a runaway blade and of the host's emergency stop, in degrees per "
            "second; if left out, it is the first controller's limit. Set it if the drive is "
            "faster than that."
        ),
    ] = None
    extra_s: Annotated[
        float,
        Meta(ge=0, le=3000),
        about(
            "Lengthens the runs of DLC 3 and 4 by this time, in s. Set it if a start takes over "
            "150 s or a stop over 90 s."
        ),
    ] = 0.0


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
    """The axes of the sweep. One that is left out keeps the case's own value."""

    wind_m_s: Annotated[
        Annotated[tuple[Speed, ...], Meta(min_length=1)] | None,
        about(
            "The mean wind speeds in m/s, each of which replaces `wind.mean_m_s`. Give two or "
            "more for lifetime figures."
        ),
    ] = None
    seeds: Annotated[
        Annotated[tuple[Seed, ...], Meta(min_length=1)] | None,
        about(
            "The seeds, each of which replaces `wind.seed`. Give two or more for confidence "
            "intervals."
        ),
    ] = None
    wind: Annotated[
        dict[str, Any],
        about(
            "Named sets of keys that override [wind], as in wind.yawed = {yaw_deg = 10}. Use them "
            "to compare wind conditions."
        ),
    ] = field(default_factory=dict)
    fault: Annotated[
        dict[str, Any],
        about(
            "Named faults, each a [[fault]] table or a list of them, which are added to the "
            "case's own. Use an empty table for the healthy turbine."
        ),
    ] = field(default_factory=dict)
    controller: Annotated[
        dict[str, Any],
        about(
            "Named sets of keys that override [controller], or replace it if they name another "
            "library. Put the reference first, since the others are compared with it."
        ),
    ] = field(default_factory=dict)
    site: Site = field(default_factory=Site)
    time_limit_s: Annotated[
        Annotated[Positive, Meta(le=1e8)] | None,
        about(
            "A case that takes longer than this by the clock, in s, fails. Set it so that a "
            "library that hangs cannot hold up the sweep."
        ),
    ] = None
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
