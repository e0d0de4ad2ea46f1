"""From a log, a diameter and a rated power to a configuration for monitoring."""

import dataclasses
from dataclasses import dataclass
from math import degrees, isfinite, pi, radians
from pathlib import Path
from typing import Literal

import numpy as np
from msgspec.structs import replace

from pycore.commissioning import log_structure
from pycore.commissioning.log_operation import LEAST_PRODUCTION_S, PRODUCING, operation_of
from pycore.commissioning.tuned_config import tuned_config
from pycore.config.schema import Config, Setup
from pycore.errors import PydisconError
from pycore.feature.plant import Plant
from pycore.feature.turbine_check.checks import check_turbine
from pycore.feature.turbine_check.survey import Rotation, by_block, rotation_of
from pycore.logs.log import Log, listed
from pycore.replay.completion import completed
from pycore.turbine.description import Scaled, Turbine, built_in_turbine
from pycore.turbine.modes import blade_beam, weight_moment_nm
from pycore.turbine.scaling import TIP_SPEED_RATIO, Size, scaled_turbine
from pycore.turbine.tuning.nameplate import Nameplate
from pycore.turbine.tuning.nrel_law import tune

# What is inferred follows from a measurement only as far as the turbine is like the built-in one.
Origin = Literal["given", "measured", "inferred", "scaled"]

_RPM = 30 / pi
# What rotors have: rated power over swept area, tip speed in production, and tip-speed ratio.
_W_M2, _TIP_M_S, _TIP_SPEED_RATIOS = (120.0, 700.0), (30.0, 125.0), (5.5, 12.0)
_USUAL_TIP_M_S, _USUAL_LEAST_SPEED = 80.0, 0.55
_MOST_SPEED_ERROR, _MOST_WIND_ERROR = 0.015, 0.1
_COLD_C = 3.0
_OPTIONAL = "root_", "pitch_", "tower_acceleration_y", "wind_speed"
PURPOSE = (
    "This is a scaled model, for monitoring and not for control: the library refuses to "
    "run a turbine with it."
)
_CLEAN = "The log's blades are taken as clean: ice that they carried would count as their own mass."
_AERODYNAMICS = (
    "The airfoils are the NREL 5 MW's, so give `discon replay` a healthy log as --baseline."
)


@dataclass(frozen=True)
class Known:
    """What the user says. The power is electrical, and the speeds are the rotor's."""

    diameter_m: float
    power_kw: float
    rated_rpm: float | None = None
    min_rpm: float | None = None
    fine_pitch_deg: float | None = None
    tip_speed_ratio: float | None = None
    tower_hz: float | None = None


@dataclass(frozen=True)
class Figure:
    value: float
    origin: Origin


@dataclass(frozen=True)
class FromLog:
    """`figures` are by name, which ends in the unit."""

    config: Config
    turbine: Turbine
    figures: dict[str, Figure]
    notes: list[str]


def commission_from_log(log: Log, known: Known) -> FromLog:
    _require_a_rotor(known)
    _require_signals(log)
    geared = "generator_speed" in log.names
    size = Size(known.diameter_m / 2, 1e3 * known.power_kw, _gear_ratio(log) if geared else 1.0)
    figures = {
        "diameter_m": Figure(known.diameter_m, "given"),
        "rated_power_kw": Figure(known.power_kw, "given"),
        "gear_ratio": Figure(size.gear_ratio, "measured" if geared else "scaled"),
    }
    log = _completed(log, size)
    size, plate, gain = _operating_curve(log, known, size, figures)
    rotation = _rotation(_longest_run(log, size), "generator_speed")
    ratings = tune(scaled_turbine(size), plate).ratings

    tower_hz = log_structure.seen_tower_hz(size, rotation)
    weighed, edge_hz = not log_structure.blades_without_gauges(rotation.log), None
    # The tower gives way to the blades' mode, and the blades weigh on the tower.
    if wanted_hz := known.tower_hz or tower_hz:
        size = log_structure.with_tower_hz(size, wanted_hz)
    if weighed:
        size, edge_hz = log_structure.fit_blades(size, ratings, rotation)
    if wanted_hz:
        size = log_structure.with_tower_hz(size, wanted_hz)

    turbine = scaled_turbine(size)
    moment_knm, mass_kg = weight_moment_nm(turbine) / 1e3, float(blade_beam(turbine).mass_kg.sum())
    figures |= {
        "gravity_moment_knm": Figure(moment_knm, "measured" if weighed else "scaled"),
        "blade_mass_kg": Figure(mass_kg, "inferred" if weighed else "scaled"),
        "edge_frequency_hz": _first(None, edge_hz, log_structure.edge_hz_of(turbine)),
        "tower_frequency_hz": _first(known.tower_hz, tower_hz, log_structure.tower_hz_of(turbine)),
    }
    config = _config(turbine, plate, gain)
    figures["region_2_gain_nm_s2"] = Figure(
        config.ratings.region_2_gain_nm_s2, "measured" if gain else "scaled"
    )
    turbine = replace(
        turbine,
        name=f"scaled {known.power_kw / 1e3:g} MW, {known.diameter_m:g} m turbine",
        credit=f"Scaled from another description. {turbine.credit}",
        scaled=Scaled(
            Path(log.source).name,
            tuple(name for name, one in figures.items() if one.origin in ("given", "measured")),
        ),
    )
    checked = check_turbine(log, plant := Plant(Setup(config, turbine, "")))
    if wrong := [f"its {check}" for check in checked.checks if not check.agrees]:
        raise PydisconError(
            f"{log.source} does not fit a turbine of this size: {'; '.join(wrong)}. Check the "
            "options, and those channels' units."
        )
    return FromLog(
        config, turbine, figures, _notes(rotation, figures) + _wind_notes(rotation, plant)
    )


def _first(
    given: float | None, measured: float | None, scaled: float, origin: Origin = "measured"
) -> Figure:
    if given is not None:
        return Figure(given, "given")
    return Figure(scaled, "scaled") if measured is None else Figure(measured, origin)


def _require_a_rotor(known: Known) -> None:
    for name, value in dataclasses.asdict(known).items():
        if value is not None and not (isfinite(value) and (value > 0 or name == "fine_pitch_deg")):
            flag = "rated-power-kw" if name == "power_kw" else name.replace("_", "-")
            raise PydisconError(f"--{flag} is {value:g}; give a finite number above zero.")
    w_m2 = 1e3 * known.power_kw / (pi * known.diameter_m**2 / 4)
    if not _W_M2[0] < w_m2 < _W_M2[1]:
        raise PydisconError(
            f"{known.power_kw:g} kW from a diameter of {known.diameter_m:g} m is {w_m2:.3g} W/m², "
            f"where rotors have {_W_M2[0]:.0f} to {_W_M2[1]:.0f}; check --diameter-m and "
            "--rated-power-kw."
        )
    if not _TIP_SPEED_RATIOS[0] <= (known.tip_speed_ratio or 8) <= _TIP_SPEED_RATIOS[1]:
        raise PydisconError(
            "--tip-speed-ratio must be from {:g} to {:g}.".format(*_TIP_SPEED_RATIOS)
        )


def _require_signals(log: Log) -> None:
    """All that are missing are named at once."""
    load = "generator_torque" if "generator_torque" in log.names else "power"
    # The generator's torque means nothing without the gear ratio, which only its speed gives.
    gearless = load == "power" and log.names & {"rotor_speed", "generator_speed"} == {"rotor_speed"}
    speed = "rotor_speed" if gearless else "generator_speed"
    if absent := [name for name in ("azimuth", speed, load, "pitch_1") if name not in log.signals]:
        log.require(*absent)


def _rotation(log: Log, speed_name: str) -> Rotation:
    if (rotation := rotation_of(log, speed_name)) is None:
        log.require("azimuth", speed_name)
        raise PydisconError(
            f"{log.source}: the rotor makes no turn, or its azimuth does not follow its speed; "
            "give a log in which the turbine runs, and check both channels and the azimuth's unit."
        )
    return rotation


def _gear_ratio(log: Log) -> float:
    return float(f"{_rotation(log, 'generator_speed').ratio:.5g}")


def _completed(log: Log, size: Size) -> Log:
    stock = Config()
    speed_rad_s = _USUAL_TIP_M_S / size.radius_m * size.gear_ratio
    config = replace(stock, pitch=replace(stock.pitch, set_point_rad_s=speed_rad_s))
    return completed(log, Setup(config, scaled_turbine(size), ""))


def _operating_curve(
    log: Log, known: Known, size: Size, figures: dict[str, Figure]
) -> tuple[Size, Nameplate, float | None]:
    """The rotor shaped for it, its ratings, and the gain if measured. It adds to `figures`."""
    stock = built_in_turbine()
    seen = operation_of(log, size.power_w / stock.drivetrain.generator_efficiency)
    to_rpm, to_tip = _RPM / size.gear_ratio, size.radius_m / size.gear_ratio
    if not _TIP_M_S[0] < (tip_m_s := seen.fastest_rad_s * to_tip) < _TIP_M_S[1]:
        raise PydisconError(
            f"{log.source}: the blades' tips would move at {tip_m_s:.3g} m/s; check --diameter-m, "
            "and the units of speed and time."
        )
    gain, ratio = seen.region_2_gain_nm_s2, None
    if gain:
        # At the best power coefficient, the gain goes with radius⁵ / (gear · tip-speed ratio)³.
        longer = size.radius_m / stock.rotor.tip_radius_m
        like = Config().torque.region_2_gain_nm_s2 * longer**5 / gain
        ratio = TIP_SPEED_RATIO * like ** (1 / 3) * stock.drivetrain.gear_ratio / size.gear_ratio
        if not (known.tip_speed_ratio or _TIP_SPEED_RATIOS[0] < ratio < _TIP_SPEED_RATIOS[1]):
            raise PydisconError(
                f"{log.source}: with this diameter, its torque in region 2 means a tip-speed ratio "
                f"of {ratio:.3g}, which no rotor has; check --diameter-m and the unit of power or "
                "torque, or give --tip-speed-ratio."
            )
    usual_rpm = max(_USUAL_TIP_M_S / to_tip, seen.fastest_rad_s) * to_rpm
    reached_rpm = seen.rated_speed_rad_s and seen.rated_speed_rad_s * to_rpm
    rated = _first(known.rated_rpm, reached_rpm, usual_rpm)
    least_rpm = min(_USUAL_LEAST_SPEED * rated.value, seen.slowest_rad_s * to_rpm)
    least = _first(known.min_rpm, None, least_rpm)
    if least.value > 0.85 * rated.value:
        raise PydisconError("the minimum speed is over 85 % of rated; give a lower --min-rpm.")
    seen_deg = None if seen.fine_pitch_rad is None else degrees(seen.fine_pitch_rad)
    fine = _first(known.fine_pitch_deg, seen_deg, 0.0)
    best = _first(known.tip_speed_ratio, ratio, TIP_SPEED_RATIO, "inferred")
    figures |= {
        "rated_rpm": rated,
        "min_rpm": least,
        "fine_pitch_deg": fine,
        "tip_speed_ratio": best,
    }
    plate = Nameplate(size.power_w, rated.value / to_rpm, least.value / to_rpm, radians(fine.value))
    size = dataclasses.replace(size, tip_speed_ratio=best.value, fine_pitch_deg=fine.value)
    return size, plate, gain


def _longest_run(log: Log, size: Size) -> Log:
    """Of production without a stop or a gap."""
    block_s = LEAST_PRODUCTION_S / 12
    speed, torque = (by_block(log, f"generator_{one}", block_s) for one in ("speed", "torque"))
    assert speed is not None and torque is not None
    running = speed * torque > 0.3 * PRODUCING * size.power_w
    runs = np.flatnonzero(np.diff(running, prepend=False, append=False)).reshape(-1, 2)
    rows = round(block_s / log.step_s)
    first, end = rows * runs[np.argmax(runs[:, 1] - runs[:, 0])]
    return log.between(log.time[first], log.time[end - 1])


def _config(turbine: Turbine, plate: Nameplate, gain: float | None) -> Config:
    tuned = tune(turbine, plate)
    if gain:
        most = 0.999 * tuned.ratings.shaft_power_w / tuned.torque_speed_rad_s**3
        ratings = dataclasses.replace(tuned.ratings, region_2_gain_nm_s2=min(gain, most))
        tuned = dataclasses.replace(tuned, ratings=ratings)
    config = tuned_config(turbine, plate, tuned)
    return replace(config, damper=replace(config.damper, enabled=False))


def _notes(rotation: Rotation, figures: dict[str, Figure]) -> list[str]:
    log, notes = rotation.log, [_AERODYNAMICS]
    scaled = {name for name, figure in figures.items() if figure.origin == "scaled"}
    if bare := log_structure.blades_without_gauges(log):
        notes.append(
            f"The log lacks a working flap or edge gauge on blade {listed(bare)}, so the blades' "
            "mass and frequency are scaled, and may be off by half."
        )
    else:
        notes.append(_CLEAN)
        if (warmth_c := log.optional("temperature")) is not None and warmth_c.min() < _COLD_C:
            notes[-1] += f" The air was as cold as {warmth_c.min():.0f} °C; prefer a warmer log."
        if "edge_frequency_hz" in scaled:
            notes.append(
                "No edgewise mode shows; it takes 200 s of turbulent wind, logged at 10 Hz."
            )
    unread = (why for name, why in log.unusable.items() if name.startswith(_OPTIONAL))
    notes += [f"A channel is left out: {why}." for why in dict.fromkeys(unread)]
    if "gear_ratio" in scaled:
        notes.append("The log has no generator speed, so the turbine is described as direct drive.")
    if "rated_rpm" in scaled:
        notes.append("The log does not reach rated power; give --rated-rpm if you know it.")
    own = "rotor_speed" not in log.computed and rotation_of(log, "rotor_speed")
    if own and abs(own.ratio - 1) > _MOST_SPEED_ERROR:
        notes.append(
            f"`rotor_speed` reads {own.ratio:.3f} times the azimuth's rate; give it "
            f"`scale = {1 / own.ratio:.4f}` in the channel map."
        )
    return notes


def _wind_notes(rotation: Rotation, plant: Plant) -> list[str]:
    if (wind := rotation.log.optional("wind_speed")) is None:
        return []
    density = plant.setup.turbine.air_density_kg_m3
    felt = log_structure.points_of(rotation, plant.performance, density).wind_m_s
    ratio = np.median(felt) / np.median([wind[rows].mean() for rows in rotation.turns()])
    if abs(ratio - 1) < _MOST_WIND_ERROR:
        return []
    return [
        f"This rotor would give the log's power in {ratio:.0%} of the wind that the anemometer "
        "shows. Check --diameter-m and the anemometer, since without a baseline that gap hides "
        "a loss to ice."
    ]
