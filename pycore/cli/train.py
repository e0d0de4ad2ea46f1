"""`discon train`."""

from pathlib import Path
from typing import Annotated, Literal

import typer

from pycore.cli.output import ConfigFile, Json, progress, show


def train(
    model_file: Annotated[
        Path, typer.Argument(metavar="MODEL.json", help="The file to write the model to.")
    ],
    config: ConfigFile = None,
    logs: Annotated[
        Path | None,
        typer.Option(
            help="A TOML file that lists logs and their known winds. Default: simulate the "
            "training runs."
        ),
    ] = None,
    deck: Annotated[
        Path | None, typer.Option(help="The OpenFAST .fst file of the turbine to simulate.")
    ] = None,
    simulator: Annotated[
        Literal["builtin", "openfast"],
        typer.Option(case_sensitive=False, help="The simulator for the training runs."),
    ] = "builtin",
    quasi_steady: Annotated[
        bool, typer.Option("--quasi-steady", help="Switch off OpenFAST's unsteady aerodynamics.")
    ] = False,
    step_s: Annotated[
        float | None, typer.Option(min=1e-4, max=0.1, help="The simulator's time step, in s.")
    ] = None,
    runs: Annotated[
        int, typer.Option(min=4, help="The number of simulations at each of 15 wind speeds.")
    ] = 20,
    quadratic: Annotated[
        bool, typer.Option("--quadratic", help="Fit a quadratic model in place of a linear one.")
    ] = False,
    calibrate: Annotated[
        bool,
        typer.Option(
            "--calibrate", help="Keep the slopes of the model in use, and fit only its constants."
        ),
    ] = False,
    as_json: Json = False,
) -> None:
    """Train the wind observer, from simulations or from logs whose wind is known."""
    import tempfile

    from pycore.config.schema import read_setup
    from pycore.errors import PydisconError
    from pycore.files.documents import write_json
    from pycore.inflow import training as fitting
    from pycore.sim import inflow_training as training
    from pycore.turbine.description import built_in_turbine

    if model_file.exists():
        raise PydisconError(f"{model_file} exists already; move it away or choose another name.")
    setup = read_setup(config, with_observer=calibrate)
    if calibrate and (quadratic or setup.inflow_model is None):
        raise PydisconError("--calibrate needs a model, as `inflow.model`, and keeps its form.")
    if not (logs or deck or setup.turbine.resembles(built_in_turbine())):
        raise PydisconError(
            f"{config} is for another turbine than ours; give its --deck, or --logs."
        )
    with tempfile.TemporaryDirectory() as scratch:
        if logs:
            samples, source = training.labelled(setup, logs), f"the logs of {logs.name}"
        else:
            base = training.base_case(config, deck, step_s, quasi_steady)
            cases = (
                training.calibration_cases(base)
                if calibrate
                else training.training_cases(base, runs)
            )
            samples = training.simulated(setup, cases, simulator, Path(scratch), progress)
            source = "a few short runs" if calibrate else f"{runs} turbulent runs at each wind"
            source += f", simulator: {simulator}" + ", quasi-steady" * quasi_steady
        data = training.joined(samples)
    if setup.inflow_model is None:
        model = fitting.train(*data, setup.turbine.name, source, quadratic)
    else:
        model = fitting.calibrate(setup.inflow_model, *data, source)
    write_json(model_file, model)
    winds = [node.wind_m_s for node in model.nodes]
    summary = (
        f"Wrote {model_file}, for {winds[0]:g} to {winds[-1]:g} m/s. Name it as `inflow.model`."
    )
    show(as_json, {"model": model_file.absolute(), "winds_m_s": winds}, [summary])
