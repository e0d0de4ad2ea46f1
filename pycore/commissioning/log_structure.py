"""Fits a scaled turbine's blades and tower to what a log shows of them.

The blades are fitted through the ice monitor's own model, so that it finds this log's clean.
"""

from dataclasses import replace

import numpy as np

from pycore.arrays import Complexes, Floats
from pycore.errors import PydisconError
from pycore.feature.turbine_check.survey import Rotation
from pycore.ice.detection.clean_blade import CleanBlade, Points
from pycore.ice.detection.tracking import track, track_alone
from pycore.logs.log import Log
from pycore.turbine.description import Turbine
from pycore.turbine.modes import EDGE_MODE, blade_beam, loaded_tower, modal_mass, weight_moment_nm
from pycore.turbine.performance import Performance, tabulate
from pycore.turbine.rotor import Ratings
from pycore.turbine.scaling import Size, scaled_turbine

_PLANES = "root_out_of_plane", "root_in_plane"
_ROOTS = [f"{plane}_{blade}" for plane in _PLANES for blade in (1, 2, 3)]
# Real turbines lie within these shares of what similarity gives.
_BLADE_MASSES, _BLADE_FREQUENCIES, _TOWER_FREQUENCIES = (0.3, 2.5), (0.65, 1.6), (0.45, 1.9)
# Gravity is alike on all blades and in every turn; the wind's loads are not.
_MOST_UNLIKE, _MOST_SCATTER = 1.25, 0.15
_LEAST_RECORD_S = 200.0
_LEAST_SAMPLES_A_CYCLE = 4.5
# Of a mode's peak, over the middle of the band that is searched.
_LEAST_EDGE_PEAK, _LEAST_TOWER_PEAK = 3.0, 8.0
_PASSES = 3


def blades_without_gauges(log: Log) -> list[str]:
    """The numbers of those that lack a whole, live signal in either plane."""
    return sorted({name[-1] for name in _ROOTS if log.optional(name) is None})


def fit_blades(size: Size, ratings: Ratings, rotation: Rotation) -> tuple[Size, float | None]:
    """With the blades' mass and frequency fitted, and their edgewise frequency if it shows."""
    log, turbine = rotation.log, scaled_turbine(size)
    out_of_plane, in_plane = _swings(rotation)
    found_nm = float(np.median(np.abs(in_plane)))
    size = replace(size, blade_mass=found_nm / weight_moment_nm(turbine))
    if not _BLADE_MASSES[0] < size.blade_mass < _BLADE_MASSES[1]:
        raise PydisconError(
            f"{log.source}: gravity's moment on a blade reads {found_nm / 1e3:.4g} kN-m, where "
            f"about {weight_moment_nm(turbine) / 1e3:.0f} is usual for this diameter; check "
            "--diameter-m, and the root moments' unit."
        )
    table = tabulate(turbine, ratings)
    turns = points_of(rotation, table, turbine.air_density_kg_m3)
    whole = Points(*(np.median(column, keepdims=True) for column in vars(turns).values()))
    moments = np.array([log[name] for name in _ROOTS]).reshape(2, 3, -1)
    blade = CleanBlade(scaled_turbine(size), table)
    edge_hz = _edge_peak_hz(log, moments, blade.edge_mode(whole).frequency_hz)
    for _ in range(_PASSES):
        mode = blade.edge_mode(whole)
        if edge_hz:
            record = moments, log["pitch_1"], log.step_s, replace(mode, frequency_hz=edge_hz)
            tracked = track_alone(*record) or track(*record)
            edge_hz = float(tracked.frequency_hz.mean()) if tracked else None
        # Shear and gusts show in both planes, and gravity in one.
        swing = blade.swing(turns)
        weighed = np.abs((in_plane - swing.leak * out_of_plane).mean(axis=1))
        size = replace(
            size,
            blade_mass=size.blade_mass * float(weighed.mean() / abs(swing.clean.mean())),
            blade_frequency=size.blade_frequency * edge_hz / mode.frequency_hz if edge_hz else 1.0,
        )
        blade = CleanBlade(scaled_turbine(size), table)
    return size, edge_hz


def _swings(rotation: Rotation) -> Complexes:
    """Plane × blade × turn."""
    found = [rotation.once_a_turn(name) for name in _ROOTS]
    if any(swing is None for swing in found):
        raise PydisconError(
            f"{rotation.log.source}: the root moments are sampled too slowly to follow the rotor; "
            "record them faster, or leave them out."
        )
    swings = np.array(found).reshape(2, 3, -1)
    sizes = np.abs(swings[1])
    middle = np.median(sizes, axis=1)
    scatter = np.median(np.abs(sizes - middle[:, None]), axis=1)
    if middle.max() > _MOST_UNLIKE * middle.min() or (scatter > _MOST_SCATTER * middle).any():
        each = "{:.0f}, {:.0f} and {:.0f}".format(*middle / 1e3)
        raise PydisconError(
            f"{rotation.log.source}: the edgewise gauges do not show one steady weight, but swing "
            f"by about {each} kN-m; check that each works, and that flap and edge are not swapped."
        )
    return swings


def points_of(rotation: Rotation, table: Performance, density: float) -> Points:
    """One for each turn, with the wind that would give its torque."""
    log, parts = rotation.log, rotation.turns()
    speed, torque, pitch = (
        np.array([values[rows].mean() for rows in parts])
        for values in (log["generator_speed"], log["generator_torque"], log["pitch_1"])
    )
    ratios, rising = table.wind_ratio_m, table.rising_torque()
    curves = (table.look_up(rising, np.full_like(ratios, at), ratios) for at in pitch)
    wanted = torque / (density * speed**2)
    ratio = [np.interp(one, curve, ratios) for one, curve in zip(wanted, curves, strict=True)]
    return Points(speed * ratio, speed, pitch, np.full_like(speed, density))


def _edge_peak_hz(log: Log, moments: Floats, usual_hz: float) -> float | None:
    """Where the edgewise moment stands out most from the flapwise, which the wind shakes more."""
    slowest_s = max(map(log.sample_step_s, _ROOTS))
    low_hz, high_hz = usual_hz * np.array(_BLADE_FREQUENCIES)
    if np.ptp(log.time) < _LEAST_RECORD_S or slowest_s * high_hz > 0.5:
        return None
    turned = (moments[1] + 1j * moments[0]) * np.exp(1j * log["pitch_1"])
    turned -= turned.mean(axis=0)  # what the blades do together is the drivetrain's mode
    hz, (edge, flap) = _spectra(np.array([turned.real, turned.imag]), log.step_s, 0.03 * usual_hz)
    found_hz = _peak_hz(hz, edge.sum(0) / flap.sum(0), (low_hz, high_hz), _LEAST_EDGE_PEAK)
    return found_hz if found_hz and slowest_s * found_hz * _LEAST_SAMPLES_A_CYCLE < 1 else None


def edge_hz_of(turbine: Turbine) -> float:
    """Of a blade at rest."""
    beam = blade_beam(turbine)
    square = beam.stiffness[EDGE_MODE, EDGE_MODE] / modal_mass(beam)[EDGE_MODE, EDGE_MODE]
    return float(np.sqrt(square) / (2 * np.pi))


def tower_hz_of(turbine: Turbine) -> float:
    """Of its first side-side mode."""
    tower = loaded_tower(turbine, side_side=True)
    squares = np.linalg.eigvals(np.linalg.solve(tower.mass, tower.stiffness)).real
    return float(np.sqrt(max(squares.min(), 0.0)) / (2 * np.pi))


def seen_tower_hz(size: Size, rotation: Rotation) -> float | None:
    """From the sway across the wind, which the rotor hardly damps."""
    log, usual_hz = rotation.log, tower_hz_of(scaled_turbine(size))
    name, (low_hz, high_hz) = "tower_acceleration_y", usual_hz * np.array(_TOWER_FREQUENCIES)
    sway = log.optional(name)
    if (
        sway is None
        or np.ptp(log.time) < _LEAST_RECORD_S
        or log.sample_step_s(name) * high_hz > 0.5
    ):
        return None
    # An imbalance and the blades' passing shake it in step with the rotor.
    angles = np.outer(rotation.angle_rad, (0, 1, 2, 3))
    harmonics = np.hstack([np.cos(angles), np.sin(angles[:, 1:])])
    sway = sway - harmonics @ np.linalg.lstsq(harmonics, sway)[0]
    hz, power = _spectra(sway, log.step_s, 0.03 * usual_hz)
    # As a velocity, so that the hump at 3P stands lower than a mode beneath it.
    return _peak_hz(hz, power / (hz + hz[1]) ** 2, (low_hz, high_hz), _LEAST_TOWER_PEAK)


def with_tower_hz(size: Size, tower_hz: float) -> Size:
    # Its own weight softens the tower, so the frequency does not quite follow the stiffness.
    size = replace(
        size, tower_stiffness=max((tower_hz / tower_hz_of(scaled_turbine(size))) ** 2, 1)
    )
    for _ in range(4 * _PASSES):
        ratio = tower_hz / tower_hz_of(scaled_turbine(size))
        size = replace(size, tower_stiffness=size.tower_stiffness * ratio)
    return size


def _spectra(series: Floats, step_s: float, width_hz: float) -> tuple[Floats, Floats]:
    """The power along the last axis, smoothed over about this width."""
    length = series.shape[-1]
    series = (series - series.mean(axis=-1, keepdims=True)) * np.hanning(length) ** 0.5
    power = np.abs(np.fft.rfft(series)) ** 2
    kernel = np.hanning(2 * round(width_hz * length * step_s) + 3)
    smooth = np.apply_along_axis(np.convolve, -1, power, kernel, "same")
    return np.fft.rfftfreq(length, step_s), smooth + 1e-30


def _peak_hz(hz: Floats, power: Floats, band_hz: tuple[float, float], least: float) -> float | None:
    rows = slice(*np.searchsorted(hz, band_hz))
    hz, power = hz[rows], power[rows]
    top = int(power.argmax())
    if not (0 < top < len(hz) - 1 and power[top] > least * np.median(power)):
        return None
    # The top of the parabola through three lines of the spectrum.
    left, middle, right = power[top - 1 : top + 2]
    return float(hz[top] + 0.5 * (hz[1] - hz[0]) * (left - right) / (left - 2 * middle + right))
