"""The entry point."""

import io
import sys

import typer

from pycore.cli import doctor, ice, identify, lib, replay, runs, scada, serve, train, wire
from pycore.cli import init as setup
from pycore.cli.output import show
from pycore.errors import PydisconError

app = typer.Typer(
    help="A self-tuning wind turbine controller, loaded as a DISCON library.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
)
for command in (
    runs.demo,
    lib.lib,
    setup.init,
    wire.wire,
    doctor.doctor,
    runs.run,
    runs.report,
    identify.identify,
    identify.margins,
    identify.tuned,
    replay.replay,
    train.train,
    ice.ice,
    scada.scada,
    serve.serve,
):
    app.command()(command)


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")  # a plain terminal may lack ° and ±
    try:
        app()
    except (PydisconError, OSError) as error:
        print(f"discon: {error}", file=sys.stderr)
        if "--json" in sys.argv:
            show(True, {"error": str(error)}, ())
        sys.exit(1)
