"""`discon lib` and `discon init`."""

from pathlib import Path
from typing import Annotated

import typer

from pycore.cli.output import Json, show
from pycore.errors import PydisconError
from pycore.installation import copy_library, library_path

OTHER_TURBINE = (
    "The control law below is still the NREL 5 MW's. Set [torque], [pitch] and [limits]\n"
    "for this turbine before you run it."
)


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
    as_json: Json = False,
) -> None:
    """Write a commented controller.toml, and the turbine's description beside it."""
    from pycore.files.atomic import write_atomically
    from pycore.files.documents import write_json
    from pycore.runtime.config import Config
    from pycore.runtime.config_text import as_toml
    from pycore.turbine.description import built_in_turbine
    from pycore.turbine.importer import import_deck

    config, description = folder.absolute() / "controller.toml", folder.absolute() / "turbine.json"
    for path in (config, description):
        if path.exists():
            raise PydisconError(f"{path} exists already; move it away or choose another folder.")
    turbine = import_deck(deck) if deck else built_in_turbine()
    caution = "" if turbine.resembles(built_in_turbine()) else OTHER_TURBINE
    write_json(description, turbine)
    write_atomically(config, as_toml(Config(turbine=description.name), caution).encode())
    notes = [
        *turbine.omissions,
        *([" ".join(caution.replace(" below", "").split())] * bool(caution)),
    ]
    show(
        as_json,
        {"config": config, "turbine": description, "library": library_path(), "notes": notes},
        [
            f"Wrote {config} and {description.name}, for the {turbine.name}.",
            *(f"Note: {note}" for note in notes),
            "In ServoDyn, set PCMode and VSContrl to 5, and:",
            f'  "{library_path()}"  DLL_FileName',
            f'  "{config}"  DLL_InFile',
        ],
    )
