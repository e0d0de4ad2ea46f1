"""`discon scada`."""

from pathlib import Path
from typing import Annotated

import typer

from pycore.cli.output import ChannelFile, Json, show


def scada(
    files: Annotated[
        list[Path], typer.Argument(metavar="FILE...", help="One turbine's ten-minute means.")
    ],
    channels: ChannelFile = None,
    rated_power_kw: Annotated[
        float | None,
        typer.Option(
            min=0.001, help="The rated power, in kW. Default: the top of the measured power curve."
        ),
    ] = None,
    elevation_m: Annotated[
        float, typer.Option(min=-500, max=6000, help="The site's elevation above sea level, in m.")
    ] = 0.0,
    density_correction: Annotated[
        bool,
        typer.Option(
            help="Correct the wind for air density. Turn this off if the logged wind is already "
            "corrected."
        ),
    ] = True,
    normal_state: Annotated[
        list[str] | None, typer.Option(help="A `state` of normal operation. May be repeated.")
    ] = None,
    normal_status: Annotated[
        list[str] | None, typer.Option(help="A `status` of normal operation. May be repeated.")
    ] = None,
    icing_state: Annotated[
        list[str] | None,
        typer.Option(help="A `state` or `status` that means a stop for ice. May be repeated."),
    ] = None,
    warm_from_c: Annotated[
        float, typer.Option(help="Air from this temperature up, in °C, is taken to be free of ice.")
    ] = 3.0,
    cold_to_c: Annotated[
        float, typer.Option(help="Events are counted in air up to this temperature, in °C.")
    ] = 1.0,
    time_zone: Annotated[
        str,
        typer.Option(
            help="The time zone of a clock that keeps summer time, such as Europe/Helsinki."
        ),
    ] = "",
    turbine: Annotated[
        str, typer.Option(help="The turbine to analyse, if the files have several.")
    ] = "",
    as_json: Json = False,
) -> None:
    """Find icing events and their losses in ten-minute SCADA, by the IEA Wind Task 19 method."""
    from pycore.ice.scada.losses import Settings, assess
    from pycore.ice.scada.reading import SCADA_CHANNELS, as_word, read_scada
    from pycore.ice.scada.summary import sentences, tables
    from pycore.logs.columns import read_channel_map
    from pycore.report.tables import table_lines

    channel_map = read_channel_map(channels, SCADA_CHANNELS) if channels else {}
    state, status, icing = (
        [as_word(value) for value in values or ()]
        for values in (normal_state, normal_status, icing_state)
    )
    normal = {"state": state, "status": status}
    settings = Settings(
        rated_power_kw, elevation_m, density_correction, warm_from_c, cold_to_c, normal, icing
    )
    found = assess(read_scada(files, channel_map, time_zone, turbine), settings)
    lines = sentences(found) + [line for table in tables(found) for line in table_lines(table)]
    notes = [f"Note: {note}" for note in found.notes]
    show(as_json, found, [*lines, *[""] * bool(notes), *notes])
