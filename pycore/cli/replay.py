"""`discon replay`."""

from pathlib import Path
from typing import Annotated

import typer

from pycore.cli.batch import KeptResults, Place, Scheduler, Workers, analyse_logs, show_many
from pycore.cli.identify import open_log, reading
from pycore.cli.output import ChannelFile, ConfigFile, EndTime, Json, StartTime, progress, show


def replay(
    log_files: Annotated[list[Path], typer.Argument(metavar="LOG...")],
    baseline: Annotated[
        list[Path] | None, typer.Option(help="A log of the healthy turbine. May be repeated.")
    ] = None,
    config: ConfigFile = None,
    channels: ChannelFile = None,
    start: StartTime = None,
    end: EndTime = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
    out: KeptResults = None,
    as_json: Json = False,
) -> None:
    """Run the monitors over each recording."""
    from pycore.config.schema import read_setup
    from pycore.replay.many_logs import Analysis
    from pycore.replay.monitors import Healthy, Replay, as_learned, replayed
    from pycore.replay.summary import replays_table, summary_lines, turbine_notes

    setup, healthy = read_setup(config), Healthy({})
    if baseline:
        healthy = Replay(setup).learn(open_log(path, channels, None, None) for path in baseline)
    elif config:
        healthy, trouble = as_learned(setup)
        if trouble:
            progress(trouble)
    analysis = Analysis(replayed, (setup, healthy), *reading(channels, start, end))
    place = Place(workers, scheduler)
    found = analyse_logs(analysis, log_files, out or Path("out", "replay"), place)
    if len(log_files) == 1:
        [result] = found.results.values()
        show(as_json, result, summary_lines(result))
    else:
        show_many(as_json, found, replays_table(found.results), *turbine_notes(found.results))
