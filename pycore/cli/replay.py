"""`discon replay`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from pycore.cli.batch import KeptResults, Place, Scheduler, Workers, analyse_logs, show_many
from pycore.cli.identify import open_log, reading
from pycore.cli.output import ChannelFile, ConfigFile, EndTime, Json, StartTime, progress, show


def replay(
    log_files: Annotated[
        list[Path],
        typer.Argument(metavar="LOG...", help="The logs to check. Each is judged on its own."),
    ],
    baseline: Annotated[
        list[Path] | None,
        typer.Option(
            help="A log of the healthy or idling turbine, which calibrates the sensors. May be "
            "repeated."
        ),
    ] = None,
    config: ConfigFile = None,
    channels: ChannelFile = None,
    start: StartTime = None,
    end: EndTime = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
    out: KeptResults = None,
    as_json: Json = False,
    trend: Annotated[
        bool, typer.Option("--trend", help="Give each monitor's trend, even for a single log.")
    ] = False,
    report: Annotated[Path | None, typer.Option(help="Also plot the trends on this page.")] = None,
    time_from_name: Annotated[
        str | None,
        typer.Option(
            metavar="PATTERN",
            help="Read each log's start from its name by this pattern, such as WT7_%Y%m%d_%H%M.",
        ),
    ] = None,
) -> None:
    """Check logs for imbalance and ice, estimate the inflow, and follow all three over time."""
    import msgspec

    from pycore.config.schema import read_setup
    from pycore.logs.reader import read_stretches
    from pycore.replay.many_logs import Analysis
    from pycore.replay.monitors import Healthy, Replay, as_learned, replayed
    from pycore.replay.periods import LogPeriods, replayed_by_period
    from pycore.replay.summary import logs_lines, summary_lines
    from pycore.replay.timeline import make_timeline, times_in_names
    from pycore.replay.trend import make_trend
    from pycore.replay.trend_report import trend_lines, write_trend_page

    starts = times_in_names(log_files, time_from_name) if time_from_name else {}
    setup, healthy = read_setup(config), Healthy({})
    if baseline:
        healthy = Replay(setup).learn(open_log(path, channels, None, None) for path in baseline)
    elif config:
        healthy, trouble = as_learned(setup)
        if trouble:
            progress(trouble)
    given = (setup, healthy), *reading(channels, start, end)
    out, place = out or Path("out", "replay"), Place(workers, scheduler)
    if len(log_files) == 1 and not (trend or report or starts):
        [result] = analyse_logs(Analysis(replayed, *given), log_files, out, place).results.values()
        show(as_json, result, summary_lines(result))
        return

    periods = {}

    def take(path: Path, result: dict[str, Any]) -> None:
        if own := result.pop("periods", None):  # a result of an earlier release has none
            periods[path] = msgspec.convert(own, LogPeriods)

    analysis = Analysis(replayed_by_period, *given, read_stretches)
    found = analyse_logs(analysis, log_files, out, place, take)
    lines, trends = list[str](), None
    if periods:
        paths = [
            path for path in dict.fromkeys(log_files) if path in periods or path in found.causes
        ]
        trends = make_trend(make_timeline(paths, periods, found.causes, starts))
        if not as_json:
            lines = [*logs_lines(found.results), "", *trend_lines(trends)]
        if report:
            write_trend_page(report, trends, setup.turbine.name, found.causes)
            lines += ["", f"Report: {report}"]
    show_many(as_json, found, lines, trend=trends)
