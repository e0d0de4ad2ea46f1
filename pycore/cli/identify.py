"""`discon identify`, `discon margins` and `discon tuned`: what test signals show."""

from math import inf
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from pycore.cli.batch import KeptResults, Place, Scheduler, Workers, analyse_logs, show_many
from pycore.cli.output import (
    ChannelFile,
    ConfigFile,
    EndTime,
    Json,
    StartTime,
    progress,
    reserve_stdout,
    show,
)
from pycore.errors import PydisconError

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
        list[Path],
        typer.Argument(
            metavar="LOG...",
            help="Logs of generator torque and speed, with a test signal on the torque.",
        ),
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
    from pycore.report.tables import table_lines

    setup = read_setup(config)
    analysis = Analysis(identified, (setup,), *reading(channels, start, end))
    place = Place(workers, scheduler)
    found = analyse_logs(analysis, log_files, out or Path("out", "identify"), place)
    if report:
        write_tunings(report, setup.turbine.name, found.results, found.causes)
    found = found._replace(results=dict(found.results))
    for result in found.results.values():
        del result["curves"]
    if len(log_files) == 1:
        [result] = found.results.values()
        show(as_json, result, [assumed_line(result["turbine"]), *tuning_lines(result)])
    else:
        notes = [f"{path}: {note}" for path, one in found.results.items() for note in one["notes"]]
        assumed = {assumed_line(one["turbine"]) for one in found.results.values()}
        lines = [*table_lines(tunings_table(found.results)), "", *assumed, *notes]
        show_many(as_json, found, lines if found.results else [])


def margins(
    files: Annotated[
        list[Path],
        typer.Argument(
            metavar="CASE.toml|LOG...", help="The cases to run, or the logs of loop tests."
        ),
    ],
    wind: Annotated[
        list[float] | None,
        typer.Option(min=1, help="Run the case at this mean wind, in m/s. May be repeated."),
    ] = None,
    loop: Annotated[
        Literal["pitch", "torque", "tilt", "yaw"] | None,
        typer.Option(
            case_sensitive=False,
            help="The loop to test in a case. Default: the configuration's, which is pitch "
            "unless set.",
        ),
    ] = None,
    simulator: Annotated[
        Literal["builtin", "openfast"] | None,
        typer.Option(
            case_sensitive=False,
            help="The simulator. Default: the case's, or else OpenFAST if it is installed.",
        ),
    ] = None,
    out: Annotated[
        Path | None, typer.Option(help="The folder for a case's runs. Default: out/CASE.")
    ] = None,
    config: ConfigFile = None,
    channels: ChannelFile = None,
    start: StartTime = None,
    end: EndTime = None,
    report: Annotated[Path | None, typer.Option(help="Also write this HTML page.")] = None,
    export: Annotated[
        Path | None, typer.Option(help="Write the frequency responses to this MAT file.")
    ] = None,
    as_json: Json = False,
) -> None:
    """Measure a control loop's stability margins, with this controller or any other."""
    import msgspec

    from pycore.commissioning.margins import margins_of_case
    from pycore.config.schema import read_setup
    from pycore.loops.export import write_responses
    from pycore.loops.offline import margins_from_log
    from pycore.loops.report import loop_scene, remarks, tables
    from pycore.report.page import write_page
    from pycore.report.tables import table_lines

    are_cases = {file.suffix.lower() == ".toml" for file in files}
    if True not in are_cases and any((wind, loop, simulator, out)):
        raise PydisconError("--wind, --loop, --simulator and --out go with a case, not with a log.")
    if False not in are_cases and any(one is not None for one in (config, channels, start, end)):
        raise PydisconError("--config, --channels, --start and --end go with a log, not a case.")
    reserve_stdout()
    results = []
    for file in files:
        if file.suffix.lower() == ".toml":
            folder = out if out and len(files) == 1 else (out or Path("out")) / file.stem
            results += margins_of_case(file, folder, loop, wind or (), simulator, progress)
        else:
            measured = margins_from_log(open_log(file, channels, start, end), read_setup(config))
            results.append(msgspec.to_builtins(measured))
    if report:
        note = "Measured in closed loop, with a chirp. Each ± is one standard error."
        write_page(report, "Loop margins", note, list(map(loop_scene, results)))
    if export:
        write_responses(export, results)
    lines = [line for table in tables(results) for line in table_lines(table)][1:]
    notes = [line for one in results for line in remarks(one)]
    brief = [{key: part for key, part in one.items() if key != "curves"} for one in results]
    show(as_json, {"loops": brief}, [*lines, *[""] * bool(notes), *notes])


def tuned(
    config: Annotated[Path, typer.Argument(help="The controller.toml that was self-tuned.")],
    learned: Annotated[
        Path | None,
        typer.Option(
            help="The learned.json of the self-tuning. Default: the one that the configuration "
            "names."
        ),
    ] = None,
    as_json: Json = False,
) -> None:
    """Write a copy of a configuration with the gains that self-tuning has learned, to review."""
    from pycore.commissioning.margins import write_tuned

    path, loops = write_tuned(config, learned)
    lines = [f"Wrote {path}, with the tuning of {' and '.join(loops)}. Compare it with {config}."]
    show(as_json, {"config": path, "loops": loops}, lines)
