"""`discon init`."""

from enum import StrEnum
from math import pi
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from pycore.cli.identify import open_log
from pycore.cli.output import ChannelFile, EndTime, Json, StartTime, show
from pycore.errors import PydisconError
from pycore.installation import library_path

if TYPE_CHECKING:
    from pycore.commissioning.from_log import Known
    from pycore.config.schema import Config
    from pycore.logs.log import Log
    from pycore.turbine.description import Turbine
    from pycore.turbine.tuning.baseline_design import BaselineDesign

_FROM_ROSCO = "Default: from the deck's ROSCO input file."
_ONLY_FOR_CONTROL = (
    "a log gives no configuration for control; leave out --pitch-rate-deg-s, --max-thrust-ratio, "
    "--smooth, --law and --wrap."
)
_FILES = "controller.toml", "turbine.json", "performance.txt"


class Law(StrEnum):
    FULL = "full"
    NREL = "nrel"


def init(
    folder: Annotated[Path, typer.Argument(help="The folder to write the files into.")],
    deck: Annotated[
        Path | None,
        typer.Option(
            "--from",
            help="The OpenFAST .fst file to tune for, or a log to describe the turbine from. "
            "Default: the NREL 5 MW.",
        ),
    ] = None,
    rated_power_kw: Annotated[
        float | None, typer.Option(help=f"The rated electrical power, in kW. {_FROM_ROSCO}")
    ] = None,
    rated_rpm: Annotated[
        float | None, typer.Option(help=f"The rated rotor speed, in rpm. {_FROM_ROSCO}")
    ] = None,
    min_rpm: Annotated[
        float | None, typer.Option(min=0, help=f"The minimum rotor speed, in rpm. {_FROM_ROSCO}")
    ] = None,
    fine_pitch_deg: Annotated[
        float | None,
        typer.Option(min=-20, max=20, help=f"The fine pitch, in degrees. {_FROM_ROSCO}"),
    ] = None,
    pitch_rate_deg_s: Annotated[
        float | None,
        typer.Option(
            min=0.5,
            max=50,
            help=f"The pitch rate limit, in degrees per second. {_FROM_ROSCO} Without one, it is "
            "8.",
        ),
    ] = None,
    tip_speed_ratio: Annotated[
        float | None,
        typer.Option(
            help=f"The tip-speed ratio below rated wind. {_FROM_ROSCO} Without one, it is the best."
        ),
    ] = None,
    max_thrust_ratio: Annotated[
        float | None,
        typer.Option(
            min=0.5,
            max=1,
            help="The thrust that peak shaving allows, as a share of the peak without it. "
            f"{_FROM_ROSCO} Without one, it is 0.85.",
        ),
    ] = None,
    tower_hz: Annotated[
        float | None,
        typer.Option(
            min=0.05, max=5, help="The tower's first fore-aft frequency in Hz, if you know it."
        ),
    ] = None,
    law: Annotated[
        Law,
        typer.Option(
            case_sensitive=False, help="Tune the full baseline controller, or only the NREL law."
        ),
    ] = Law.FULL,
    wrap: Annotated[
        Path | None,
        typer.Option(
            help="Keep this DISCON library in control, with the deck's DLL_InFile as its input."
        ),
    ] = None,
    diameter_m: Annotated[
        float | None,
        typer.Option(help="The rotor's diameter, in m. A log needs this and --rated-power-kw."),
    ] = None,
    channels: ChannelFile = None,
    start: StartTime = None,
    end: EndTime = None,
    as_json: Json = False,
    platform_hz: Annotated[
        float | None,
        typer.Option(
            min=0.01, max=0.2, help="A floating platform's pitch frequency in Hz, if you know it."
        ),
    ] = None,
    smooth: Annotated[
        bool,
        typer.Option(
            "--smooth",
            help="Tune for steadier power in high wind, at the cost of more shaft fatigue.",
        ),
    ] = False,
) -> None:
    """Tune the controller for a turbine, and write controller.toml and the turbine's model."""
    from pycore.commissioning.init import commission, is_log
    from pycore.commissioning.wrap import wrap_section
    from pycore.turbine.coefficients import write_coefficients
    from pycore.turbine.description import built_in_turbine
    from pycore.turbine.importers.openfast import import_deck

    config, description, tables = (folder.absolute() / name for name in _FILES)
    for path in (config, description, tables):
        if path.exists():
            raise PydisconError(f"{path} exists already; move it away or choose another folder.")
    if is_log(deck, any(one is not None for one in (diameter_m, channels, start, end))):
        from pycore.commissioning.from_log import Known

        if pitch_rate_deg_s or max_thrust_ratio or smooth or wrap or law != Law.FULL:
            raise PydisconError(_ONLY_FOR_CONTROL)
        if deck is None or diameter_m is None or rated_power_kw is None:
            raise PydisconError("with a log, give both --diameter-m and --rated-power-kw.")
        optional = rated_rpm, min_rpm, fine_pitch_deg, tip_speed_ratio, tower_hz
        known = Known(diameter_m, rated_power_kw, *optional)
        _from_log(open_log(deck, channels, start, end), known, config, description, as_json)
        return
    turbine = import_deck(deck) if deck else built_in_turbine()
    per_rpm = pi / 30 * turbine.drivetrain.gear_ratio
    flags = (
        ("power_w", rated_power_kw, 1e3),
        ("speed_rad_s", rated_rpm, per_rpm),
        ("min_speed_rad_s", min_rpm, per_rpm),
        ("fine_pitch_rad", fine_pitch_deg, pi / 180),
        ("pitch_rate_rad_s", pitch_rate_deg_s, pi / 180),
        ("tip_speed_ratio", tip_speed_ratio, 1.0),
        ("max_thrust_ratio", max_thrust_ratio, 1.0),
        ("tower_hz", tower_hz, 1.0),
        ("platform_hz", platform_hz, 1.0),
    )
    given = {key: value * factor for key, value, factor in flags if value is not None}
    if smooth and (wrap or law != Law.FULL):
        raise PydisconError(
            "--smooth is a tuning of our full baseline; leave out --law and --wrap."
        )
    given |= {"smooth": True} if smooth else {}
    wrapping = wrap_section(wrap, deck) if wrap else None
    made = commission(turbine, deck, given, plain_law=law == Law.NREL, wrap=wrapping)
    write_coefficients(tables, turbine)
    _write(config, made.config, description, turbine, [made.summary, *made.notes])
    result = {"config": config, "turbine": description, "library": library_path()}
    show(
        as_json,
        result
        | {
            "performance": tables,
            "notes": made.notes,
            "tuning": made.tuning,
            "baseline": made.design,
        },
        [
            f"Wrote {config}, {description.name} and {tables.name}, for the {turbine.name}.",
            made.summary,
            *(_margins(made.design) if made.design else ()),
            *(f"Note: {note}" for note in made.notes),
            f"Next: discon wire {deck or 'DECK.fst'} --config {config}",
            f"Or by hand in ServoDyn, set {_modes(made.config)}, and:",
            f'  "{library_path()}"  DLL_FileName',
            f'  "{config}"  DLL_InFile',
        ],
    )


def _from_log(log: "Log", known: "Known", config: Path, description: Path, as_json: bool) -> None:
    from pycore.commissioning.from_log import PURPOSE, commission_from_log
    from pycore.report.tables import table_lines

    made = commission_from_log(log, known)
    _write(config, made.config, description, made.turbine, [PURPOSE, *made.notes])
    rows = [[name, f"{one.value:.5g}", one.origin] for name, one in made.figures.items()]
    notes = [PURPOSE, *made.notes]
    show(
        as_json,
        {"config": config, "turbine": description, "figures": made.figures, "notes": notes},
        [
            f"Wrote {config} and {description.name}, for a {made.turbine.name}.",
            *table_lines([["Figure", "Value", "Origin"], *rows]),
            "",
            "All else is scaled from the NREL 5 MW.",
            *(f"Note: {note}" for note in notes),
        ],
    )


def _write(
    path: Path, config: "Config", description: Path, turbine: "Turbine", heading: list[str]
) -> None:
    from msgspec.structs import replace

    from pycore.config.text import as_toml
    from pycore.files.atomic import write_atomically
    from pycore.files.documents import write_json

    write_json(description, turbine)
    settings = replace(config, turbine=description.name)
    write_atomically(path, as_toml(settings, "\n".join(heading)).encode())


def _modes(config: "Config") -> str:
    modes = "PCMode, VSContrl and YCMode" if config.yaw.enabled else "PCMode and VSContrl"
    return f"{modes} to 5" + ", Ptch_Cntrl to 1" * config.individual_pitch.enabled


def _margins(design: "BaselineDesign") -> list[str]:
    return [
        f"The tip-speed ratio is held at {design.tip_speed_ratio:.1f}, and the thrust to "
        f"{design.max_thrust_ratio:.0%} of its peak. Margins of the pitch loop:",
        "  Wind, m/s  Pitch, deg  Phase, deg  Gain  Modulus  Modulus without load sensors",
        *(
            f"  {at.wind_m_s:9.1f}  {at.pitch_deg:10.1f}  {at.phase_margin_deg:10.0f}  "
            f"{at.gain_margin:4.1f}  {at.modulus_margin:7.2f}  {at.degraded_modulus_margin:7.2f}"
            for at in design.pitch_loop
        ),
    ]
