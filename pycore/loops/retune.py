"""Tunes the pitch loop as `discon init` does, but on the model that the measurement corrected."""

from dataclasses import dataclass, replace
from math import degrees, pi, radians

import msgspec
import numpy as np

from pycore.config.schema import Config
from pycore.files.documents import rounded
from pycore.loops.gains import Gains
from pycore.loops.identification.model import Described
from pycore.loops.identification.physical import (
    HIGHEST_TURNS,
    Corrected,
    drive_of,
    factors_of,
    support_hz,
    support_of,
)
from pycore.turbine.rotor import OperatingPoint
from pycore.turbine.tuning.afloat import Afloat
from pycore.turbine.tuning.baseline_design import ROOT_SHARE_AT_SEA, design_frequencies_hz
from pycore.turbine.tuning.fore_aft import Factors, ForeAft
from pycore.turbine.tuning.pitch_design import (
    AFLOAT,
    FOR_LOADS,
    Aims,
    Filters,
    Notch,
    PitchProblem,
    design_pitch,
)

# The margins also hold with this much more gain and delay, and for these supports' frequencies.
_MORE_GAIN, _MORE_DELAY_S = 1.1, 0.04
_TOWER_SHARES, _PLATFORM_SHARES = (1.0, 0.95, 1.05), (1.0, 0.9, 1.1)
# And with this much to spare, as a distance in the Nyquist plane, for what the model lacks.
_SPARE = 0.02
# A tuning that has its margins stays, unless the cost would fall by this share.
_WORTH_A_TRIAL = 0.05
# The model alone cannot tell a margin of this share of the asked one from a sufficient one.
_NEARLY = 0.8


@dataclass(frozen=True)
class Outlook:
    """Of one tuning on the corrected model. `cost` is that of the design, over the old tuning's."""

    cost: float
    modulus_margin: float
    meets_aims: bool


@dataclass(frozen=True)
class Retuned:
    """`lag_s` is the drive's delay and lag together.

    `old_is_near` says that the old tuning misses no aim by more than the model may be off.
    """

    gains: Gains
    old: Outlook
    new: Outlook
    support_hz: float
    lag_s: float
    old_is_near: bool

    def is_worth_a_trial(self, measures_short: bool) -> bool:
        """Performance is given up only for a margin that is clearly lacking."""
        if self.old.meets_aims or (self.old_is_near and not measures_short):
            return self.new.meets_aims and self.new.cost < 1 - _WORTH_A_TRIAL
        return self.new.meets_aims or self.new.modulus_margin > self.old.modulus_margin + 0.05


def retuned(
    config: Config, described: Described, physical: Corrected, old: Gains, sensed: tuple[str, ...]
) -> Retuned:
    """`sensed` are the signals that the test found live."""
    spin, floats, asked = 2 * pi * described.rotor_hz, config.floating.enabled, config.self_tuning
    factors, drive = factors_of(physical.parameters), drive_of(physical.parameters)
    measured_hz = support_hz(described, physical.parameters)
    shares = _PLATFORM_SHARES if described.platform else _TOWER_SHARES
    supports = [support_of(described, share * measured_hz) for share in shares]
    models = [_models(described, at, supports, factors) for at in described.points]
    feedback = config.load_feedback
    has_tower = "nod" in sensed if floats else feedback.tower_damping and "tower" in sensed
    nominal = Aims(
        weights=AFLOAT if described.platform else FOR_LOADS,
        rate_sd_rad_s=asked.pitch_rate_ratio * radians(config.limits.max_pitch_rate_deg_s),
        rotor_rad_s=spin,
        drives=(drive,),
        modulus_margin=asked.modulus_margin,
        gain_margin=asked.gain_margin,
        phase_margin_deg=asked.phase_margin_deg,
        tunes_leak=not floats,
        feedbacks=(has_tower, feedback.thrust and "root" in sensed),
    )
    worse = drive._replace(delay_s=drive.delay_s + _MORE_DELAY_S, gain=_MORE_GAIN)
    at_sea = described.turbine.support != "rigid" and not described.platform
    points, filters = design_pitch(
        models,
        _filters(config, old),
        replace(
            nominal,
            drives=(drive, worse),
            modulus_margin=asked.modulus_margin + _SPARE,
            phase_margin_deg=asked.phase_margin_deg + degrees(3 * _SPARE),
        ),
        ROOT_SHARE_AT_SEA if at_sea else 1.0,
    )
    rows = [
        (at.pitch_deg, *at.gains[:2], at.gains[2] * (not floats), at.gains[3], at.gains[2] * floats)
        for at in points
    ]
    band_hz, width = filters.platform_band or (old.floating_hz, old.floating_width)
    new = Gains(tuple(rows), filters.tower_leak_rad_s, band_hz, width, old.lead_deg)  # type: ignore[arg-type]
    new = msgspec.convert(rounded(msgspec.to_builtins(new), 6), Gains)
    likeliest = [row[:1] for row in models]
    before, after = (_outlook(config, likeliest, nominal, gains) for gains in (old, new))
    lenient = replace(
        nominal,
        modulus_margin=_NEARLY * asked.modulus_margin,
        gain_margin=asked.gain_margin**_NEARLY,
        phase_margin_deg=_NEARLY * asked.phase_margin_deg,
    )
    return Retuned(
        gains=new,
        old=replace(before, cost=1.0),
        new=replace(after, cost=after.cost / before.cost),
        support_hz=measured_hz,
        lag_s=max(drive.delay_s + 1.4 / (2 * pi * drive.frequency_hz), 0.0),
        old_is_near=_outlook(config, likeliest, lenient, old).meets_aims,
    )


def _models(
    described: Described, point: OperatingPoint, supports: list[float | Afloat], factors: Factors
) -> list[ForeAft]:
    """Above the band that was fitted, the drivetrain's modes are neither placed nor damped rightly.

    There the model is the plain one of a first tuning, which leaves those modes to the notches.
    """
    hz = design_frequencies_hz(2 * pi * described.rotor_hz)
    is_fitted, models = hz < HIGHEST_TURNS * described.rotor_hz, []
    detailed, plain = described.plant(point, hz), described.plant(point, hz, detailed=False)
    for support in supports:
        low = detailed.model(support, factors)
        high = plain.model(support, factors._replace(shaft_twist=0.0))
        per_pitch = np.where(is_fitted, low.per_pitch, high.per_pitch)
        disturbances = np.where(is_fitted, low.disturbances, high.disturbances)
        models.append(replace(low, per_pitch=per_pitch, disturbances=disturbances))
    return models


def _filters(config: Config, gains: Gains) -> Filters:
    return Filters(
        speed_corner_rad_s=config.speed.filter_corner_rad_s,
        load_corner_rad_s=config.load_feedback.corner_rad_s,
        tower_leak_rad_s=gains.tower_leak_rad_s,
        thrust_washout_rad_s=config.load_feedback.thrust_washout_rad_s,
        notches=tuple(Notch(n.frequency_hz, n.width, n.depth) for n in config.speed.notches),
        platform_band=(gains.floating_hz, gains.floating_width)
        if config.floating.enabled
        else None,
    )


def _outlook(config: Config, models: list[list[ForeAft]], aims: Aims, gains: Gains) -> Outlook:
    problem = PitchProblem(models, aims)
    problem.use(_filters(config, gains))
    rows = np.array(gains.at([degrees(row[0].point.pitch_rad) for row in models]))
    used = rows[:, [1, 2, 5 if config.floating.enabled else 3, 4]] * [1, 1, *aims.feedbacks]
    return Outlook(*problem.outlook(used))
