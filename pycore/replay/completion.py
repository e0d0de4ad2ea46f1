"""What a log lacks or holds too coarsely, as far as that depends on the turbine."""

import logging
from dataclasses import replace

import numpy as np

from pycore.config.schema import Setup
from pycore.logs.log import Log

LEAST_SAMPLES_A_TURN = 12
# Their swing in each turn is what the monitors read. Azimuth only rises, so it takes fewer samples.
_SWINGING = ("root_", "hub_", "yaw_bearing_", "tower_acc", "blade_acc", "nod_acc", "yaw_acc")
_LEAST_AZIMUTHS_A_TURN = 4
# Below this share of rated speed no generator is connected, and power over speed is only noise.
_LEAST_SPEED_RATIO = 0.1
_STAND_INS = "`rotor_speed` may stand in for generator speed, and `power` for torque"


def completed(log: Log, setup: Setup) -> Log:
    """With each shaft's speed from the other's, and torque from power or the reverse."""
    shaft, added = setup.turbine.drivetrain, {}
    signals, efficiency = dict(log.signals), shaft.generator_efficiency
    if "rotor_speed" in signals:
        added["generator_speed"] = signals["rotor_speed"] * shaft.gear_ratio
    if (speed := signals.get("generator_speed", added.get("generator_speed"))) is not None:
        added["rotor_speed"] = speed / shaft.gear_ratio
        if "generator_torque" in signals:
            added["power"] = signals["generator_torque"] * speed * efficiency
        elif "power" in signals:
            # A meter reads below zero for what an idling turbine itself uses.
            slow = speed < _LEAST_SPEED_RATIO * setup.config.ratings.speed_rad_s
            made_w = np.maximum(signals["power"], 0)
            added["generator_torque"] = made_w / np.where(slow, np.inf, speed * efficiency)
    added = {name: values for name, values in added.items() if name not in log.names}
    advice = [log.advice, _STAND_INS if {"power", "rotor_speed"} - {*signals, *added} else ""]
    return replace(
        log,
        signals=signals | added,
        computed=log.computed | added.keys(),
        advice="; ".join(filter(None, advice)),
    )


def without_coarse(log: Log, setup: Setup) -> Log:
    """Without the channels that were logged too slowly to follow the rotor."""
    coarse = {}
    for name, step_s in log.own_steps_s.items():
        least = _LEAST_AZIMUTHS_A_TURN if name == "azimuth" else LEAST_SAMPLES_A_TURN
        least_hz = least / setup.rated_turn_s
        if name.startswith(("azimuth", *_SWINGING)) and step_s * least_hz > 1:
            coarse[name] = (
                f"{name} has a sample rate of {1 / step_s:.3g} Hz, too low to follow the rotor; "
                f"record it at {least_hz:.1f} Hz or more"
            )
            logging.getLogger(__name__).warning(f"{log.source}: {coarse[name]}.")
    signals = {name: values for name, values in log.signals.items() if name not in coarse}
    return replace(log, signals=signals, unusable={**log.unusable, **coarse})
