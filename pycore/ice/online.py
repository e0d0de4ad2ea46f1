"""Watches for ice on the running turbine, and derates, stops or heats as configured."""

from dataclasses import dataclass, field, replace

import msgspec

from pycore.config.schema import Setup
from pycore.feature.base import START_UP_S, revolutions_of, vibration_of
from pycore.feature.learned import Part
from pycore.feature.online import Context, OnlinePart
from pycore.feature.vibration import VibrationRows
from pycore.ice.detection.accelerations import NO_ACCELERATIONS
from pycore.ice.detection.baseline import Baseline
from pycore.ice.detection.decision import Standing, Thresholds
from pycore.ice.detection.evidence import Examiner
from pycore.ice.detection.monitor import Assessment, IceMonitor, MonitorState, Settings
from pycore.logs.log import Log
from pycore.signals import VIBRATION_COLUMNS

_PLAUSIBLE_C = (-70.0, 70.0)
_GAUGE_COLUMNS = [at for at, name in enumerate(VIBRATION_COLUMNS) if name.startswith("root_")]
_HISTORY_LENGTH = 100
# Default thresholds, as shares of a blade's mass.
_WARNING_SHARE, _STOP_SHARE = 0.003, 0.02
_MEASUREMENTS_A_SAVE = 6
BASELINE: Part[Baseline] = Part("ice", Baseline, dict)
# The verdict that stopped or derated the turbine, while it does.
RESTRAINT: Part[Standing | None] = Part("ice_restraint", Standing | None)


def make_monitor(setup: Setup, examiner: Examiner, state: MonitorState) -> IceMonitor:
    ice, blade_kg = setup.config.ice, examiner.blade.mass_kg
    warning_kg = ice.warning_kg or min(_WARNING_SHARE * blade_kg, ice.stop_kg or blade_kg)
    stop_kg = ice.stop_kg or max(_STOP_SHARE * blade_kg, warning_kg)
    thresholds = Thresholds(warning_kg, stop_kg, ice.persistence, ice.unsafe_wind_m_s)
    acting = ice.restrains or ice.heater_record is not None or ice.known_clean
    urgent = acting or setup.config.imbalance.correct or setup.config.experiment.enabled
    settings = Settings(thresholds, ice.measure_s, ice.icing_below_c, ice.known_clean, urgent)
    return IceMonitor(examiner, settings, state)


def history_entry(assessment: Assessment) -> dict[str, object]:
    return {key: getattr(assessment, key) for key in ("time_s", "verdict", "mass_kg", "mass_sd_kg")}


@dataclass
class IcingState:
    """`saved` is the count of learned measurements that the file has, and `stored` its verdict."""

    monitor: MonitorState = field(default_factory=MonitorState)
    from_s: float = 0.0
    paused: bool = False
    gain_share: float = 1.0
    saved: int = 0
    stored: str | None = None


class Online(OnlinePart[IcingState]):
    """If it fails, a stop for ice stands: nothing would show that the ice has gone."""

    name = "ice"
    State = IcingState
    learned = BASELINE, RESTRAINT

    def __init__(self, context: Context, state: IcingState) -> None:
        super().__init__(context, state)
        self._settings = self._setup.config.ice
        self._examiner = Examiner(context.plant)
        self._monitor = make_monitor(self._setup, self._examiner, state.monitor)
        context.ice_status = lambda: state.monitor.ice_status

    def suspected(self) -> bool:
        return self._state.monitor.standing.iced

    def begin(self) -> None:
        self._state.from_s = self._journal.time_s + START_UP_S
        if not self._settings.enabled:
            return
        learned, state = self._store.read(), self._state
        state.monitor.baseline = learned[BASELINE]
        if (standing := learned[RESTRAINT]) and self._settings.restrains:
            state.monitor.standing, state.stored = standing, standing.verdict
            self._journal.say(f"Ice ({standing.verdict}) still holds from before the restart.")
            self._act(Assessment(standing.verdict, standing.reason))

    def on_window(self, window: Log) -> None:
        if not self._settings.enabled or self._is_another_turbine(window):
            return
        rows, now_s = VibrationRows(vibration_of(self._controller)), self._journal.time_s
        if len(rows) and rows["time"][0] < self._state.from_s:
            rows = rows.where(rows["time"] >= self._state.from_s)
        turns, length_s = revolutions_of(self._controller), self._controller.window.elapsed_s
        # A host has no blade accelerometers, and the tower's are needed only without gauges.
        gauged = len(rows) and rows.rows[-1, _GAUGE_COLUMNS].all()
        shaken = NO_ACCELERATIONS if gauged else self._examiner.accelerations(window)
        if self._monitor.add(turns, rows, length_s, self._temperature_c(), shaken):
            self._assess(now_s)

    def _temperature_c(self) -> float | None:
        if self._settings.temperature_record is None:
            return None
        if _PLAUSIBLE_C[0] < (temperature_c := self._controller.swap.temperature) < _PLAUSIBLE_C[1]:
            return temperature_c
        self._journal.say_once(
            "temperature",
            f"`ice.temperature_record` holds {temperature_c:g}, which is no temperature in deg C; "
            "ice is judged without it.",
        )
        return None

    def _assess(self, now_s: float) -> None:
        state, journal = self._state, self._journal
        before, was_iced = state.monitor.standing.verdict, self.suspected()
        sensors = self._context.sensor_errors()
        found = self._monitor.assess(now_s, self._controller.clock.step_s, sensors)
        changed = found.verdict != before
        if changed and (was_iced or self.suspected()):
            journal.say(f"Ice ({found.verdict}): {found.reason}.")
        elif state.monitor.standing.stale:
            journal.say_once("ice unseen", f"Ice ({found.verdict}) stands: {found.reason}.")
        elif found.verdict == "unknown" and self.name in journal.findings.results:
            journal.say_once("no ice verdict", f"Ice is unknown: {found.reason}.")
        if was_iced or self.suspected():
            self._act(found)
        history = journal.findings.results.get(self.name, {}).get("history", [])
        history = [*history[1 - _HISTORY_LENGTH :], history_entry(found)]
        journal.publish(self.name, msgspec.to_builtins(found) | {"history": history})
        unsaved = state.monitor.learned - state.saved
        if unsaved >= (1 if self._settings.known_clean else _MEASUREMENTS_A_SAVE):
            state.saved = state.monitor.learned
            self._store.write(BASELINE, state.monitor.baseline)

    def _act(self, found: Assessment) -> None:
        state, settings, adjustment = self._state, self._settings, self._controller.adjustment
        iced, power_share = self.suspected(), self._setup.config.torque.derate_ratio
        paused = settings.action == "stop" and (found.verdict == "stop" or (state.paused and iced))
        if paused != state.paused:
            state.paused = paused
            self._journal.say("Stopping until the ice has gone." if paused else "Restarting.")
        if iced and settings.action == "derate":
            power_share = min(power_share, settings.derate_ratio)
        if not (iced and settings.ease_torque):
            state.gain_share = 1.0
        elif found.evidence:
            state.gain_share = self._gain_share(found)
        if state.gain_share < 1.0 and not self._setup.config.wrap.controller:
            self._journal.say_once(
                "torque eased",
                f"The torque law's gain is eased to {state.gain_share:.0%}, to keep the iced rotor "
                "out of stall; `ice.ease_torque = false` leaves it alone.",
            )
        adjustment.power_share, adjustment.gain_share = power_share, state.gain_share
        adjustment.paused, adjustment.heating, adjustment.sets_restraint = paused, iced, True
        self._store_restraint(paused or (iced and settings.action == "derate"))

    def _store_restraint(self, restrained: bool) -> None:
        """So that starting the controller again does not start an iced rotor."""
        standing = self._state.monitor.standing
        verdict = "stop" if self._state.paused else standing.verdict
        if (verdict if restrained else None) != self._state.stored:
            self._state.stored = verdict if restrained else None
            self._store.write(RESTRAINT, replace(standing, verdict=verdict) if restrained else None)

    def _gain_share(self, found: Assessment) -> float:
        from pycore.ice.detection.relief import gain_share

        speed = found.evidence.get("speed", {"value": 0.0, "sd": 0.0})
        ice_kg, lost = sum(found.mass_kg or ()) / 3, max(speed["value"] - 2 * speed["sd"], 0.0)
        return gain_share(self._setup.turbine, self._setup.config.ratings, ice_kg, lost)
