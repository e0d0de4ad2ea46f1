"""`discon lib` and `discon init`."""

from math import pi
from pathlib import Path
from typing import Annotated

import typer

from pycore.cli.output import Json, show
from pycore.errors import PydisconError
from pycore.installation import copy_library, library_path

_FROM_ROSCO = "Default: from the deck's ROSCO input file."


def lib(
    copy: Annotated[
        Path | None, typer.Option(help="Write a copy that works from this file or folder.")
    ] = None,
    as_json: Json = False,
) -> None:
    """Print the path of the DISCON library, or copy it."""
    path = copy_library(copy) if copy else library_path()
    show(as_json, {"library": path}, [str(path)])


def init(
    folder: Annotated[Path, typer.Argument(help="Where to write the two files.")],
    deck: Annotated[
        Path | None, typer.Option("--from", help="An OpenFAST .fst. Default: the NREL 5 MW.")
    ] = None,
    rated_power_kw: Annotated[float | None, typer.Option(help=f"Electrical. {_FROM_ROSCO}")] = None,
    rated_rpm: Annotated[float | None, typer.Option(help=f"The rotor's. {_FROM_ROSCO}")] = None,
    min_rpm: Annotated[float | None, typer.Option(help=f"The rotor's least. {_FROM_ROSCO}")] = None,
    fine_pitch_deg: Annotated[float | None, typer.Option(min=-20, max=20, help=_FROM_ROSCO)] = None,
    as_json: Json = False,
) -> None:
    """Write a commented controller.toml, and the turbine's description beside it."""
    from msgspec.structs import replace

    from pycore.files.atomic import write_atomically
    from pycore.files.documents import write_json
    from pycore.runtime.config import Config
    from pycore.runtime.config_text import as_toml
    from pycore.runtime.tuned_config import tuned_config
    from pycore.turbine.description import built_in_turbine
    from pycore.turbine.importer import import_deck
    from pycore.turbine.nameplate import nameplate_of
    from pycore.turbine.tuning import tune

    config, description = folder.absolute() / "controller.toml", folder.absolute() / "turbine.json"
    for path in (config, description):
        if path.exists():
            raise PydisconError(f"{path} exists already; move it away or choose another folder.")
    turbine = import_deck(deck) if deck else built_in_turbine()
    per_rpm = pi / 30 * turbine.drivetrain.gear_ratio
    flags = (
        ("power_w", rated_power_kw, 1e3),
        ("speed_rad_s", rated_rpm, per_rpm),
        ("min_speed_rad_s", min_rpm, per_rpm),
        ("fine_pitch_rad", fine_pitch_deg, pi / 180),
    )
    given = {key: value * factor for key, value, factor in flags if value is not None}
    settings, tuning, law = Config(), None, "The control law is the NREL 5 MW's published one."
    if given or not turbine.resembles(built_in_turbine()):
        plate = nameplate_of(turbine, deck, given)
        tuning = tune(turbine, plate)
        settings = tuned_config(turbine, plate, tuning)
        law = (
            f"Tuned for {plate.power_w / 1e3:g} kW at {plate.speed_rad_s / per_rpm:.3g} rpm: Cp "
            f"{tuning.power_coefficient:.3f} at a tip-speed ratio of {tuning.tip_speed_ratio:.1f}, "
            f"and a phase margin of at least {tuning.phase_margin_deg:.0f} deg in the speed loop."
        )
    notes = list(turbine.omissions)
    if tuning and (tuning.phase_margin_deg < 25 or tuning.power_coefficient < 0.3):
        notes.append("That is a poor tuning; check the ratings and the fine pitch before running.")
    write_json(description, turbine)
    write_atomically(config, as_toml(replace(settings, turbine=description.name), law).encode())
    result = {"config": config, "turbine": description, "library": library_path()}
    show(
        as_json,
        result | {"notes": notes, "tuning": tuning},
        [
            f"Wrote {config} and {description.name}, for the {turbine.name}.",
            law,
            *(f"Note: {note}" for note in notes),
            "In ServoDyn, set PCMode and VSContrl to 5, and:",
            f'  "{library_path()}"  DLL_FileName',
            f'  "{config}"  DLL_InFile',
        ],
    )
