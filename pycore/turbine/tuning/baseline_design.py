"""Tunes the full baseline controller from the description and the nameplate."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from pycore.arrays import Floats
from pycore.errors import PydisconError
from pycore.turbine.coefficients import coefficients
from pycore.turbine.collective import linearise
from pycore.turbine.description import Turbine
from pycore.turbine.performance import drivetrain_inertia_kg_m2
from pycore.turbine.rotor import OperatingPoint, Ratings, SteadyRotor
from pycore.turbine.tuning.afloat import Afloat, afloat
from pycore.turbine.tuning.fore_aft import ROOT, ForeAft, ForeAftPlant, tower_frequency_hz
from pycore.turbine.tuning.nameplate import Nameplate
from pycore.turbine.tuning.nrel_law import Tuned
from pycore.turbine.tuning.pitch_design import (
    AFLOAT,
    DRIVES,
    FOR_LOADS,
    RATE_SHARE,
    SMOOTH,
    Aims,
    Filters,
    LoopPoint,
    Notch,
    design_pitch,
)
from pycore.turbine.tuning.steady_design import WINDS_M_S, OperatingLine, best_tracking

# Frequencies, as multiples of the rotor's rated speed.
SPEED_CORNER, LOAD_CORNER, THRUST_WASHOUT = 5.0, 4.0, 0.1
TORQUE_LOOP, ESTIMATOR, SHAVING_CORNER, CYCLIC_LOOP, CYCLIC_LEAK = 0.2, 0.8, 0.4, 0.4, 0.04
# The tower's frequency as a share of that on a rigid base: the likeliest, then the extremes.
_TOWER_SHARES = {"rigid": (1.0, 0.9, 1.1), "flexible": (0.78, 0.65, 0.95)}
# Likewise for a platform, whose moorings are left out and stiffen it.
_PLATFORM_SHARES, _BAND_WIDTH = (1.0, 0.87, 1.15), 0.8
# Waves, which the model of a fixed base lacks, reach the pitch through the root moments.
ROOT_SHARE_AT_SEA = 0.5
_DEFAULT_THRUST_RATIO = 0.85
_LAST_WIND_M_S = 24.0


@dataclass(frozen=True)
class CyclicDesign:
    gain_per_nm_s: float
    leak_rad_s: float
    lead_deg: float
    max_amplitude_deg: float
    gain_2p_per_nm_s: float
    lead_2p_deg: float


@dataclass(frozen=True)
class BaselineDesign:
    """`pitch_floor` is wind in m/s and pitch in deg. Its thrust is a share of the unshaved peak.

    `resonance_rad_s` is the generator's speed, if in its range, at which the blades' passing
    shakes the tower.
    """

    rotor_speed_rad_s: float
    tower_hz: float
    filters: Filters
    pitch_loop: list[LoopPoint]
    tip_speed_ratio: float
    region_2_gain_nm_s2: float
    torque_gains: tuple[float, float]
    max_thrust_ratio: float
    pitch_floor: list[tuple[float, float]]
    cyclic: CyclicDesign
    resonance_rad_s: float | None
    platform_hz: float | None


def design_baseline(turbine: Turbine, plate: Nameplate, tuned: Tuned) -> BaselineDesign:
    rotor, shaft = SteadyRotor(turbine), turbine.drivetrain
    spin = plate.speed_rad_s / shaft.gear_ratio
    per_ratio = shaft.gear_ratio / turbine.rotor.tip_radius_m
    speed_per_wind, gain = best_tracking(
        rotor, plate.speed_rad_s, plate.fine_pitch_rad, plate.tip_speed_ratio * per_ratio
    )
    if gain <= 0:
        raise PydisconError(
            "the rotor gives no power at this tip-speed ratio and fine pitch; check "
            "--tip-speed-ratio and --fine-pitch-deg."
        )
    gain *= _power_left_in_shear(turbine, speed_per_wind / per_ratio, plate.fine_pitch_rad)
    # The rotor must also make up for the gearbox's loss.
    ratings = replace(
        tuned.ratings,
        shaft_power_w=tuned.ratings.shaft_power_w / shaft.gearbox_efficiency,
        region_2_gain_nm_s2=gain,
    )
    points = operating_points(rotor, ratings)
    line = OperatingLine(rotor, ratings, speed_per_wind)
    peak_n, thrust_ratio = line.peak_thrust_n(), plate.max_thrust_ratio or _DEFAULT_THRUST_RATIO
    towers_hz, platform_hz = _tower_frequencies_hz(turbine, plate), None
    tower_hz = plate.tower_hz or min(towers_hz[0], tower_frequency_hz(turbine))
    supports: Sequence[float | Afloat] = towers_hz
    if floating := afloat(turbine, plate.platform_hz, peak_n):
        _, platform_hz, coupled_hz = floating.frequencies_hz().tolist()
        supports = [floating.pitching_at(share * platform_hz) for share in _PLATFORM_SHARES]
        tower_hz = plate.tower_hz or coupled_hz
    frequency_hz = design_frequencies_hz(spin)
    slope = -tuned.ratings.torque_nm / plate.speed_rad_s if plate.constant_power else 0.0
    plants = [ForeAftPlant(turbine, rotor, at, slope, frequency_hz) for at in points]
    models = [list(map(plant.model, supports)) for plant in plants]
    filters = Filters(
        speed_corner_rad_s=SPEED_CORNER * spin,
        load_corner_rad_s=LOAD_CORNER * spin,
        tower_leak_rad_s=0.2 * 2 * np.pi * min(towers_hz),
        thrust_washout_rad_s=THRUST_WASHOUT * spin,
        notches=_notches(turbine, rotor, points[2]),
        platform_band=(platform_hz, _BAND_WIDTH) if platform_hz else None,
    )

    if plate.pitch_floor and not plate.max_thrust_ratio:
        thrust_ratio = line.peak_thrust_n(plate.pitch_floor) / peak_n
    floor_deg = np.degrees(line.pitch_floor(thrust_ratio * peak_n))
    if plate.smooth:  # pitch on its floor lets the torque fall, so a high floor dents the power
        floor_deg[:] = np.interp(np.minimum(WINDS_M_S, points[1].wind_m_s), WINDS_M_S, floor_deg)
    root_share = 1.0 if turbine.support == "rigid" or floating else ROOT_SHARE_AT_SEA
    weights = AFLOAT if floating else SMOOTH if plate.smooth else FOR_LOADS
    aims = Aims(weights, RATE_SHARE * plate.pitch_rate_rad_s, spin)
    pitch_loop, filters = design_pitch(models, filters, aims, root_share)
    inertia, loop = drivetrain_inertia_kg_m2(turbine), TORQUE_LOOP * spin
    passing = 2 * np.pi * tower_hz / rotor.blades * shaft.gear_ratio
    is_crossed = plate.least_speed_rad_s < passing < plate.speed_rad_s
    return BaselineDesign(
        rotor_speed_rad_s=spin,
        tower_hz=tower_hz,
        filters=filters,
        pitch_loop=pitch_loop,
        tip_speed_ratio=speed_per_wind / per_ratio,
        region_2_gain_nm_s2=gain * shaft.gearbox_efficiency,
        torque_gains=(1.4 * loop * inertia, loop**2 * inertia),
        max_thrust_ratio=thrust_ratio,
        pitch_floor=list(zip(WINDS_M_S.tolist(), floor_deg.tolist(), strict=True)),
        cyclic=_cyclic(models[2][0], spin, plate.pitch_rate_rad_s),
        resonance_rad_s=passing if is_crossed and "fore_aft_1" not in turbine.locked else None,
        platform_hz=platform_hz,
    )


def design_frequencies_hz(rotor_rad_s: float) -> Floats:
    return np.geomspace(1 / 600, 14 * rotor_rad_s / (2 * np.pi), 220)


def _power_left_in_shear(turbine: Turbine, tip_speed_ratio: float, pitch_rad: float) -> float:
    """The ratio is of the hub's wind, and shear leaves the whole rotor a little less than that."""
    at = np.array([tip_speed_ratio]), np.degrees([pitch_rad])
    return float((coefficients(turbine, *at).power / coefficients(turbine, *at, 0.0).power).item())


def operating_points(rotor: SteadyRotor, ratings: Ratings) -> list[OperatingPoint]:
    """Five, from just above rated."""
    trims = (rotor.trim(wind, ratings) for wind in np.arange(6.0, 21.0, 0.25).tolist())
    first = next((at for at in trims if at.pitch_rad > ratings.min_pitch_rad + np.radians(4)), None)
    if first is None:
        raise PydisconError("rated power needs over 20 m/s of wind; check --rated-power-kw.")
    return [
        rotor.trim(wind, ratings)
        for wind in np.geomspace(first.wind_m_s, _LAST_WIND_M_S, 5).tolist()
    ]


def likeliest_tower_hz(turbine: Turbine) -> float:
    return tower_frequency_hz(turbine) * _tower_shares(turbine)[0]


def _tower_shares(turbine: Turbine) -> tuple[float, float, float]:
    return _TOWER_SHARES["rigid" if turbine.support == "rigid" else "flexible"]


def _tower_frequencies_hz(turbine: Turbine, plate: Nameplate) -> list[float]:
    if plate.tower_hz:
        return [plate.tower_hz * share for share in _TOWER_SHARES["rigid"]]
    shares = _tower_shares(turbine)
    if "fore_aft_1" in turbine.locked:  # tuned for the deck, and still safe on the real tower
        shares = (10.0, *shares[1:])
    return [tower_frequency_hz(turbine) * share for share in shares]


def _notches(turbine: Turbine, rotor: SteadyRotor, point: OperatingPoint) -> tuple[Notch, ...]:
    """At the blades' passing, and at the mode that the generator's speed shows most."""
    model = linearise(turbine, rotor, point)
    passing = Notch(rotor.blades * model.rotor_speed_rad_s / (2 * np.pi), 0.35, 0.9)
    frequency_hz = np.geomspace(1.5 * passing.frequency_hz, 10.0, 600)
    per_pitch = np.abs(model.speed_per_force(frequency_hz) @ model.pitch_forces)
    if (peak := int(per_pitch.argmax())) == 0:
        return (passing,)
    return passing, Notch(float(frequency_hz[peak]), 0.4, 1.0)


def _cyclic(model: ForeAft, spin: float, max_rate_rad_s: float) -> CyclicDesign:
    def gain_and_lead_deg(harmonic: int) -> tuple[float, float]:
        at = np.searchsorted(model.frequency_hz, harmonic * spin / (2 * np.pi))
        per_pitch = -model.per_pitch[ROOT, at]
        drives = [drive.response(model.frequency_hz)[at] for drive in DRIVES]
        lag = np.angle(per_pitch * np.mean(np.divide(drives, np.abs(drives))))
        return float(CYCLIC_LOOP * spin / abs(per_pitch) / harmonic), float(-np.degrees(lag))

    (gain, lead_deg), (gain_2p, lead_2p_deg) = map(gain_and_lead_deg, (1, 2))
    return CyclicDesign(
        gain_per_nm_s=gain,
        leak_rad_s=CYCLIC_LEAK * spin,
        lead_deg=lead_deg,
        # The rest of the rate is for the collective.
        max_amplitude_deg=float(min(np.degrees(0.7 * max_rate_rad_s / spin), 5.0)),
        gain_2p_per_nm_s=gain_2p,
        lead_2p_deg=lead_2p_deg,
    )
