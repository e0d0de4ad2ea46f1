"""`discon lib`."""

from pathlib import Path
from typing import Annotated

import typer

from pycore.bridge.libraries import System, write_bridge
from pycore.bridge.secret import read_secret
from pycore.cli.output import Json, show
from pycore.cli.serve import SecretFile, secret_path
from pycore.errors import PydisconError
from pycore.installation import copy_library, library_path, settings_path


def lib(
    copy: Annotated[
        Path | None,
        typer.Option(help="Write a working copy of the library to this file or folder."),
    ] = None,
    bridge: Annotated[
        System | None,
        typer.Option(
            case_sensitive=False,
            help="Make the copy a bridge, with no Python in it. Bladed needs win32.",
        ),
    ] = None,
    server: Annotated[
        str | None,
        typer.Option(help="The HOST:PORT of `discon serve`. Default: the bridge starts its own."),
    ] = None,
    secret_file: SecretFile = None,
    as_json: Json = False,
) -> None:
    """Print the path of the DISCON library, or write a copy of it or a bridge to it."""
    if secret_file and not server:
        raise PydisconError("--secret-file is for a server that you run; name it with --server.")
    if server and not bridge:
        raise PydisconError("only a bridge has a server; add --bridge linux, win32 or win64.")
    if bridge is None:
        path = copy_library(copy) if copy else library_path()
        show(as_json, {"library": path}, [str(path)])
        return
    if copy is None:
        raise PydisconError("a bridge is written with its settings; say where with --copy PATH.")
    secret = read_secret(secret_path(secret_file)) if server else ""
    path = write_bridge(bridge, copy, server or "", secret)
    show(as_json, {"library": path, "settings": settings_path(path)}, [str(path)])
