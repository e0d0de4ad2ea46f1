"""Leads the damper through its four stages on the running turbine."""

from math import isinf
from typing import Any

import msgspec
import numpy as np

from pycore.config.schema import Setup
from pycore.drivetrain.design.design_case import Described
from pycore.drivetrain.design.shaft_load import estimated_shaft_torque, window_load
from pycore.drivetrain.experiment_record import GATHERING, as_record
from pycore.drivetrain.learned import DAMPER, LearnedDamper
from pycore.drivetrain.model import Bands, as_settings
from pycore.drivetrain.plan import DamperState, plan_damper
from pycore.drivetrain.retreat import reinstate, retreat
from pycore.drivetrain.settings import describe_bands, design_spec
from pycore.feature.experiment.gathering import has_ended
from pycore.feature.experiment.spectra import PoorRecordError
from pycore.feature.experiment.trial import judge, new_goes_next
from pycore.feature.journal import Journal
from pycore.feature.learned import LearnedStore, Write
from pycore.feature.online import Context, OnlinePart
from pycore.logs.log import Log

# After a switch takes effect: the cross-fade, and the old damper's ringing.
_SWITCH_SETTLING_S = 3.0


class Online(OnlinePart[DamperState]):
    name = "drivetrain"
    State = DamperState
    learned = (DAMPER,)

    def __init__(self, context: Context, state: DamperState) -> None:
        super().__init__(context, state)
        self._settings = self._setup.config.experiment

    @classmethod
    def first_state(cls, setup: Setup, journal: Journal, store: LearnedStore) -> DamperState:
        return plan_damper(setup, journal, store)

    @classmethod
    def step_arguments(cls, state: DamperState) -> dict[str, Any]:
        return {"test_band_hz": state.test_band_hz}

    def begin(self) -> None:
        self._use_incumbent()

    def on_window(self, window: Log) -> None:
        self._follow_ice()
        stage = self._state.stage
        if reinstate(self._state, self._journal):
            self._use_incumbent()
        if stage == "idle":
            return
        if self._controller.supervisor.is_tripped():
            self._journal.say("Self-tuning of the damper ends, since the turbine is stopping.")
            self.abandon()
        elif self._context.ice_status().heavy:
            self._journal.say_once(
                "tuning frozen", "Self-tuning waits while the ice is heavy, or its mass is unknown."
            )
            if stage != "waiting":  # ice moves the modes, so what was gathered is of no use
                self.abandon()
                self._state.stage, self._state.attempts = "waiting", 0
                self._forget_trial()
        elif stage == "waiting":
            self._start_experiment(window)
        elif stage == "experiment":
            self._follow_experiment(window)
        else:
            self._follow_trial(window)

    def _follow_ice(self) -> None:
        state, iced = self._state, self._context.ice_status().suspected
        if self._store.take_back(DAMPER, state.writes, iced):
            state.under_ice = True
            self._publish(provisional=True)
        elif state.stage == "idle" and state.under_ice and not iced:
            self._journal.say("The ice has gone, so the damper is tuned again.")
            state.stage, state.attempts = "waiting", 0
            self._forget_trial()
        if state.stage != "idle":
            state.under_ice = iced or (state.under_ice and state.stage != "waiting")

    def on_retreat(self) -> None:
        state = self._state
        adjustment = self._controller.adjustment
        # While a switch is pending, the step still runs the other damper.
        new_was_running = state.new_in_use != adjustment.sets_damper
        adjustment.sets_damper = False
        if state.stage == "trial" and new_was_running:
            self._conclude(False, "it made the drivetrain oscillate")
            return
        retreat(state, self._journal, self._store)
        self._forget_trial()
        self._publish()

    def _forget_trial(self) -> None:
        state = self._state
        state.old_loads, state.new_loads, state.expected_loads = [], [], []
        state.new_in_use = False

    def abandon(self) -> None:
        self._state.stage, self._state.gathered = "idle", b""
        self._play(0.0)
        self._use_incumbent()

    def _start_experiment(self, window: Log) -> None:
        """After one window, which lets the start's transient pass and shows the host's signals."""
        high_hz = self._state.test_band_hz[1]
        if high_hz * window.step_s > 0.4:
            self._journal.say(
                f"The damper cannot tune itself: a step of {window.step_s:g} s is too long for a "
                f"test signal up to {high_hz:.2g} Hz."
            )
            self.abandon()
            return
        for signal, instead in (
            ("wind_speed", "start and pause its test by the speed alone"),
            ("azimuth", "only give less weight to the rotor's harmonics"),
            ("shaft_torque", "compare dampers by an estimate of it"),
        ):
            if not window.has(signal):
                name = signal.replace("_", " ")
                self._journal.say(f"The host gives no {name}, so self-tuning will {instead}.")
        self._state.stage = "experiment"
        self._play(self._settings.duration_s)

    def _follow_experiment(self, window: Log) -> None:
        state, experiment = self._state, self._controller.additions.experiment
        state.gathered = GATHERING.extended(state.gathered, window)
        if experiment.aborts:
            self._journal.say_once(
                "experiment aborted",
                "The experiment paused for overspeed or load, and will resume.",
            )
        if not window.has("test_torque") and experiment.player.remaining_s > 0:
            self._journal.say_once(
                "experiment gated", "The experiment is waiting for a suitable wind and speed."
            )
        if isinf(self._controller.adjustment.late_s):
            return  # in real time, the order to play has not reached the step yet
        if has_ended(experiment.player):
            self._tune(window.step_s)

    def _tune(self, step_s: float) -> None:
        from pycore.drivetrain.analysis import analyse  # SciPy, so not at the start

        state = self._state
        state.attempts, state.measured_s = state.attempts + 1, self._journal.time_s
        last_try = state.attempts >= self._settings.attempts
        record = as_record(state.gathered, step_s)
        try:
            tuning = analyse(
                record, state.test_band_hz, Described(design_spec(self._setup)), state.bands
            )
            if not tuning.precise and not last_try:
                raise PoorRecordError("the first mode's damping is still uncertain.")
        except PoorRecordError as reason:
            outcome = "rejected, and the damper stays" if last_try else "being extended"
            self._journal.say(f"The experiment's record is {outcome}: {reason}")
            if last_try:
                self.abandon()
            else:
                self._play(self._settings.duration_s)
            return
        first = tuning.modes[0]
        self._journal.say(
            f"The drivetrain's first mode is at {first.frequency_hz:.3f} Hz, with a damping ratio "
            f"of {first.damping_ratio:.3f}. On trial: {describe_bands(tuning.damper.bands)}."
        )
        state.gathered, state.candidate, state.stage = b"", tuning.damper.bands, "trial"
        state.mode_hz = first.frequency_hz
        self._publish(tuning=tuning)
        old, new = tuning.previous, tuning.damper
        if old.within_bounds and old.shaft_del_knm <= new.shaft_del_knm:
            self._conclude(False, "the one in use is predicted to be as good")
        else:
            self._alternate()

    def _follow_trial(self, window: Log) -> None:
        state, tuning = self._state, self._results["tuning"]
        latency_s = self._setup.config.analysis.latency_s + self._controller.adjustment.late_s
        settled = window.between(window.time[0] + latency_s + _SWITCH_SETTLING_S)
        demand = settled["torque_demand"]
        # At very low load the damper has no room to act, so such a window shows nothing.
        if len(demand) * window.step_s < 4.0 or demand.mean() < 0.1 * self._rated_torque:
            if state.new_in_use:  # it is not to run unjudged
                self._use_incumbent()
            return
        shaft = settled.optional("shaft_torque")
        if shaft is None:
            plant = tuning["generator_inertia_kg_m2"], tuning["delay_s"]
            shaft = estimated_shaft_torque(
                settled["generator_speed"], demand, window.step_s, *plant
            )
        else:
            shaft = shaft / self._setup.turbine.drivetrain.gear_ratio
        shaft = shaft / demand.mean()  # below rated, the wind's forcing grows with the torque
        modes_hz, curves = [mode["frequency_hz"] for mode in tuning["modes"]], tuning["curves"]
        loads = state.new_loads if state.new_in_use else state.old_loads
        loads.append(window_load(shaft, window.step_s, modes_hz))
        if not state.new_in_use:
            factor = np.divide(curves["spectrum_damped"], curves["spectrum_previous"])
            change = np.array(curves["spectrum_hz"]), factor
            state.expected_loads.append(window_load(shaft, window.step_s, modes_hz, change))

        verdict = judge(
            state.old_loads, state.new_loads, self._settings.trial_pairs, state.expected_loads
        )
        if verdict is None:
            self._alternate()
        else:
            self._publish(trial=verdict)
            self._conclude(
                verdict.accepted,
                f"the shaft torque near the modes was {verdict.load_ratio:.2f} times that with "
                f"the old damper (+-{verdict.load_ratio_sd:.2f}), where "
                f"{verdict.allowed_ratio:.2f} was allowed",
            )

    def _alternate(self) -> None:
        state = self._state
        wanted = new_goes_next(len(state.old_loads) + len(state.new_loads))
        if wanted and not state.new_in_use:
            self._switch(state.candidate, fallback=state.bands)
        elif state.new_in_use and not wanted:
            self._switch(state.bands, fallback=state.fallback)
        state.new_in_use = wanted

    def _conclude(self, accepted: bool, reason: str) -> None:
        state, modes = self._state, self._results["tuning"]["modes"]
        self._journal.say(f"The tuned damper is {'kept' if accepted else 'dropped'}: {reason}.")
        if accepted:
            state.bands, state.fallback, state.source = state.candidate, state.bands, "learned"
            state.suspended, state.probation_until_s = None, 0.0
        state.stage = "idle"
        learned = {
            "bands": msgspec.to_builtins(state.bands),
            "settings": msgspec.to_builtins(self._setup.config.damper),
            "mode_frequencies_hz": [mode["frequency_hz"] for mode in modes],
            "mode_damping_ratios": [mode["damping_ratio"] for mode in modes],
        }
        if state.under_ice:
            self._journal.say("That was under ice, so it is not stored, and will be repeated.")
        else:
            before = self._store.write(DAMPER, msgspec.convert(learned, LearnedDamper))
            state.writes.append(Write(state.measured_s, before))
        self._publish(provisional=state.under_ice)
        self._use_incumbent()

    @property
    def _rated_torque(self) -> float:
        return self._setup.config.ratings.torque_nm

    def _publish(self, **more: object) -> None:
        super()._publish(source=self._state.source, bands=self._state.bands, **more)

    def _use_incumbent(self) -> None:
        self._switch(self._state.bands, self._state.fallback)
        self._state.new_in_use = False
        self._publish()

    def _switch(self, bands: Bands, fallback: Bands) -> None:
        adjustment = self._controller.adjustment
        adjustment.bands, adjustment.fallback = _six(bands), _six(fallback)
        adjustment.mode_hz, adjustment.sets_damper = self._state.mode_hz, True

    def _play(self, duration_s: float) -> None:
        self._controller.adjustment.experiment_s = duration_s
        self._controller.adjustment.sets_experiment = True


def _six(bands: Bands) -> list[float]:
    """As the step takes a setting."""
    return [*as_settings(bands).ravel().tolist(), 0.0, 0.0, 0.0, 0.0, 0.0, 0.0][:6]
