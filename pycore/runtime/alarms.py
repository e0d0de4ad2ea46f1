"""Puts into words what the step did to protect the turbine."""

from math import degrees

from pycore.config.schema import Config, Setup
from pycore.feature.base import Feature
from pycore.feature.journal import Journal
from pycore.logs.log import Log
from pycore.step.controller import Controller

# A limit that acts on more of a window's steps than this is worth a word.
_NOTABLE_SHARE = 0.05


def halt_reason(controller: Controller) -> str:
    operation = controller.baseline.operation
    if not operation.halted:
        return "Starting up."
    if operation.storm.raging:
        wind_m_s = max(operation.storm.mean, operation.storm.gust)
        return f"Stopping for the storm, at {wind_m_s:.1f} m/s."
    return "Stopping, as ordered."


def stop_reason(config: Config, controller: Controller) -> str:
    supervisor, protection = controller.supervisor, config.protection
    if controller.baseline.operation.orders.emergency:
        cause = "an emergency stop was ordered"
    elif supervisor.overspeed:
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


class Alarms(Feature):
    """Says once when samples are bridged, or when a limit cuts into damper or test signal."""

    name = "limits"

    def __init__(
        self, setup: Setup, controller: Controller, journal: Journal, individual_pitch: bool
    ) -> None:
        self._setup, self._individual_pitch = setup, individual_pitch
        self._controller = controller
        self._journal = journal
        self._window_s = setup.config.analysis.window_s

    def begin(self) -> None:
        config = self._setup.config
        if config.wrap.controller:
            return
        if config.individual_pitch.enabled and not self._individual_pitch:
            self._journal.say(
                "Individual pitch is off, since the host takes only collective pitch (Ptch_Cntrl "
                "in OpenFAST)."
            )
        if config.yaw.enabled and config.yaw.correct_vane and not self._setup.inflow_model:
            self._journal.say(
                "The vane goes uncorrected, since the wind observer has no model of this turbine; "
                "make one with `discon train`."
            )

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
        if controller.additions.damper.clipped > notable:
            say_once("damper clipped", "`damper.max_torque_ratio` is clipping the damper.")
        if not controller.additions.damper.active.usable:
            say_once(
                "slow host",
                f"The damper is off: a step of {controller.clock.step_s:g} s is too long for it, "
                "as it needs six steps in each of its cycles.",
            )
        self._watch_baseline()

    def _watch_baseline(self) -> None:
        config, controller = self._setup.config, self._controller
        if config.wrap.controller:
            return
        needs_roots = config.load_feedback.thrust or config.individual_pitch.enabled
        turning = controller.sensors.speed > config.torque.least_speed_rad_s
        if needs_roots and turning and not controller.baseline.loads.roots_live:
            self._journal.say_once(
                "no root moments",
                "A blade's root moment (records 30 to 32) is missing or frozen, so thrust feedback "
                "and individual pitch rest until it is back.",
            )
        if config.yaw.enabled and config.yaw.correct_vane:
            self._journal.publish(
                "yaw", {"vane_correction_deg": degrees(controller.yaw.trusted_correction())}
            )
