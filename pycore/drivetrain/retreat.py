"""What follows when the step leaves a damper that oscillated: one more chance, then none.

The step cannot tell an oscillation that the damper feeds from one that the grid forces on it.
"""

from msgspec.structs import replace

from pycore.drivetrain.learned import DAMPER
from pycore.drivetrain.plan import DamperState, Suspended
from pycore.drivetrain.settings import describe_bands
from pycore.feature.journal import Journal
from pycore.feature.learned import LearnedStore

_SUSPENSION_S = 120.0
# A second retreat this soon after the return is put down to the damper.
_PROBATION_S = 600.0


def retreat(state: DamperState, journal: Journal, store: LearnedStore) -> None:
    """Bring `state` in line with the step, which has gone to the fallback."""
    going = f"going back to {describe_bands(state.fallback)}"
    if journal.time_s < state.probation_until_s:
        journal.say(f"The {state.source} damper drove a lasting oscillation; {going} for good.")
        if state.source == "learned" and not state.under_ice and (learned := store.read()[DAMPER]):
            store.write(DAMPER, replace(learned, withdrawn=True))
        state.probation_until_s = 0.0
    else:
        journal.say(f"A lasting oscillation saturated the {state.source} damper; {going} for now.")
        until_s = journal.time_s + _SUSPENSION_S
        state.suspended = state.suspended or Suspended(
            state.bands, state.source, state.fallback, until_s
        )
    state.source = "designed" if state.fallback else "none"
    state.bands, state.fallback = state.fallback, ()


def reinstate(state: DamperState, journal: Journal) -> bool:
    """True if a suspended damper is now the one to use again."""
    away = state.suspended
    if away is None or journal.time_s < away.until_s or state.stage == "trial":
        return False
    state.bands, state.source, state.fallback = away.bands, away.source, away.fallback
    state.suspended, state.probation_until_s = None, journal.time_s + _PROBATION_S
    journal.say(f"The {state.source} damper is back in use.")
    return True
