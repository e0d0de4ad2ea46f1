"""Decides, at the start, which damper to run and whether to tune it."""

from math import pi
from typing import Literal

import msgspec

from pycore.config.schema import Config, Setup
from pycore.drivetrain.design.design_case import Described
from pycore.drivetrain.design.grid_search import HIGHEST_MODE_HZ, default_damper
from pycore.drivetrain.learned import DAMPER
from pycore.drivetrain.model import Bands
from pycore.drivetrain.settings import design_spec, plain_bands
from pycore.errors import PydisconError
from pycore.feature.journal import Journal
from pycore.feature.learned import LearnedStore, Write

Source = Literal["none", "configured", "designed", "learned"]


class Suspended(msgspec.Struct):
    bands: Bands
    source: Source
    fallback: Bands
    until_s: float


class DamperState(msgspec.Struct):
    """All that the self-tuning remembers, and so its part of a checkpoint.

    `bands` is the damper in use, or the old one during a trial. The step retreats to `fallback`.
    A tuning that ran `under_ice` is not stored, and is done again once the ice has gone.
    """

    bands: Bands = ()
    source: Source = "none"
    fallback: Bands = ()
    test_band_hz: tuple[float, float] = (1.0, 2.0)
    stage: Literal["idle", "waiting", "experiment", "trial"] = "idle"
    attempts: int = 0
    gathered: bytes = b""
    candidate: Bands = ()
    old_loads: list[float] = []
    new_loads: list[float] = []
    expected_loads: list[float] = []
    new_in_use: bool = False
    suspended: Suspended | None = None
    probation_until_s: float = 0.0
    under_ice: bool = False
    measured_s: float = 0.0
    writes: list[Write] = []
    mode_hz: float = 0.0


def plan_damper(setup: Setup, journal: Journal, store: LearnedStore) -> DamperState:
    config = setup.config
    if not config.damper.enabled:
        return DamperState()
    needs_mode = config.experiment.enabled or config.damper.harmonic_width
    if config.damper.bands is not None and not needs_mode:
        return DamperState(plain_bands(config.damper.bands), "configured")
    try:
        described = Described(design_spec(setup))
        designed = default_damper(described)
    except Exception as error:  # an odd description must not cost control
        journal.say(f"There is no damper, since its design failed ({error!r}).")
        return DamperState()

    state = DamperState(designed, "designed")
    learned = store.read()[DAMPER]
    if learned is not None and learned.settings != config.damper:
        journal.say("The learned damper is not used: it was tuned under other [damper] settings.")
        learned = None
    if learned is not None and not learned.withdrawn:
        state = DamperState(plain_bands(learned.bands), "learned", fallback=designed)
    elif config.damper.bands is not None:
        state = DamperState(plain_bands(config.damper.bands), "configured")
    elif not designed:
        locked = " (its shaft is rigid: DrTrDOF)" * ("shaft" in setup.turbine.locked)
        journal.say(f"There is no damper: no described drivetrain mode would benefit{locked}.")
    modes_hz = [mode.frequency_hz for mode in described.model.drivetrain_modes]
    state.mode_hz = next(iter(learned.mode_frequencies_hz if learned else modes_hz), 0.0)
    if config.experiment.enabled and (state.source != "learned" or config.experiment.repeat):
        state.test_band_hz = _test_band(config, described)
        state.stage = "waiting"
    return state


def _test_band(config: Config, described: Described) -> tuple[float, float]:
    experiment, modes = config.experiment, described.model.drivetrain_modes
    low_hz, high_hz = experiment.low_hz, experiment.high_hz
    if modes and modes[0].frequency_hz <= HIGHEST_MODE_HZ:
        low_hz = low_hz or 0.45 * modes[0].frequency_hz
        high_hz = high_hz or 3.0 * modes[0].frequency_hz
    if not low_hz or not high_hz or low_hz >= high_hz:
        raise PydisconError(
            "the experiment has no band to excite; set `experiment.low_hz` and "
            "`experiment.high_hz` either side of the drivetrain's modes."
        )
    # The rounded PRBS is about as steep as a sine at the top of the band.
    slew = 1.15 * 2 * pi * high_hz * experiment.amplitude_ratio * config.ratings.torque_nm
    if slew + config.torque.max_rate_nm_s > config.limits.max_torque_rate_nm_s:
        raise PydisconError(
            f"the test signal needs {slew:.0f} Nm/s on top of `torque.max_rate_nm_s`, which "
            "`limits.max_torque_rate_nm_s` would clip; raise that, or lower "
            "`experiment.amplitude_ratio` or `experiment.high_hz`."
        )
    return low_hz, high_hz
