"""`discon replay`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from pycore.cli.identify import open_log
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
    log_file: Annotated[Path, typer.Argument(metavar="LOG")],
    baseline: Annotated[
        list[Path] | None, typer.Option(help="A log of the healthy turbine. May be repeated.")
    ] = None,
    config: ConfigFile = None,
    channels: ChannelFile = None,
    start: StartTime = None,
    end: EndTime = None,
    as_json: Json = False,
) -> None:
    """Run the monitors over a recording: rotor imbalance, ice and the wind observer."""
    from pycore.runtime.config import read_setup
    from pycore.runtime.journal import Findings, Journal
    from pycore.runtime.learned import LearnedStore
    from pycore.sim.monitoring import Replay

    healthy = [open_log(path, channels, None, None) for path in baseline or ()]
    setup, journal = read_setup(config), Journal(None, Findings(), 0.0)
    learned = LearnedStore(setup, journal).read().ice if config and not baseline else None
    if trouble := journal.flush():
        progress(trouble)
    result = Replay(setup, learned).report(open_log(log_file, channels, start, end), healthy)
    show(as_json, result, _summary(result))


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
