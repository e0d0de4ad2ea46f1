"""The offline study of one iced blade: its frequencies, where the ice is, and its damping."""

from collections.abc import Mapping
from dataclasses import dataclass
from math import degrees, pi

from pycore.errors import PydisconError
from pycore.ice.damping import Stability, damping_sweep, unsafe_winds
from pycore.ice.load import MOST_GL_LOADS, ZONE_EDGES, IceLoad, gl_limit_kg, gl_load, zone_load
from pycore.ice.study.own_polars import OwnPolars, PolarUse
from pycore.ice.study.response import IcedBlade
from pycore.ice.study.zones import USABLE_MODES, Method, ZoneEstimate, locate_ice
from pycore.turbine.description import Turbine
from pycore.turbine.finite_elements import blade_model
from pycore.turbine.rotor import Ratings
from pycore.turbine.spinning_blade import Spin, blade_modes

_SHOWN_MODES = 8


@dataclass(frozen=True)
class Survey:
    """What is known of the frequencies. With none measured, the model's lowest `modes` stand in."""

    measured_hz: Mapping[str, float] | None = None
    clean_hz: Mapping[str, float] | None = None
    sd: float = 1e-3
    modes: int = len(USABLE_MODES)
    method: Method = "inversion"


@dataclass(frozen=True)
class Ice:
    """On each blade. `fitted` says that it comes from measured frequencies."""

    fitted: bool
    total_kg: float
    zone_kg: list[float]
    gl_limit_kg: float
    span_m: list[float]
    mass_kg_m: list[float]


@dataclass(frozen=True)
class Frequencies:
    """In a vacuum."""

    rotor_speed_rpm: float
    pitch_deg: float
    clean_hz: dict[str, float]
    iced_hz: dict[str, float]


@dataclass(frozen=True)
class Damping:
    air_density_kg_m3: float
    unsafe_winds_m_s: list[tuple[float, float]]
    clean_unsafe_winds_m_s: list[tuple[float, float]]
    clean: list[Stability]
    iced: list[Stability]
    polars: list[PolarUse]


@dataclass(frozen=True)
class Study:
    turbine: str
    has_torsion: bool
    ice: Ice
    frequencies: Frequencies
    zones: ZoneEstimate
    damping: Damping


def study_ice(
    turbine: Turbine,
    ratings: Ratings,
    spin: Spin,
    load: IceLoad | None,
    survey: Survey,
    polars: OwnPolars | None = None,
) -> Study:
    """With no `load`, it studies the ice that was measured, or else the GL load."""
    model, limit_kg = blade_model(turbine), gl_limit_kg(turbine)
    blade, length_m = IcedBlade(model, spin), turbine.rotor.blade_length_m
    if survey.measured_hz is None:
        if survey.clean_hz:
            raise PydisconError("clean frequencies need measured ones to compare; give both.")
        load = load or gl_load(length_m, limit_kg)
    if load and load.total_kg > MOST_GL_LOADS * limit_kg:
        raise PydisconError(
            f"{load.total_kg:.4g} kg is over {MOST_GL_LOADS:g} times this blade's GL load of "
            f"{limit_kg:.0f} kg; give the ice on one blade, in kg."
        )

    def frequencies_hz(ice: IceLoad) -> dict[str, float]:
        return blade_modes(model, spin, ice.between(model.stations.edges_m)).by_name()

    no_ice = gl_load(length_m, 0.0)
    clean_hz, measured_hz, baseline_hz = frequencies_hz(no_ice), survey.measured_hz, survey.clean_hz
    if load and measured_hz is None:
        exact_hz, names = frequencies_hz(load), USABLE_MODES[: survey.modes]
        measured_hz, baseline_hz = ({n: hz[n] for n in names} for hz in (exact_hz, clean_hz))
    zones = locate_ice(blade, limit_kg, measured_hz or {}, baseline_hz, survey.sd, survey.method)
    ice = load or (
        zone_load(length_m, zones.zone_kg)
        if zones.zone_kg
        else gl_load(length_m, zones.gl_equivalent_kg)
    )
    iced_hz, shown = frequencies_hz(ice), list(clean_hz)[:_SHOWN_MODES]
    polars, clean = polars or OwnPolars({}, []), damping_sweep(turbine, model, ratings, no_ice)
    iced = damping_sweep(turbine, model, ratings, ice, polars=polars.airfoils)
    return Study(
        turbine=turbine.name,
        has_torsion=model.has_torsion,
        ice=Ice(
            fitted=load is None,
            total_kg=ice.total_kg,
            zone_kg=ice.between(ZONE_EDGES * length_m).tolist(),
            gl_limit_kg=limit_kg,
            span_m=ice.span_m.tolist(),
            mass_kg_m=ice.mass_kg_m.tolist(),
        ),
        frequencies=Frequencies(
            spin.speed_rad_s * 30 / pi,
            degrees(spin.pitch_rad),
            *({name: hz[name] for name in shown} for hz in (clean_hz, iced_hz)),
        ),
        zones=zones,
        damping=Damping(
            turbine.air_density_kg_m3,
            unsafe_winds(iced),
            unsafe_winds(clean),
            clean,
            iced,
            polars.uses,
        ),
    )
