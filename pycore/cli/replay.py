"""`discon replay`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from pycore.cli.batch import KeptResults, Place, Scheduler, Workers, analyse_logs, show_many
from pycore.cli.identify import open_log, reading
from pycore.cli.output import (
    ChannelFile,
    ConfigFile,
    EndTime,
    Json,
    StartTime,
    progress,
    show,
    table_lines,
)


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
    """Run the monitors over each recording: rotor imbalance, ice and the wind observer."""
    from pycore.config.schema import read_setup
    from pycore.feature.journal import Findings, Journal
    from pycore.feature.learned import LearnedStore
    from pycore.replay.analyses import replayed
    from pycore.replay.many_logs import Analysis
    from pycore.replay.monitors import Healthy, Replay
    from pycore.report.tables import replays_table

    setup, journal = read_setup(config), Journal(None, Findings(), 0.0)
    learned = LearnedStore(setup, journal).read().ice if config and not baseline else None
    if trouble := journal.flush():
        progress(trouble)
    healthy = Healthy(learned or {}, [])
    if baseline:
        healthy = Replay(setup).learn(open_log(path, channels, None, None) for path in baseline)
    analysis = Analysis(replayed, (setup, healthy), *reading(channels, start, end))
    place = Place(workers, scheduler)
    found = analyse_logs(analysis, log_files, out or Path("out", "replay"), place)
    if len(log_files) == 1:
        [result] = found.results.values()
        show(as_json, result, _summary(result))
    else:
        show_many(as_json, found, replays_table(found.results))


def _summary(result: dict[str, Any]) -> list[str]:
    from pycore.report.tables import ice_table, imbalance_table, inflow_table

    imbalance, ice, inflow = result["imbalance"], result["ice"], result["inflow"]
    lines = [f"Imbalance ({imbalance['verdict']}): {imbalance['reason']}."]
    if imbalance["pitch_error_deg"]:
        lines += table_lines(imbalance_table(imbalance))
    lines += ["", f"Ice ({ice['verdict']}): {ice['reason']}."]
    if ice["mass_kg"]:
        lines += table_lines(ice_table(ice))
    if inflow["ten_minute_means"]:
        lines += table_lines(inflow_table(inflow["ten_minute_means"]))
    return lines + (["", f"Wind observer: {inflow['reason']}."] if inflow["reason"] else [])
