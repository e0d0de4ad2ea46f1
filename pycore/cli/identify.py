"""`discon identify`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from pycore.cli.output import ChannelFile, ConfigFile, EndTime, Json, StartTime, show, table_lines

if TYPE_CHECKING:
    from pycore.logs.log import Log


def open_log(path: Path, channels: Path | None, start: float | None, end: float | None) -> "Log":
    from math import inf

    from pycore.logs.columns import read_channel_map
    from pycore.logs.reader import read_log

    channel_map = read_channel_map(channels) if channels else None
    return read_log(
        path, channel_map, -inf if start is None else start, inf if end is None else end
    )


def identify(
    log_file: Annotated[Path, typer.Argument(metavar="LOG", help="A record with a test signal.")],
    config: ConfigFile = None,
    channels: ChannelFile = None,
    start: StartTime = None,
    end: EndTime = None,
    report: Annotated[Path | None, typer.Option(help="Also write this HTML page.")] = None,
    as_json: Json = False,
) -> None:
    """Identify the drivetrain from a recording, and tune its damper."""
    import msgspec

    from pycore.report.drivetrain import tuning_scene, tuning_tables
    from pycore.report.page import write_page
    from pycore.runtime.config import read_setup
    from pycore.runtime.config_text import toml_value
    from pycore.runtime.offline_tuning import tune_from_log

    setup = read_setup(config)
    tuning, notes = tune_from_log(open_log(log_file, channels, start, end), setup)
    result = msgspec.to_builtins(tuning)
    if report:
        note = " ".join([f"Tuned for the {setup.turbine.name}.", *notes])
        write_page(report, f"Drivetrain of {log_file.name}", note, [tuning_scene(result)])
    lines = [f"{tuning.record_s:.0f} s of record; delay {tuning.delay_s * 1e3:.0f} ms."]
    lines += [line for table in tuning_tables(result) for line in table_lines(table)]
    lines += ["", *(f"Note: {note}" for note in notes), "Paste under [damper] in controller.toml:"]
    lines += ["", f"bands = {toml_value(result['damper']['bands'])}"]
    del result["curves"]
    show(as_json, result | {"notes": notes}, lines)
