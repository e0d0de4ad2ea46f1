"""A floating turbine leans with the wind, by an angle that only some logs hold."""

from math import cos, radians

import numpy as np
from msgspec.structs import replace

from pycore.config.schema import Setup
from pycore.logs.log import Log
from pycore.turbine.description import Turbine

# The mean platform pitch near rated wind, for which platforms are commonly designed.
_USUAL_TILT_RAD = radians(4.0)
# No fixed foundation leans so far.
_AFLOAT_RAD = radians(0.5)


def tilt_sd_rad(turbine: Turbine) -> float:
    return _USUAL_TILT_RAD if turbine.support == "floating" else 0.0


def logged_tilt_rad(log: Log) -> float | None:
    """The mean, if the log shows a floating platform's pitch."""
    tilt = log.signals.get("platform_pitch", np.zeros(1))
    return float(np.nanmean(tilt)) if (np.abs(tilt) > _AFLOAT_RAD).mean() > 0.1 else None


def gravity_lost(turbine: Turbine, tilt_rad: float) -> float:
    """The share of gravity that a tilt takes out of the rotor's plane."""
    shaft_rad = radians(abs(turbine.rotor.shaft_tilt_deg))
    return 1 - cos(shaft_rad + tilt_rad) / cos(shaft_rad)


def as_supported(setup: Setup, log: Log) -> Setup:
    """Afloat if the log's platform pitch shows that, whatever the description says."""
    if setup.turbine.support == "floating" or logged_tilt_rad(log) is None:
        return setup
    return replace(setup, turbine=replace(setup.turbine, support="floating"))
