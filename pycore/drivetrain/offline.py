"""Stages 2 and 3 of the damper's tuning, on a recording.

That needs a test signal, so it is `discon identify` that runs them, and not a replay.
"""

from typing import TYPE_CHECKING, Any

import msgspec
import numpy as np

from pycore.config.schema import Setup
from pycore.drivetrain.design.design_case import Described
from pycore.drivetrain.design.grid_search import HIGHEST_MODE_HZ, default_damper
from pycore.drivetrain.experiment_record import GATHERING, as_record
from pycore.drivetrain.identification.record import Record, Stretch
from pycore.drivetrain.settings import design_spec, plain_bands
from pycore.errors import PydisconError
from pycore.feature.experiment.spectra import PoorRecordError
from pycore.feature.plant import Plant
from pycore.feature.turbine_check.checks import check_turbine
from pycore.logs.log import Log

if TYPE_CHECKING:
    from pycore.drivetrain.analysis import Tuning

_LEAST_SAMPLES_PER_CYCLE = 4.0
_FASTEST_USEFUL_HZ = 100.0
# A simulation starts undeflected and rings, which is no response to torque.
_START_UP_S = 15.0


def identified(log: Log, setup: Setup) -> dict[str, Any]:
    """As plain data, which a worker can send back."""
    tuning, notes = tune_from_log(log, setup)
    turbine = check_turbine(log, Plant(setup))
    if turbine.matches is False:
        notes.append(f"The modes hold, but do not use the damper, since {turbine.reason}.")
    return dict(msgspec.to_builtins(tuning), notes=notes, turbine=msgspec.to_builtins(turbine))


def tune_from_log(log: Log, setup: Setup) -> tuple["Tuning", list[str]]:
    """The tuning, and what the user should know about it."""
    from pycore.drivetrain.analysis import analyse  # SciPy, which a replay does without

    described = Described(design_spec(setup))
    modes = described.model.drivetrain_modes
    expected_hz = min(modes[0].frequency_hz, HIGHEST_MODE_HZ) if modes else 2.0
    torque = "torque_demand" if "torque_demand" in log.signals else "generator_torque"
    log.require("generator_speed", torque)
    step_s = max(map(log.sample_step_s, ("generator_speed", torque)))
    if 1 / step_s < _LEAST_SAMPLES_PER_CYCLE * expected_hz:
        raise PydisconError(
            f"{log.source} has a sample rate of {1 / step_s:.3g} Hz, too low for a mode near "
            f"{expected_hz:.2g} Hz; record at {10 * expected_hz:.0f} Hz or more."
        )
    record = _record_of(log)
    # Nearer half the sample rate, a PRBS's folded harmonics would pose as a mode.
    unfolded_hz = max(0.25 / max(record.step_s, step_s), 1.6 * expected_hz)
    band_hz = 0.2 * expected_hz, min(5 * expected_hz, unfolded_hz)
    fixed = setup.config.damper.bands
    in_use = default_damper(described) if fixed is None else plain_bands(fixed)
    try:
        tuning = analyse(record, band_hz, described, in_use)
    except PoorRecordError as reason:
        raise PydisconError(f"{log.source} is rejected: {reason}") from None

    notes = []
    if not record.delay_known:
        notes.append(
            "The log holds applied torque and so hides the converter's delay; the damper allows "
            f"for up to {setup.config.damper.max_delay_s:g} s (`damper.max_delay_s`)."
        )
    inertia = tuning.generator_inertia_kg_m2 / setup.turbine.drivetrain.generator_inertia_kg_m2
    if not 0.4 < inertia < 2.5:
        notes.append(
            f"The generator's inertia measures {inertia:.2g} times that of the "
            f"{setup.turbine.name}. The modes hold, but the damper does not: give this turbine's "
            "--config, and check the channels' units."
        )
    return tuning, notes


def _record_of(log: Log) -> Record:
    is_demand = "torque_demand" in log.signals
    if is_demand and log.has("test_torque") and "pitch_demand" in log.signals:
        return as_record(GATHERING.extended(b"", log), log.step_s)
    if log.time[0] < _START_UP_S < 0.1 * log.time[-1]:
        log = log.between(_START_UP_S)
    log = log.thinned(int(np.ceil(1 / (log.step_s * _FASTEST_USEFUL_HZ) - 1e-6)))
    speed, torque = (
        log["generator_speed"],
        log["torque_demand" if is_demand else "generator_torque"],
    )
    pitch = log.optional("pitch_1")
    return Record(
        [Stretch(torque, speed, log.optional("test_torque"), log.optional("azimuth"))],
        log.step_s,
        0.0 if pitch is None else float(pitch.mean()),
        delay_known=is_demand,
    )
