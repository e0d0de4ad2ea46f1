"""Step 2 of the method: the stretches of rows that leave the reference curve."""

from typing import Literal

import numpy as np

from pycore.arrays import Floats, Mask
from pycore.ice.scada.power_curve import STOPPED_RATIO, PowerCurve
from pycore.ice.scada.record import Record

# The method's classes a, b and c. Overproduction means that the anemometer is iced.
Kind = Literal["reduced_power", "standstill", "overproduction"]

_LEAST_RUNNING_S = 1800.0
_LEAST_STANDING_S = 3600.0


def stretches(flagged: Mask, record: Record, least_s: float = 0.0) -> list[slice]:
    """Of flagged rows with no gap between them."""
    joined = flagged & record.follows & np.r_[False, flagged[:-1]]
    starts = np.flatnonzero(flagged & ~joined)
    ends = np.flatnonzero(flagged & ~np.r_[joined[1:], False]) + 1
    long = (ends - starts) * record.step_s >= least_s
    return list(map(slice, starts[long].tolist(), ends[long].tolist()))


def find_events(
    record: Record, wind_m_s: Floats, judged: Mask, curve: PowerCurve, rated_kw: float
) -> dict[Kind, list[slice]]:
    """Among the `judged` rows. `wind_m_s` is at standard density."""
    power = record.power_kw
    stopped = power <= STOPPED_RATIO * rated_kw
    low = (power < np.interp(wind_m_s, curve.wind_m_s, curve.p10_kw)) & ~stopped
    high = power > np.interp(wind_m_s, curve.wind_m_s, curve.p90_kw)
    low &= curve.expected_kw(wind_m_s) > 0
    # A lull does not end a standstill, but only wind enough to run in shows that there is one.
    windy, standstills = wind_m_s >= curve.runs_from_m_s, []
    for rows in stretches(judged & stopped, record, _LEAST_STANDING_S):
        shown = rows.start + np.flatnonzero(windy[rows])
        if len(shown) * record.step_s >= _LEAST_STANDING_S:
            standstills.append(slice(int(shown[0]), int(shown[-1]) + 1))
    return {
        "reduced_power": stretches(judged & low, record, _LEAST_RUNNING_S),
        "standstill": standstills,
        "overproduction": stretches(judged & high, record, _LEAST_RUNNING_S),
    }
