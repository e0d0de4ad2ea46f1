"""Puts each signal on the log's time grid, without its wild samples."""

import logging
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np

from pycore.arrays import Floats
from pycore.logs.channels import CHANNELS
from pycore.logs.sampling.clock import even_grid, longest_step_s
from pycore.logs.sampling.rates import rows_between_blanks, rows_of_updates
from pycore.logs.sampling.wild import LONGEST_RUN, wild_samples
from pycore.signals import LOGGED, MEASURED

# No sensor gives these.
_COMPUTED = set(LOGGED) - set(MEASURED)
_BLOCK_ROWS = 100_000
# A cubic spline feels a sample this far away by less than a part in a million.
_SPLINE_REACH = 12
# Straight lines between 12 samples a turn would take 2 % off the 1P, which reads as blade mass.
_SWINGING = {"moment", "force", "power", "acceleration", "angular speed", "angular acceleration"}


class Samples(NamedTuple):
    time_s: Floats
    values: Floats


def on_grid(
    path: Path, time: Floats, sampled: dict[str, Samples], from_sensors: bool
) -> tuple[dict[str, Floats], dict[str, float]]:
    """The signals, and the steps of those that were sampled more slowly than the rows.

    It uses up `sampled`, so that a long log is never held twice.
    """
    even, rows_are_even = even_grid(path, time)
    signals, own_steps_s = {"time": even}, {}
    # A controller holds its torque between calls; that is no slow logging unless speed is held too.
    speed = sampled.get("generator_speed")
    held_by_logger = speed is not None and rows_of_updates(speed.values) is not None
    for name in list(sampled):
        own_time, values = sampled.pop(name)
        sensed = from_sensors and name not in _COMPUTED and CHANNELS[name].quantity != "number"
        rows = rows_between_blanks(values)
        if rows is None and sensed and (held_by_logger or name != "generator_torque"):
            rows = rows_of_updates(values)
        if rows is not None:
            own_time = (even if rows_are_even and own_time is time else own_time)[rows]
            values = values[rows]
        if sensed:
            _bridge_wild(path, name, own_time, values)
        if own_time is not time:
            signals[name], step_s = _from_own_clock(name, even, own_time, values)
            if step_s > 1.05 * (even[1] - even[0]):
                own_steps_s[name] = step_s
        elif rows_are_even:
            signals[name] = values
        else:
            signals[name] = _in_blocks(partial(_linear, name), even, time, values)
    return signals, own_steps_s


def _bridge_wild(path: Path, name: str, time: Floats, values: Floats) -> None:
    wild = wild_samples(values, circular=name == "azimuth")
    if len(time) and time[0] == 0:
        wild[:LONGEST_RUN] = False  # a simulation starts with a jolt
    if wild.any():
        good = np.isfinite(values) & ~wild
        values[wild] = _in_blocks(partial(_linear, name), time[wild], time[good], values[good])
        logging.getLogger(__name__).warning(
            f"{path}: bridged {wild.sum()} wild sample{'s' * int(wild.sum() > 1)} of {name}, "
            f"the first at {time[wild][0]:g} s."
        )


def _from_own_clock(name: str, even: Floats, time: Floats, values: Floats) -> tuple[Floats, float]:
    """The values, missing where the channel has a gap, and its step."""
    good = np.isfinite(values) & np.isfinite(time)
    time, first = np.unique(time[good], return_index=True)
    if len(time) < 2:
        return np.full(len(even), np.nan, values.dtype), 0.0
    steps = np.diff(time)
    step_s = float(steps[steps < 2.1 * np.median(steps)].mean())
    return _in_blocks(partial(_spline, name, step_s), even, time, values[good][first]), step_s


def _in_blocks(
    between: Callable[[Floats, Floats, Floats], Floats],
    wanted: Floats,
    time: Floats,
    values: Floats,
) -> Floats:
    """Block by block, since interpolation makes several copies in double precision."""
    result = np.empty(len(wanted), values.dtype)
    for first in range(0, len(wanted), _BLOCK_ROWS):
        block = wanted[first : first + _BLOCK_ROWS]
        low, high = np.searchsorted(time, block[0]), np.searchsorted(time, block[-1], "right")
        near = slice(max(low - _SPLINE_REACH, 0), high + _SPLINE_REACH)
        result[first : first + len(block)] = between(block, time[near], values[near])
    return result


def _linear(name: str, wanted: Floats, time: Floats, values: Floats) -> Floats:
    if name == "azimuth":
        sine, cosine = (np.interp(wanted, time, part(values)) for part in (np.sin, np.cos))
        return np.asarray(np.arctan2(sine, cosine) % (2 * np.pi))
    return np.asarray(np.interp(wanted, time, values))


def _spline(name: str, step_s: float, wanted: Floats, time: Floats, values: Floats) -> Floats:
    from scipy.interpolate import make_interp_spline

    quantity = CHANNELS[name].quantity
    smooth = np.unwrap(values.astype(float)) if quantity == "angle" else values
    degree = 3 if quantity in _SWINGING and len(time) > 3 else 1
    before = np.clip(np.searchsorted(time, wanted + 1e-3 * step_s) - 1, 0, len(time) - 1)
    result = make_interp_spline(time, smooth, degree)(wanted) + (values - smooth)[before]
    # Past its ends a channel is carried on for one step.
    reach = np.append(np.diff(time), 0)[before] <= longest_step_s(step_s)
    reach |= np.abs(wanted - time[before]) < 1e-3 * step_s
    reach &= (wanted > time[0] - 1.25 * step_s) & (wanted < time[-1] + 1.25 * step_s)
    return np.where(reach, result % (2 * np.pi) if name == "azimuth" else result, np.nan)
