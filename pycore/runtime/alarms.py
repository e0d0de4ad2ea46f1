"""Puts into words what the step did to protect the turbine."""

from math import degrees

from pycore.config.schema import Config, Setup
from pycore.feature.base import Feature
from pycore.feature.journal import Journal
from pycore.logs.log import Log
from pycore.step.controller import Controller
from pycore.step.safety import causes

# A limit that acts on more of a window's steps than this is worth a word.
_NOTABLE_SHARE = 0.05
# An overspeed this early comes from the state that the host started in.
_YOUNG_S = 15.0


def supervisor_news(config: Config, controller: Controller) -> str:
    """Why the rotor now rests, or that it runs again. The ice monitor speaks for itself."""
    supervisor, operation = controller.supervisor, controller.operation
    if supervisor.is_tripped():
        cause, time_s = _fault(config, controller), controller.clock.time_s
        again = f" It may start again {supervisor.restart_after_s:g} s after it has stopped."
        return f"Feathering the rotor at {time_s:.2f} s: {cause}.{again * supervisor.may_restart()}"
    wind_m_s = max(operation.storm.mean, operation.storm.gust)
    return {
        causes.NO_CAUSE: "Starting up.",
        causes.YAW_ERROR: "Stopping while the yaw error is large: it is "
        f"{degrees(operation.misalignment.mean):.0f} deg.",
        causes.STORM: f"Stopping for the storm, at {wind_m_s:.1f} m/s.",
        causes.STOP_ORDER: "Stopping, as ordered.",
        causes.PARK_ORDER: "Parking, as ordered.",
    }.get(supervisor.cause, "")


def _fault(config: Config, controller: Controller) -> str:
    sensors, protection, cause = controller.sensors, config.protection, controller.supervisor.cause
    if cause == causes.OVERSPEED:
        return _overspeed(config, controller)
    if cause == causes.SPEED_LOST and sensors.disputed_s > protection.sensor_timeout_s:
        return "the sensors for generator and rotor speed (records 20 and 21) disagree"
    lost = f"has been missing, frozen or implausible for {protection.sensor_timeout_s:g} s"
    blade = controller.operation.faults.blades.blade
    where = (
        f"at {degrees(sensors.pitch[blade]):.1f} deg where "
        f"{degrees(controller.limits.pitch[blade]):.1f} deg is demanded"
    )
    return {
        causes.GRID_LOSS: "grid loss, as the generator's torque and power (records 23 and 15) have "
        "vanished",
        causes.VIBRATION: "the tower vibrates by more than `protection.tower_acceleration_m_s2`",
        causes.SPEED_LOST: f"the sensor for generator speed (record 20) {lost}",
        causes.PITCH_LOST: f"the sensor for a blade's pitch {lost}",
        causes.BLADE_STUCK: f"blade {blade + 1} is stuck, {where}",
        causes.BLADE_RUNAWAY: f"blade {blade + 1} is running away, {where}",
        causes.EMERGENCY_ORDER: "an emergency stop was ordered",
    }[cause]


def _overspeed(config: Config, controller: Controller) -> str:
    words = (
        f"generator speed {controller.sensors.speed:.4g} rad/s is an overspeed "
        f"(`protection.overspeed_ratio` is {config.protection.overspeed_ratio:g})"
    )
    if controller.clock.count * controller.clock.step_s > _YOUNG_S:
        return words
    return (
        f"{words}. So soon after the start, the initial pitch is probably too low for this wind "
        "(BlPitch in ElastoDyn, or a case's `start.pitch_deg`)"
    )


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
        helix = config.mixes_wake and config.wake_mixing.pattern != "pulse"
        if helix and not self._individual_pitch:
            self._journal.say(
                "A helix needs a host that takes a pitch for each blade (Ptch_Cntrl)."
            )
        if config.wrap.controller:
            return
        if config.individual_pitch.second_harmonic and self._setup.turbine.rotor.blades == 2:
            self._journal.say("Individual pitch at 2P is off, since it needs three blades.")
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
        if controller.additions.damper.clipped > notable and not controller.baseline.resting:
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
        if controller.baseline.hand_over.waiting:
            self._journal.say_once(
                "blades held",
                "The blades do not follow the pitch demand, so it waits for them (TPCOn in "
                "OpenFAST).",
            )
        if config.floating.enabled and not controller.baseline.floating.rate:
            self._journal.say_once(
                "no nodding",
                "The nodding acceleration (record 83) is missing, so nothing damps the platform.",
            )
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
