"""A loop's margins from a recording. That needs a test signal, so a replay does not run it."""

from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, get_args

from pycore.config.loops import Loop
from pycore.config.schema import Setup
from pycore.errors import PydisconError
from pycore.feature.afloat import as_supported
from pycore.feature.experiment.spectra import PoorRecordError
from pycore.feature.journal import Findings
from pycore.files.documents import read_json
from pycore.logs.log import Log
from pycore.loops.identification.record import closed_loop_responses, gathering_for
from pycore.loops.online import ENDS, ON_TRIAL
from pycore.loops.swaying import SUSTAINED, slow_rows, swaying
from pycore.signals import loop_signals

if TYPE_CHECKING:
    from pycore.loops.analysis import Measured
    from pycore.loops.identification.physical import Corrected

# A simulation starts undeflected, and its platform upright.
_START_UP_S = 100.0


def measure(
    gathered: bytes, loop: str, step_s: float, setup: Setup, sway: str
) -> "tuple[Measured, Corrected | None, tuple[str, ...]]":
    """With the corrected model if there is one, and the names of the signals that were live.

    `sway` is the warning of a swaying platform, if there is one. A lightly damped platform can
    still be measured, and tuned for.
    """
    from pycore.loops.analysis import Measured, analyse  # SciPy, which a replay does without
    from pycore.loops.identification.model import Described

    warnings = [sway] if sway else []
    if SUSTAINED in sway:
        reason = "the turbine oscillates by itself, and so has no linear response"
        return Measured(loop, "unknown", reason, warnings=warnings), None, ()
    try:
        found = closed_loop_responses(gathered, loop, step_s, setup)
    except PoorRecordError as reason:
        return Measured(loop, "unknown", str(reason).rstrip("."), warnings=warnings), None, ()
    measured, physical = analyse(found, Described(setup))
    return replace(measured, warnings=warnings + measured.warnings), physical, found.names


def margins_from_log(log: Log, setup: Setup) -> "Measured":
    from pycore.loops.analysis import Measured

    setup = as_supported(setup, log)
    sway = swaying(slow_rows(log.between(log.time[0] + _START_UP_S)), log.step_s)
    loop = next((one for one in get_args(Loop) if loop_signals(one)[0] in log.signals), None)
    if SUSTAINED in sway:
        return measure(b"", loop or "pitch", log.step_s, setup, sway)[0]
    if sway and loop is None:
        return Measured("pitch", "unknown", "the log has no test signal", warnings=[sway])
    if loop is None:
        raise PydisconError(
            f"{log.source} has no loop's test signal, such as `PitchLoopTest`; run with "
            "`loop_test.enabled`, or name `pitch_loop_test` and `pitch_loop_demand` in a channel "
            "map (--channels)."
        )
    gathering = gathering_for(loop)
    log.require(*gathering.required)
    log, warnings = _with_history(log, gathering.test)
    if not log.has(gathering.test):
        reason = "the test signal never played, as when the turbine is not in the loop's region"
        return Measured(loop, "unknown", reason, warnings=warnings)
    measured = measure(gathering.extended(b"", log), loop, log.step_s, setup, sway)[0]
    return replace(measured, warnings=warnings + measured.warnings)


def _with_history(log: Log, test: str) -> tuple[Log, list[str]]:
    """By the findings beside our log: the part under one tuning, and what changed the test."""
    path, messages = Path(log.source).with_suffix(".json"), []
    if path.name.endswith(".pydiscon.json"):
        with suppress(PydisconError):
            messages = read_json(path, "findings", Findings).messages
    messages = [one for one in messages if log.time[0] <= one.time_s <= log.time[-1]]
    warnings = [
        f"At {one.time_s:.0f} s: {one.text}"
        for one in messages
        if one.text.startswith((ENDS, "Feathering")) or "has the wrong sign" in one.text
    ]
    for time_s in (one.time_s for one in messages if ON_TRIAL in one.text):
        if log.between(0, time_s).has(test):
            warnings.append(f"The gains changed at {time_s:.0f} s, so the log is used up to there.")
            return log.between(log.time[0], time_s), warnings
    return log, warnings
