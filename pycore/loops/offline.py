"""A loop's margins from a recording. That needs a test signal, so a replay does not run it."""

from dataclasses import replace
from typing import TYPE_CHECKING, get_args

from pycore.config.loops import Loop
from pycore.config.schema import Setup
from pycore.errors import PydisconError
from pycore.feature.afloat import as_supported
from pycore.feature.experiment.spectra import PoorRecordError
from pycore.logs.log import Log
from pycore.loops.record import closed_loop_responses, gathering_for
from pycore.loops.swaying import SPACING_S, slow_rows, swaying
from pycore.signals import loop_signals

if TYPE_CHECKING:
    from pycore.loops.analysis import Measured
    from pycore.loops.physical import Corrected

# A simulation starts undeflected, and its platform upright.
_START_UP_S = 100.0


def measure(
    gathered: bytes, loop: str, step_s: float, setup: Setup
) -> "tuple[Measured, Corrected | None, tuple[str, ...]]":
    """With the corrected model if there is one, and the names of the signals that were live."""
    from pycore.loops.analysis import Measured, analyse  # SciPy, which a replay does without
    from pycore.loops.model import Described

    try:
        found = closed_loop_responses(gathered, loop, step_s, setup)
    except PoorRecordError as reason:
        return Measured(loop, "unknown", str(reason).rstrip(".")), None, ()
    return *analyse(found, Described(setup)), found.names


def margins_from_log(log: Log, setup: Setup) -> "Measured":
    from pycore.loops.analysis import Measured

    setup, step_s = as_supported(setup, log), log.step_s * max(round(SPACING_S / log.step_s), 1)
    sway = swaying(slow_rows(log.between(log.time[0] + _START_UP_S)), step_s)
    loop = next((one for one in get_args(Loop) if loop_signals(one)[0] in log.signals), None)
    if loop is None and sway:
        return Measured("pitch", "unknown", "the log has no test signal", warnings=[sway])
    if loop is None:
        raise PydisconError(
            f"{log.source} has no loop's test signal, such as `PitchLoopTest`; run with "
            "`loop_test.enabled`, or name `pitch_loop_test` and `pitch_loop_demand` in a channel "
            "map (--channels)."
        )
    gathering = gathering_for(loop)
    log.require(*gathering.required)
    measured = measure(gathering.extended(b"", log), loop, log.step_s, setup)[0]
    return replace(measured, warnings=[*filter(None, [sway]), *measured.warnings])
