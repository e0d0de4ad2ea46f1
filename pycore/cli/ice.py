"""`discon ice`."""

from math import pi, radians
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from pycore.cli.output import ConfigFile, Json, show
from pycore.errors import PydisconError

if TYPE_CHECKING:
    from pycore.ice.load import IceLoad

Text = str | None


def ice(
    mass: Annotated[
        float | None,
        typer.Option(
            help="The ice on each blade in kg, spread as in the GL guideline. Default: that "
            "guideline's load."
        ),
    ] = None,
    zones: Annotated[
        Text,
        typer.Option(
            help="The ice in kg on the inner half, third quarter and outer quarter, such as "
            "0,50,100."
        ),
    ] = None,
    profile: Annotated[
        Text, typer.Option(help="The ice in kg/m at equal steps from root to tip, such as 0,2,9.")
    ] = None,
    measured: Annotated[
        Text,
        typer.Option(
            help="Estimate the ice from these frequencies in Hz, such as F1=0.71,E1=1.07. F1 to "
            "F4 are flapwise modes, and E1 to E3 edgewise."
        ),
    ] = None,
    clean: Annotated[
        Text,
        typer.Option(
            help="The same modes measured without ice, at the same speed, pitch and temperature."
        ),
    ] = None,
    sd: Annotated[
        float,
        typer.Option(help="The standard deviation of each ratio of iced to clean frequency, in %."),
    ] = 0.1,
    modes: Annotated[
        int,
        typer.Option(
            min=1, max=7, help="How many modes to locate the ice from, without --measured."
        ),
    ] = 7,
    method: Annotated[
        Literal["inversion", "network"],
        typer.Option(
            case_sensitive=False,
            help="Find the zones' masses by inverting the beam model, or by a neural network.",
        ),
    ] = "inversion",
    rpm: Annotated[
        float | None,
        typer.Option(help="The rotor speed for the frequencies, in rpm. Default: rated speed."),
    ] = None,
    pitch: Annotated[float, typer.Option(help="The pitch for the frequencies, in degrees.")] = 0.0,
    density: Annotated[
        float | None,
        typer.Option(help="The air density for the damping, in kg/m³. Default: the turbine's."),
    ] = None,
    polar: Annotated[
        list[str] | None,
        typer.Option(
            metavar="PLACE=FILE",
            help="An iced polar for stations (12-19), a span (40-61.5m) or an airfoil's name; "
            "FILE alone is for the whole blade. May be repeated.",
        ),
    ] = None,
    config: ConfigFile = None,
    report: Annotated[Path | None, typer.Option(help="Write plots to this HTML page.")] = None,
    as_json: Json = False,
) -> None:
    """Study an iced blade: its frequencies, where the ice is, and the winds that are unsafe."""
    from msgspec.structs import replace

    from pycore.config.schema import read_setup
    from pycore.ice.study.blade_study import Survey, study_ice
    from pycore.ice.study.own_polars import own_polars
    from pycore.ice.study.report import study_lines, write_study
    from pycore.turbine.spinning_blade import Spin

    if sum(given is not None for given in (mass, zones, profile, measured)) > 1:
        raise PydisconError(
            "--mass, --zones, --profile and --measured each set the ice; give only one."
        )
    setup = read_setup(config, with_observer=False)
    turbine, ratings = setup.turbine, setup.config.ratings
    if density is not None:
        turbine = replace(turbine, air_density_kg_m3=_within("--density", density, 0.5, 2))
    rated_rpm = ratings.speed_rad_s / turbine.drivetrain.gear_ratio * 30 / pi
    rpm = rated_rpm if rpm is None else _within("--rpm", rpm, 0, 2 * rated_rpm)
    spin = Spin(rpm * pi / 30, radians(_within("--pitch", pitch, -90, 180)))
    survey = Survey(_hz("--measured", measured), _hz("--clean", clean), sd / 100, modes, method)
    load = _load(turbine.rotor.blade_length_m, mass, zones, profile)
    polars = own_polars(turbine.blade_shape, list(map(_placed, polar or ())))
    study = study_ice(turbine, ratings, spin, load, survey, polars)
    lines = study_lines(study)
    if report:
        write_study(report, study)
        lines += ["", f"Wrote {report}."]
    show(as_json, study, lines)


def _placed(text: str) -> tuple[str, Path]:
    place, equals, name = text.partition("=")
    if not equals or Path(text).is_file():
        place, name = "", text
    return place, Path(name).expanduser()


def _within(option: str, value: float, low: float, high: float) -> float:
    if not low <= value <= high:
        raise PydisconError(f"{option} is {value:g}; give from {low:g} to {high:.3g}.")
    return value


def _load(length_m: float, mass_kg: float | None, zones: Text, profile: Text) -> "IceLoad | None":
    from pycore.ice.load import gl_load, profile_load, zone_load

    for option, text, spread in ("--zones", zones, zone_load), ("--profile", profile, profile_load):
        if text is not None:
            return spread(length_m, [_number(option, part) for part in text.split(",")])
    return None if mass_kg is None else gl_load(length_m, mass_kg)


def _hz(option: str, text: Text) -> dict[str, float] | None:
    if text is None:
        return None
    found: dict[str, float] = {}
    for part in text.split(","):
        name, equals, number = part.partition("=")
        if not equals:
            raise PydisconError(f"{option} holds `{part}`; write each mode like F1=0.71,E1=1.07.")
        if (name := name.strip().upper()) in found:
            raise PydisconError(f"{option} holds {name} twice; give each mode once.")
        found[name] = _number(option, number)
    return found


def _number(option: str, text: str) -> float:
    try:
        return float(text)
    except ValueError:
        raise PydisconError(
            f"{option} holds `{text}`, which is no number; put commas between the values."
        ) from None
