"""From a deck and its ratings to a configuration, with what the user should know of it."""

import dataclasses
from collections.abc import Mapping
from math import pi
from pathlib import Path

import numpy as np
from msgspec.structs import replace

from pycore.commissioning.tuned_config import tuned_config
from pycore.config.operation import Wrap
from pycore.config.schema import Config
from pycore.errors import PydisconError
from pycore.turbine.description import Turbine, built_in_turbine
from pycore.turbine.importers.deck import DeckFile
from pycore.turbine.importers.rosco_input import RoscoInput
from pycore.turbine.rotor import SteadyRotor
from pycore.turbine.tuning.baseline_design import BaselineDesign, design_baseline
from pycore.turbine.tuning.nameplate import Nameplate, nameplate_of
from pycore.turbine.tuning.nrel_law import Tuned, tune
from pycore.turbine.tuning.pitch_design import DEGRADED_MARGIN, MARGIN
from pycore.turbine.tuning.steady_design import best_pitch_rad

_LOG_ENDINGS = ".csv", ".out", ".outb", ".parquet", ".xlsx", ".tdms", ".hdf5", ".h5", ".sel"
_FLOATING = (
    "The turbine floats, and the NREL law would drive its platform's pitching: do not run it. "
    "Leave out --law, or keep the deck's controller with --wrap."
)
_ASSUMED = (
    "No ROSCO input file or flag gives both ratings, so the NREL 5 MW's stand in, as the rotor is "
    "like its. If they are wrong, give --rated-power-kw and --rated-rpm."
)
_UNTRAINED = (
    "The wind observer needs a model of this turbine. Run `discon train inflow.json --config "
    "DIR/controller.toml --deck DECK.fst`, and name the result as `inflow.model`."
)
_NO_ZONE = (
    "The zone of `TRA_ExclSpeed` and `TRA_ExclBand` does not lie between minimum speed and 95 % "
    "of rated, so [exclusion] is off."
)


@dataclasses.dataclass(frozen=True)
class Commissioned:
    config: Config
    summary: str
    notes: list[str]
    tuning: Tuned | None = None
    design: BaselineDesign | None = None


def is_log(source: Path | None, with_log_options: bool) -> bool:
    """A deck may have any ending but a log's usual ones."""
    ending = source.suffix.lower() if source else ".fst"
    if ending == ".fst" and with_log_options:
        raise PydisconError(
            "--diameter-m, --channels, --start and --end go with a log; give one as --from, or "
            "leave them out."
        )
    return with_log_options or ending in _LOG_ENDINGS


def commission(
    turbine: Turbine,
    deck: Path | None,
    given: Mapping[str, float],
    *,
    plain_law: bool = False,
    wrap: Wrap | None = None,
) -> Commissioned:
    """`given` holds fields of the nameplate. A wrapped controller needs only the plain tuning."""
    file = RoscoInput.of_deck(deck)
    notes, plate = list(turbine.omissions), nameplate_of(turbine, file, given)
    if deck and plate.assumed:
        notes.append(_ASSUMED)
    afloat = [_FLOATING] if turbine.support == "floating" and plain_law and not wrap else []
    is_stock = turbine.resembles(built_in_turbine())
    if is_stock and plate.is_nrel_5_mw and not (given or wrap) and (plain_law or not deck):
        summary = "The control law is the NREL 5 MW's published one."
        return Commissioned(_for_host(Config(), deck), summary, notes + afloat)

    if not _can_exclude(turbine, plate):
        plate = dataclasses.replace(plate, excluded_rotor_rad_s=None)
        notes.append(_NO_ZONE)
    is_plain = plain_law or bool(wrap)
    # The plain law has no floor under its pitch but the limit, so that moves unless it was given.
    working = plate if is_plain and "fine_pitch_rad" in given else _at_best_pitch(turbine, plate)
    plate = working if is_plain else plate
    tuning = tune(turbine, working)
    design = None if is_plain else design_baseline(turbine, working, tuning)
    if design:
        margin_deg = min(point.phase_margin_deg for point in design.pitch_loop)
        tuning = dataclasses.replace(tuning, phase_margin_deg=margin_deg)
        notes += _doubts(turbine, plate, design, tuning.tip_speed_ratio)
    if tuning.phase_margin_deg < 25 or tuning.power_coefficient < 0.3:
        notes.append("That is a poor tuning; check the ratings and the fine pitch before running.")
    if not is_stock:
        notes.append(_UNTRAINED)
    rpm = plate.speed_rad_s / turbine.drivetrain.gear_ratio * 30 / pi
    summary = (
        f"Tuned for {plate.power_w / 1e3:g} kW at {rpm:.3g} rpm: Cp "
        f"{tuning.power_coefficient:.3f} at a tip-speed ratio of {tuning.tip_speed_ratio:.1f}, "
        f"and a phase margin of at least {tuning.phase_margin_deg:.0f} deg in the speed loop."
    )
    if file.has("VS_RtPwr"):
        summary += f" Ratings that you did not give are from {file.path}."
    config = _for_host(tuned_config(turbine, plate, tuning, design), deck)
    if wrap and wrap.controller:
        config = replace(config, wrap=wrap)
        summary = f"{wrap.controller[0]} controls the turbine, and pydiscon runs on top of it."
    elif 0 < plate.torque_rate_nm_s < config.limits.max_torque_rate_nm_s:
        notes.append(
            "The torque law keeps to `VS_MaxRat`, but damper and test signal come on top. If that "
            "rate is the converter's, make it `limits.max_torque_rate_nm_s`."
        )
    return Commissioned(config, summary, notes + afloat, tuning, design)


def _for_host(config: Config, deck: Path | None) -> Config:
    if deck is None:
        return config
    main = DeckFile(deck)
    host = replace(config.host, azimuth_up_deg=main.child("EDFile").number("AzimB1Up"))
    if main.named_path("ServoFile").is_file():
        north_deg = main.child("ServoFile").number("NacYaw_North", 0)
        host = replace(host, heading_offset_deg=-north_deg % 360)
    return replace(config, host=host)


def _at_best_pitch(turbine: Turbine, plate: Nameplate) -> Nameplate:
    per_wind = plate.tip_speed_ratio * turbine.drivetrain.gear_ratio / turbine.rotor.tip_radius_m
    least = plate.fine_pitch_rad
    if plate.pitch_floor and per_wind:  # the designer's best pitch, from a fuller model than ours
        winds, pitches = zip(*plate.pitch_floor, strict=True)
        region_2 = np.linspace(0.6, 0.85, 11) * plate.speed_rad_s / per_wind
        least = max(least, float(np.median(np.interp(region_2, winds, pitches))))
    is_chosen = least > plate.fine_pitch_rad + 1e-3
    best = best_pitch_rad(SteadyRotor(turbine), plate.speed_rad_s, least, per_wind, is_chosen)
    return dataclasses.replace(plate, fine_pitch_rad=best)


def _can_exclude(turbine: Turbine, plate: Nameplate) -> bool:
    if plate.excluded_rotor_rad_s is None:
        return True
    low, high = (turbine.drivetrain.gear_ratio * edge for edge in plate.excluded_rotor_rad_s)
    return plate.least_speed_rad_s <= low < high <= 0.95 * plate.speed_rad_s


def _doubts(
    turbine: Turbine, plate: Nameplate, design: BaselineDesign, best_ratio: float
) -> list[str]:
    notes = []
    if any(
        point.modulus_margin < 0.9 * MARGIN or point.degraded_modulus_margin < 0.8 * DEGRADED_MARGIN
        for point in design.pitch_loop
    ):
        notes.append("The pitch loop misses its margins; check the deck's inertias and tower.")
    if abs(design.tip_speed_ratio / best_ratio - 1) > 0.25:
        notes.append(
            f"The rotor is best at a tip-speed ratio of {best_ratio:.1f}, far from this one."
        )
    if turbine.support == "flexible" and not plate.tower_hz:
        notes.append(
            f"The pitch loop takes the tower's frequency as {design.tower_hz:.2f} Hz, to within "
            "20 %; give the true one as --tower-hz."
        )
    if design.platform_hz and not plate.platform_hz:
        notes.append(
            f"The platform pitches at about {design.platform_hz:.3f} Hz, without its moorings. The "
            "margins hold within 13 % of that; give the true frequency as --platform-hz."
        )
    elif turbine.support == "floating" and not design.platform_hz:
        notes.append("The platform is taken to stand on tension legs, and not to pitch.")
    if design.resonance_rad_s and not plate.excluded_rotor_rad_s:
        notes.append(
            f"The blades pass at the tower's frequency when the generator turns at "
            f"{design.resonance_rad_s:.3g} rad/s. [resonance] shortens the time there, and "
            "[exclusion] avoids that speed."
        )
    return notes
