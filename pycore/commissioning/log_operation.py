"""The operating curve that a log shows: rated speed, fine pitch and the region 2 gain."""

from dataclasses import dataclass

import numpy as np

from pycore.errors import PydisconError
from pycore.feature.turbine_check.survey import by_block
from pycore.logs.log import Log

_BLOCK_S = 10.0
LEAST_PRODUCTION_S = 120.0
# A figure counts as measured once a minute of the log shows it.
_LEAST_BLOCKS = 6
# Shares of rated power.
PRODUCING, _PARTIAL, _FULL, _TOO_MUCH = 0.03, 0.7, 0.95, 1.2
# A turbine that holds a larger pitch at partial load is derated.
_MOST_FINE_RAD, _NEAR_FINE_RAD = np.radians([5.0, 1.5]).tolist()
# Of the gain's quartiles. A speed that is held gives no one gain.
_MOST_SPREAD = 1.5


@dataclass(frozen=True)
class Operation:
    """Speeds are the generator's. A figure that the log does not show is None."""

    slowest_rad_s: float
    fastest_rad_s: float
    rated_speed_rad_s: float | None
    fine_pitch_rad: float | None
    region_2_gain_nm_s2: float | None


def operation_of(log: Log, rated_shaft_w: float) -> Operation:
    speed, torque = (by_block(log, f"generator_{one}", _BLOCK_S) for one in ("speed", "torque"))
    blades = [by_block(log, f"pitch_{blade}", _BLOCK_S) for blade in (1, 2, 3)]
    if speed is None or torque is None:
        raise _no_production(log)
    pitch = np.mean([one for one in blades if one is not None], axis=0)
    share = speed * torque / rated_shaft_w
    producing = (share > PRODUCING) & (speed > 0) & np.isfinite(pitch)
    if producing.sum() * _BLOCK_S < LEAST_PRODUCTION_S:
        raise _no_production(log)
    speed, torque, pitch, share = (one[producing] for one in (speed, torque, pitch, share))
    if (most := np.sort(share)[-_LEAST_BLOCKS]) > _TOO_MUCH:
        raise PydisconError(
            f"{log.source} shows {most:.3g} times the rated power; correct --rated-power-kw, or "
            "the unit of its power or torque."
        )
    slowest, fastest = np.percentile(speed, [2, 98]).tolist()
    full = share > _FULL
    rated = float(np.median(speed[full])) if full.sum() >= _LEAST_BLOCKS else None
    partial = (share < _PARTIAL) & (np.abs(pitch) < _MOST_FINE_RAD)
    if partial.sum() < _LEAST_BLOCKS:
        return Operation(slowest, fastest, rated, None, None)
    # Peak shaving and a schedule for light wind both lift the pitch from its floor.
    partial &= pitch < np.percentile(pitch[partial], 20) + _NEAR_FINE_RAD
    # At either end of its range, the speed may be held.
    free = partial & (speed > 1.04 * slowest) & (speed < 0.97 * (rated or fastest))
    gain = None
    if free.sum() >= _LEAST_BLOCKS:
        low, middle, high = np.percentile(torque[free] / speed[free] ** 2, [25, 50, 75]).tolist()
        gain = middle if high < _MOST_SPREAD * low else None
    return Operation(slowest, fastest, rated, float(np.median(pitch[partial])), gain)


def _no_production(log: Log) -> PydisconError:
    return PydisconError(
        f"{log.source} shows under {LEAST_PRODUCTION_S:.0f} s of production above {PRODUCING:.0%} "
        "of rated power; give a log in which the turbine runs, and check --rated-power-kw and the "
        "signs and units of speed and of power or torque."
    )
