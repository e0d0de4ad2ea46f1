"""Puts into words what the step did to protect the turbine."""

from pycore.logs.log import Log
from pycore.runtime.config import Config, Setup
from pycore.runtime.feature import Feature
from pycore.runtime.journal import Journal
from pycore.step.controller import Controller

# A limit that acts on more of a window's steps than this is worth a word.
_NOTABLE_SHARE = 0.05


def stop_reason(config: Config, controller: Controller) -> str:
    supervisor, protection = controller.supervisor, config.protection
    if supervisor.overspeed:
        cause = (
            f"generator speed {controller.sensors.speed:.4g} rad/s is an overspeed "
            f"(`protection.overspeed_ratio` is {protection.overspeed_ratio:g})"
        )
    elif controller.sensors.disputed_s > protection.sensor_timeout_s:
        cause = "the sensors for generator and rotor speed (records 20 and 21) disagree"
    else:
        sensor = "generator speed (record 20)" if supervisor.speed_lost else "a blade's pitch"
        cause = (
            f"the sensor for {sensor} has been missing, frozen or implausible for "
            f"{protection.sensor_timeout_s:g} s"
        )
    return f"Feathering the rotor at {controller.clock.time_s:.2f} s: {cause}."


class Watch(Feature):
    """Says once when samples are bridged, or when a limit cuts into damper or test signal."""

    name = "limits"

    def __init__(self, setup: Setup, controller: Controller, journal: Journal) -> None:
        self._controller = controller
        self._journal = journal
        self._window_s = setup.config.analysis.window_s

    def on_window(self, window: Log) -> None:
        controller, say_once = self._controller, self._journal.say_once
        notable = _NOTABLE_SHARE * self._window_s / controller.clock.step_s
        if controller.sensors.bridged:
            say_once("bridged", "Bad speed or pitch samples were bridged by the last good ones.")
        if controller.sensors.disputed and not controller.sensors.agreed:
            say_once(
                "gear ratio",
                "Generator and rotor speed do not match the description's gear ratio; check both "
                "sensors, and that `turbine` describes this turbine.",
            )
        if controller.limits.torque_clipped > notable:
            say_once(
                "torque clipped",
                "`limits.max_torque_nm` or `limits.max_torque_rate_nm_s` is clipping the damper "
                "or the test signal; raise it to give them their full effect.",
            )
        if controller.damper.clipped > notable:
            say_once("damper clipped", "`damper.max_torque_ratio` is clipping the damper.")
        if not controller.damper.active.usable:
            say_once(
                "slow host",
                f"The damper is off: a step of {controller.clock.step_s:g} s is too long for it, "
                "as it needs six steps in each of its cycles.",
            )
        controller.limits.torque_clipped = controller.damper.clipped = 0
