"""Why a loop has no margins, however small the errors of its responses are."""

import numpy as np

from pycore.arrays import Complexes
from pycore.loops.identification.record import Responses

UNSTABLE = "it is unstable for small swings, or nearly so, and the controller's limits hold it"
NO_LAW = (
    "no linear law gives the controller's demand from the logged signals. A limit may act for most "
    "of the time, so measure in a steady wind with a smaller signal. Or the log lacks a signal "
    "that the controller uses, has the test signal with the wrong sign, or skips samples of noisy "
    "sensors"
)
# Less is borne in a steady wind, where each frequency is seen at one amplitude only.
_MOST_UNEXPLAINED = (0.25, 0.08)
# With both of these, the lulls below rated wind bend the plant beyond its errors.
_MOST_PAUSED, _MOST_SWING = 0.05, 0.18
# The user is told if the limits changed the modulus margin by this much.
_NOTABLE_CHANGE = 0.15


def flaw_of(found: Responses, loops: Complexes, demands: Complexes) -> str:
    """Both are case × frequency, with the likeliest first. `demands` are as the loop ran."""
    unexplained, (low_hz, high_hz) = found.law.unexplained, found.frequency_hz[[0, -1]]
    if found.paused_share > _MOST_PAUSED and found.sensitivity_swing > _MOST_SWING:
        return (
            "the wind often fell to rated, so the record mixes two regions; measure in a stronger "
            "or a steadier wind"
        )
    # The loop as it ran was stable, so a further turn about −1 is an instability.
    angles = np.unwrap(np.angle((1 + loops) * demands))
    encircles = np.abs(angles[:, -1] - angles[:, 0]) > np.pi
    if encircles[0] and unexplained < max(_MOST_UNEXPLAINED):
        is_behind = (np.diff(loops[0].imag > 0) & (loops[0, 1:].real < -1)).any()
        is_sure = is_behind and encircles.mean() > 0.6
        return UNSTABLE if is_sure else "the record cannot tell if it is stable"
    if unexplained > np.interp(found.steadiness, (0, 1), _MOST_UNEXPLAINED):
        return NO_LAW
    low, high = loops[0, [0, -1]]
    nearest = min(np.abs(1 + loops[0]).min() + 0.03, 0.9)
    # The pitch loop integrates, so it crosses over somewhere, and must do so clear of −1.
    if abs(1 + low) < nearest or (found.loop == "pitch" and abs(low) < 1 and abs(1 + low) < 1.15):
        return (
            f"it may come nearer to -1 below {low_hz:.2g} Hz, where the record ends; use a longer "
            "record, or lower `loop_test.low_hz`"
        )
    if abs(1 + high) < nearest or abs(high) > 1:
        return (
            f"it may come nearer to -1 above {high_hz:.2g} Hz, where the record ends; use a longer "
            "record, or raise `loop_test.high_hz`"
        )
    return ""


def limited(modulus_margin: float | None, demand: Complexes) -> str:
    as_run = 1 / np.abs(demand).max()
    if modulus_margin is None or abs(as_run - modulus_margin) < _NOTABLE_CHANGE:
        return ""
    return (
        "The controller's limits acted during the test. The margins are those for small swings; "
        f"with the limits the modulus margin was {as_run:.2f}, and the modes are given for that."
    )
