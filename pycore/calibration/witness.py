"""Tells a simulator's exact signals from real ones, which never agree with each other so well."""

import numpy as np

from pycore.calibration.encoder import ROUGH_RAD, follow
from pycore.calibration.survey import GAUGES, gravity_moment_nm
from pycore.config.schema import Setup
from pycore.logs.log import Log
from pycore.logs.revolutions import BLADE_PHASES

# The hub also feels the blades' shear forces and pitching moments. On the decks in ROSCO's wheel
# and the built-in turbine, those scale the blades' sum by up to 1.07, and turn it by up to 0.8°.
_SCALE, _MOST_TURN_DEG = (1.0, 1.09), 0.9
# The least turn, in a gusty wind and in a steady one.
_LEAST_TURN_DEG = -0.05, -0.35
_LEFT_SHARE, _TORQUE_SCALE = 0.06, (0.88, 1.0)
# As shares of gravity's moment.
_GUSTY_SWING, _LEAST_SWING, _MOST_OFFSET, _MOST_TORQUE_LEFT = 0.3, 1e-3, 0.012, 0.015
# The fit is row by row and holds many copies, so it takes no more of a long log.
_ENOUGH_ROWS = 100_000


def is_exact(log: Log, setup: Setup) -> bool:
    sensors = setup.config.calibration.sensors
    if sensors != "auto":
        return sensors == "exact"
    return _is_simulated(log, setup) and not _is_noisy(log, setup)


def _is_noisy(log: Log, setup: Setup) -> bool:
    """Noise on the azimuth averages out of the loads, but splits revolutions unless smoothed."""
    azimuth, speed = log.optional("azimuth"), log.optional("generator_speed")
    if azimuth is None or speed is None:
        return False
    rotor = follow(azimuth, speed / setup.turbine.drivetrain.gear_ratio, log.step_s)
    return rotor is not None and rotor.roughness_rad > 2 * ROUGH_RAD


def _is_simulated(log: Log, setup: Setup) -> bool:
    """Whether the root moments, turned by the azimuth, add up to the hub's moments and torque."""
    names = *GAUGES, "hub_moment_y", "hub_moment_z", "azimuth"
    if not all(map(log.has, names)):
        return False
    log = log.thinned(len(log.time) // _ENOUGH_ROWS + 1)
    columns, unit_nm = (
        np.array([log.signals[name] for name in names], float),
        gravity_moment_nm(setup.turbine),
    )
    if (sound := np.isfinite(columns).all(axis=0)).sum() < 20:
        return False
    *gauges, nodding, yawing = columns[:-1, sound] / unit_nm
    along, out = np.reshape(gauges, (3, 2, -1)).swapaxes(0, 1)
    turning = np.exp(1j * (columns[-1, sound] - np.radians(setup.config.host.azimuth_up_deg)))
    # Coning tips the in-plane moments into the hub, and a bent blade is twisted by its load.
    coned = -1j * np.sin(np.radians(setup.turbine.rotor.precone_deg)) * (BLADE_PHASES @ along)
    hub = nodding + 1j * yawing - turning * coned
    blades, twist = turning * (BLADE_PHASES @ out), 1j * turning * (BLADE_PHASES @ (along * out))
    terms = np.transpose([blades, 1j * blades, turning, 1j * turning, twist])
    hub, terms = hub - hub.mean(), terms - terms.mean(axis=0)
    # In a steady wind hardly anything swings, so the factors are drawn towards their usual values.
    usual, pull = np.array([1.04, 0, 0, 0, 0]), _LEAST_SWING * np.sqrt(len(hub))
    design, rest = np.vstack([terms.real, terms.imag, pull * np.eye(5)]), hub - terms @ usual
    fitted = usual + np.linalg.lstsq(design, np.concatenate([rest.real, rest.imag, np.zeros(5)]))[0]
    (scale, offset), swing = fitted[:4].view(complex), np.std(hub)
    least_deg = _LEAST_TURN_DEG[bool(swing < _GUSTY_SWING)]
    if "flap_1" in setup.turbine.locked:  # it is the bending that turns them forwards
        least_deg = -_MOST_TURN_DEG
    agreed = (
        _SCALE[0] < abs(scale) < _SCALE[1]
        and least_deg < np.angle(scale, deg=True) < _MOST_TURN_DEG
        and abs(offset) < _MOST_OFFSET
        and np.std(hub - terms @ fitted) < _LEFT_SHARE * swing + _LEAST_SWING
    )
    if agreed and log.has("shaft_torque"):
        torque, total = log.signals["shaft_torque"][sound] / unit_nm, along.sum(axis=0)
        share = np.clip(np.nanmean(total * torque) / np.nanmean(torque**2), *_TORQUE_SCALE)
        return bool(np.sqrt(np.nanmean((total - share * torque) ** 2)) < _MOST_TORQUE_LEFT)
    return bool(agreed)
