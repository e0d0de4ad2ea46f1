"""`discon identify`."""

from math import inf
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from pycore.cli.batch import KeptResults, Place, Scheduler, Workers, analyse_logs, show_many
from pycore.cli.output import ChannelFile, ConfigFile, EndTime, Json, StartTime, show

if TYPE_CHECKING:
    from pycore.logs.columns import ChannelMap
    from pycore.logs.log import Log


def reading(
    channels: Path | None, start: float | None, end: float | None
) -> "tuple[ChannelMap | None, float, float]":
    """The options as the log reader takes them."""
    from pycore.logs.columns import read_channel_map

    channel_map = read_channel_map(channels) if channels else None
    return channel_map, -inf if start is None else start, inf if end is None else end


def open_log(path: Path, channels: Path | None, start: float | None, end: float | None) -> "Log":
    from pycore.logs.reader import read_log

    return read_log(path, *reading(channels, start, end))


def identify(
    log_files: Annotated[
        list[Path], typer.Argument(metavar="LOG...", help="Records with a test signal.")
    ],
    config: ConfigFile = None,
    channels: ChannelFile = None,
    start: StartTime = None,
    end: EndTime = None,
    report: Annotated[Path | None, typer.Option(help="Also write this HTML page.")] = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
    out: KeptResults = None,
    as_json: Json = False,
) -> None:
    """Identify the drivetrain from each recording, and tune its damper."""
    from pycore.config.schema import read_setup
    from pycore.drivetrain.offline import identified
    from pycore.drivetrain.report import tuning_lines, tunings_table, write_tunings
    from pycore.feature.turbine_check.checks import assumed_line
    from pycore.replay.many_logs import Analysis

    setup, preload = read_setup(config), ("pycore.drivetrain.offline", "pycore.drivetrain.analysis")
    analysis = Analysis(identified, (setup,), *reading(channels, start, end), preload)
    place = Place(workers, scheduler)
    found = analyse_logs(analysis, log_files, out or Path("out", "identify"), place)
    if report:
        write_tunings(report, setup.turbine.name, found.results, found.causes)
    for result in found.results.values():
        del result["curves"]
    if len(log_files) == 1:
        [result] = found.results.values()
        show(as_json, result, [assumed_line(result["turbine"]), *tuning_lines(result)])
    else:
        notes = [f"{path}: {note}" for path, one in found.results.items() for note in one["notes"]]
        assumed = {assumed_line(one["turbine"]) for one in found.results.values()}
        show_many(as_json, found, tunings_table(found.results), *assumed, *notes)
