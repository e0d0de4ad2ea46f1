"""`discon replay` and `discon train`."""

from pathlib import Path
from typing import Annotated, Any, Literal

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


def train(
    model_file: Annotated[Path, typer.Argument(metavar="MODEL.json", help="Where to write it.")],
    config: ConfigFile = None,
    logs: Annotated[
        Path | None, typer.Option(help="A TOML file of logs and their winds. Default: simulate.")
    ] = None,
    deck: Annotated[Path | None, typer.Option(help="The turbine to simulate.")] = None,
    simulator: Literal["builtin", "openfast"] = "builtin",
    runs: Annotated[int, typer.Option(min=4, help="Simulations at each of 15 winds.")] = 20,
    quadratic: Annotated[bool, typer.Option("--quadratic", help="Add products of states.")] = False,
    as_json: Json = False,
) -> None:
    """Train the wind observer, from simulations or from logs whose wind is known."""
    import tempfile

    from pycore.errors import PydisconError
    from pycore.files.documents import write_json
    from pycore.runtime.config import read_setup
    from pycore.sim import inflow_training as training
    from pycore.sim.case import Case, Control, Machine, Wind

    if model_file.exists():
        raise PydisconError(f"{model_file} exists already; move it away or choose another name.")
    setup = read_setup(config, with_observer=False)
    with tempfile.TemporaryDirectory() as scratch:
        if logs:
            samples, source = training.labelled(setup, logs), f"the logs of {logs.name}"
        else:
            settings = {"inflow": {"enabled": False}, "log": {"enabled": False}}
            settings |= {"experiment": {"enabled": False}, "imbalance": {"correct": False}}
            base = Case(
                wind=Wind(mean_m_s=10),
                turbine=Machine(deck=str(deck) if deck else None),
                controller=Control(config=str(config) if config else None, settings=settings),
            )
            cases = training.training_cases(base, runs)
            samples = training.simulated(setup, cases, simulator, Path(scratch), progress)
            source = f"{runs} turbulent runs at each wind, simulator: {simulator}"
        model = training.fit(setup, samples, source, quadratic)
    write_json(model_file, model)
    winds = [node.wind_m_s for node in model.nodes]
    summary = (
        f"Wrote {model_file}, for {winds[0]:g} to {winds[-1]:g} m/s. Name it as `inflow.model`."
    )
    show(as_json, {"model": model_file.absolute(), "winds_m_s": winds}, [summary])
