"""`discon serve`."""

import signal
import sys
from contextlib import suppress
from pathlib import Path
from typing import Annotated

import typer

from pycore.bridge.listener import DEFAULT_ADDRESS, Listener
from pycore.bridge.places import DEFAULT_MIRROR, Places, parse_shared
from pycore.bridge.secret import read_secret
from pycore.cli.output import Json, progress, show

SecretFile = Annotated[
    Path | None,
    typer.Option(
        help="The file with the shared secret, which is made if missing. Default: "
        "bridge.secret in your settings folder."
    ),
]


def secret_path(named: Path | None) -> Path:
    return (named or Path(typer.get_app_dir("pydiscon"), "bridge.secret")).absolute()


def serve(
    listen: Annotated[
        str, typer.Option(help="The HOST:PORT to listen on. Port 0 takes any free port.")
    ] = DEFAULT_ADDRESS,
    secret_file: SecretFile = None,
    shared: Annotated[
        list[str] | None,
        typer.Option(
            "--map",
            help="A folder that host and server both see, as THEIRS=OURS, such as C:=/mnt/c. May "
            "be repeated.",
        ),
    ] = None,
    folder: Annotated[
        Path,
        typer.Option(
            help="The folder for the files of a host whose folders this machine cannot see."
        ),
    ] = DEFAULT_MIRROR,
    as_json: Json = False,
) -> None:
    """Run the controller for bridge libraries that name this server, until Ctrl-C."""
    places = Places(folder.absolute(), tuple(map(parse_shared, shared or ())))
    secret_file = secret_path(secret_file)
    listener = Listener(listen, read_secret(secret_file), places, progress)
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    with suppress(KeyboardInterrupt):
        show(
            as_json,
            {"address": listener.address, "secret_file": secret_file, "folder": places.mirror},
            [
                f"Listening on {listener.address}, with the secret in {secret_file}.",
                f"Files of hosts whose folders are not seen from here go below {places.mirror}.",
            ],
        )
        sys.stdout.flush()
        listener.serve()
