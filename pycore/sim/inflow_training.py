"""Training data for the wind observer: simulations, or logs whose wind is known."""

from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import Annotated, ClassVar

import numpy as np
from msgspec import Meta
from msgspec.structs import replace

from pycore.arrays import Floats
from pycore.config.schema import Setup, path_from
from pycore.errors import PydisconError
from pycore.files.documents import Strict, parse_toml, validate
from pycore.inflow.online import ROOT_GAUGES
from pycore.inflow.training import NODE_WINDS_M_S
from pycore.logs.columns import read_channel_map
from pycore.logs.reader import read_log
from pycore.logs.revolutions import Revolutions
from pycore.replay.monitors import Replay
from pycore.sim.case import Actuators, Case, Control, Machine, OpenFast, Simulator, Wind
from pycore.sim.inflow_truth import over_revolutions
from pycore.sim.run import run_case
from pycore.sim.wind import make_field

Sample = tuple[Revolutions, Floats]
_RUN_S, _SETTLE_S = 240.0, 40.0


class LabelledLog(Strict, frozen=True):
    """The mean wind of one log. A shear is the relative change over one rotor radius."""

    file: str
    yaw_deg: Annotated[float, Meta(ge=-45, le=45)]
    vertical_shear: Annotated[float, Meta(ge=-0.7, le=0.7)]
    upflow_deg: Annotated[float, Meta(ge=-45, le=45)] = 0.0
    horizontal_shear: Annotated[float, Meta(ge=-0.7, le=0.7)] = 0.0
    air_density_kg_m3: Annotated[float, Meta(ge=0.7, le=1.6)] | None = None


class Labels(Strict, frozen=True, kw_only=True):
    VERSION: ClassVar[int] = 1
    format_version: int = VERSION
    channels: str | None = None
    log: Annotated[tuple[LabelledLog, ...], Meta(min_length=1)]


def base_case(
    config: Path | None, deck: Path | None, step_s: float | None, quasi_steady: bool
) -> Case:
    """The user's turbine and controller, with nothing on that would disturb the loads."""
    settings = {"inflow": {"enabled": False}, "log": {"enabled": False}}
    settings |= {"experiment": {"enabled": False}, "imbalance": {"correct": False}}
    return Case(
        wind=Wind(mean_m_s=10),
        step_s=step_s,
        openfast=OpenFast(quasi_steady=quasi_steady),
        turbine=Machine(deck=str(deck) if deck else None),
        controller=Control(config=str(config) if config else None, settings=settings),
    )


def training_cases(base: Case, runs_per_wind: int) -> Iterator[Case]:
    """Each wind gets its own spread of yaw, shear, upflow, density and cyclic pitch."""
    random = np.random.default_rng(0)
    for number, speed in enumerate(NODE_WINDS_M_S):
        spread = random.permuted(np.tile(np.linspace(-1, 1, runs_per_wind), (6, 1)), axis=1)
        for run, (yaw, shear, upflow, density, *cyclic) in enumerate(spread.T.tolist()):
            wind = Wind(
                mean_m_s=speed,
                turbulence_intensity=0.08,
                yaw_deg=18 * yaw,
                shear_exponent=0.2 + 0.2 * shear,
                upflow_deg=6 * upflow,
                air_density_kg_m3=1.225 + 0.125 * density,
                seed=90_000 + 100 * number + run,
            )
            actuators = Actuators(cyclic_pitch_deg=(cyclic[0] * (run % 2), cyclic[1] * (run % 2)))
            yield replace(
                base, wind=wind, actuators=actuators, duration_s=_RUN_S, output_step_s=0.05
            )


def calibration_cases(base: Case) -> Iterator[Case]:
    for speed in NODE_WINDS_M_S[1::2]:
        wind = Wind(mean_m_s=speed, turbulence_intensity=0.03, seed=80_000 + speed)
        yield replace(base, wind=wind, duration_s=0.6 * _RUN_S, output_step_s=0.05)


def simulated(
    setup: Setup,
    cases: Iterable[Case],
    simulator: Simulator,
    scratch: Path,
    progress: Callable[[str], None],
) -> Iterator[Sample]:
    replay = Replay(_for_training(setup))
    for case in cases:
        progress(f"{case.wind.mean_m_s:g} m/s, yaw {case.wind.yaw_deg:+.0f} deg")
        result = run_case(case, "training", Path(), scratch, simulator)
        log = read_log(Path(result.output), start_s=_SETTLE_S, bridge_wild=False)
        turns = replay.revolutions(log, case.wind.air_density_kg_m3 or 0.0)
        field = make_field(case.wind, setup.turbine, case.duration_s)
        yield turns, over_revolutions(field, case.wind, setup.turbine, turns)


def labelled(setup: Setup, path: Path) -> Iterator[Sample]:
    labels = validate(parse_toml(path, "file of labels"), Labels, str(path))
    channels = (
        read_channel_map(path_from(path.parent, labels.channels)) if labels.channels else None
    )
    replay = Replay(_for_training(setup))
    for entry in labels.log:
        log = read_log(path_from(path.parent, entry.file), channels)
        log.require(*ROOT_GAUGES)
        turns = replay.revolutions(log, entry.air_density_kg_m3 or 0.0)
        if len(turns) == 0:
            raise PydisconError(f"{log.source} has no revolution in production; leave it out.")
        yaw, upflow = np.radians([entry.yaw_deg, entry.upflow_deg])
        flow = np.sin(yaw) * np.cos(upflow), np.sin(upflow)
        state = flow[0], entry.vertical_shear, flow[1], entry.horizontal_shear
        yield turns, np.tile(state, (len(turns), 1))


def joined(samples: Iterable[Sample]) -> Sample:
    turns, states = zip(*samples, strict=True)
    return Revolutions(np.concatenate([part.rows for part in turns])), np.concatenate(states)


def _for_training(setup: Setup) -> Setup:
    config = replace(setup.config, inflow=replace(setup.config.inflow, enabled=True))
    return replace(setup, config=config)
