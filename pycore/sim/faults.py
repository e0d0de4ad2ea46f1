"""What a case's faults do to each blade at a given time."""

from collections.abc import Sequence
from math import inf, radians

import numpy as np

from pycore.arrays import Floats
from pycore.ice.load import gl_limit_kg
from pycore.ice.polars import SEVERITY, polar_change
from pycore.sim.case import Fault
from pycore.turbine.description import Airfoil, Turbine
from pycore.turbine.ice_shape import gl_shape
from pycore.turbine.modes import Beam

_RAMP_UPDATE_S, _RAMP_UPDATES = 0.25, 200


def _shares(faults: Sequence[Fault], blade: int, time_s: float) -> list[tuple[Fault, float]]:
    """The faults on a blade (from 0), each with how much of it has grown."""
    return [
        (fault, min((time_s - fault.start_s) / fault.ramp_s, 1.0) if fault.ramp_s else 1.0)
        for fault in faults
        if blade + 1 in fault.blades and fault.start_s <= time_s < (fault.end_s or inf)
    ]


def next_change_s(faults: Sequence[Fault], time_s: float) -> float:
    moments = [inf]
    for fault in faults:
        moments += [fault.start_s, fault.end_s or inf]
        if fault.start_s <= time_s < fault.start_s + fault.ramp_s:
            moments.append(time_s + max(_RAMP_UPDATE_S, fault.ramp_s / _RAMP_UPDATES))
    return min(moment for moment in moments if moment > time_s)


def pitch_errors_rad(faults: Sequence[Fault], time_s: float) -> list[float]:
    """Positive towards feather."""
    return [
        radians(sum(f.pitch_error_deg * share for f, share in _shares(faults, blade, time_s)))
        for blade in range(3)
    ]


def seized_pitch(faults: Sequence[Fault], blade: int, time_s: float) -> tuple[float, float]:
    """The angle that a faulty drive makes for, and its rate in rad/s: negative if it is sound."""
    seizing = [fault for fault, _ in _shares(faults, blade, time_s) if fault.seizes_pitch]
    if not seizing:
        return 0.0, -1.0
    latest = max(seizing, key=lambda fault: fault.start_s)
    if latest.pitch_runaway_to_deg is None:
        return 0.0, 0.0
    return radians(latest.pitch_runaway_to_deg), radians(latest.pitch_runaway_deg_s)


def grid_is_lost(faults: Sequence[Fault], time_s: float) -> bool:
    return any(f.grid_loss and f.start_s <= time_s < (f.end_s or inf) for f in faults)


def _severity(faults: Sequence[Fault], blade: int, time_s: float) -> float:
    return sum(SEVERITY[f.ice or "clean"] * share for f, share in _shares(faults, blade, time_s))


def added_mass_kg_m(
    faults: Sequence[Fault], blade: int, time_s: float, turbine: Turbine, beam: Beam, span_m: Floats
) -> Floats:
    """Spread as the GL guideline spreads ice."""
    total = sum(fault.added_mass_kg * share for fault, share in _shares(faults, blade, time_s))
    total += _severity(faults, blade, time_s) * gl_limit_kg(turbine)
    length_m = beam.span_m[-1]
    area = gl_shape(beam.span_m / length_m) @ beam.width_m
    return np.asarray(total / area * gl_shape(span_m / length_m))


def changed_polar(
    faults: Sequence[Fault], blade: int, time_s: float, foil: Airfoil, angle_deg: Floats
) -> tuple[Floats, Floats]:
    """A factor on lift and an increment of drag. Both fade from 15° to nothing at 30°, since
    a stalled section hardly feels its surface.
    """
    reach = np.clip((30.0 - np.abs(angle_deg)) / 15.0, 0.0, 1.0)
    lift, drag = polar_change(foil, _severity(faults, blade, time_s), angle_deg)
    for fault, share in _shares(faults, blade, time_s):
        lift *= 1.0 + (fault.lift_factor - 1.0) * share * reach
        drag += fault.drag_increment * share * reach
    return lift, drag
