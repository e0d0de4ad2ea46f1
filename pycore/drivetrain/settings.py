"""What the configuration asks of the drivetrain analyses, in their terms."""

from collections.abc import Iterable
from functools import partial
from math import degrees

import numpy as np

from pycore.config.baseline import Pitch
from pycore.config.features import Band as StoredBand
from pycore.config.schema import Setup
from pycore.drivetrain.design.design_case import DesignSpec
from pycore.drivetrain.model import Band, Bands
from pycore.turbine.tuning.pitch_design import Notch
from pycore.turbine.turbulence import class_intensity


def design_spec(setup: Setup) -> DesignSpec:
    config, damper = setup.config, setup.config.damper
    rated_w = config.torque.rated_power_w * setup.turbine.drivetrain.generator_efficiency
    return DesignSpec(
        turbine=setup.turbine,
        ratings=config.ratings,
        speed_filter_rad_s=config.speed.filter_corner_rad_s,
        notches=tuple(Notch(n.frequency_hz, n.width, n.depth) for n in config.speed.notches),
        pitch_gains=partial(_pitch_gains, config.pitch),
        constant_power=config.torque.above_rated == "power",
        wind_m_s=damper.design_wind_m_s,
        turbulence_intensity=class_intensity(damper.design_turbulence, damper.design_wind_m_s),
        max_power_sd_w=damper.max_power_sd_ratio * rated_w,
        min_margin=damper.min_margin,
        max_delay_s=damper.max_delay_s,
    )


def _pitch_gains(law: Pitch, pitch_rad: float) -> tuple[float, float]:
    if law.law == "table":
        angles, proportional, integral = np.array(law.gains).T[:3]
        at = degrees(pitch_rad)
        return float(np.interp(at, angles, proportional)), float(np.interp(at, angles, integral))
    # The schedule divides the integral too, so for small changes it acts twice.
    divisor = 1 + 2 * degrees(pitch_rad) / law.halving_pitch_deg
    return law.proportional_gain_s / divisor, law.integral_gain / divisor


def plain_bands(bands: Iterable[StoredBand]) -> Bands:
    return tuple(Band(band.gain_nm_s, band.frequency_hz, band.width) for band in bands)


def describe_bands(bands: Bands) -> str:
    parts = [
        f"gain {b.gain_nm_s:g} Nm/(rad/s) at {b.frequency_hz:g} Hz, width {b.width:g}"
        for b in bands
    ]
    return " and ".join(parts) or "no damper"
