"""Tests a loop on the running turbine, and leads a new tuning through its trial."""

from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from math import asin, degrees, isinf
from typing import TYPE_CHECKING, Any, Literal

import msgspec
import numpy as np

from pycore.config.schema import Setup
from pycore.feature.experiment.gathering import has_ended
from pycore.feature.experiment.spectra import PoorRecordError
from pycore.feature.experiment.trial import judge, new_goes_next
from pycore.feature.journal import Journal
from pycore.feature.learned import LearnedStore
from pycore.feature.online import OnlinePart
from pycore.logs.log import Log
from pycore.loops.gains import GAINS, Gains, LearnedGains, gains_of
from pycore.loops.identification.record import closed_loop_responses, cyclic_load, gathering_for
from pycore.loops.swaying import slow_rows, swaying

if TYPE_CHECKING:
    from pycore.loops.analysis import Measured
    from pycore.loops.identification.physical import Corrected

# After a switch takes effect: the fade, and the loop's settling.
_SWITCH_SETTLING_S = 6.0
_SWAY_ROWS = 900
# By these words, the analysis of a log finds what happened to its test.
ON_TRIAL, ENDS = "goes on trial", "The loop's test ends"
# A margin is met from this share of what was asked. A trial may take so many times its length.
_NEARLY, _MOST_TRIAL_LENGTHS = 0.97, 3.0
# A lead that is off by less than this, or than twice its error, is left as it is.
_LEAST_CHANGE_DEG = 4.0
# The pitch loop's test is reshaped when these shares of it have played.
_FOCUS_SHARES = 0.25, 0.55


class LoopState(msgspec.Struct):
    """`gains` are the incumbent's, and `loops` those that it has been tuned for."""

    stage: Literal["idle", "waiting", "test", "trial"] = "idle"
    chirp: list[tuple[float, float]] = []
    gathered: bytes = b""
    focusings: int = 0
    slow: bytes = b""
    sway: str = ""
    gains: Gains | None = None
    loops: list[str] = []
    candidate: Gains | None = None
    old_margin: float = 0.0
    old_loads: list[float] = []
    new_loads: list[float] = []
    retreats: int = 0
    trial_ends_s: float = 0.0


def _kind(loop: str) -> str:
    """Either axis of individual pitch tunes the same lead."""
    return "pitch" if loop == "pitch" else "individual pitch"


class Online(OnlinePart[LoopState]):
    name = "loops"
    State = LoopState
    learned = (GAINS,)

    @classmethod
    def first_state(cls, setup: Setup, journal: Journal, store: LearnedStore) -> LoopState:
        config, state = setup.config, LoopState()
        if not config.tests_loop:
            return state
        from pycore.loops.chirp import sized_chirp

        state.stage, state.chirp = "waiting", sized_chirp(setup)
        if config.self_tuning.enabled:
            state.gains, learned = gains_of(config), store.read()[GAINS]
            if learned and learned.replaced != state.gains:
                journal.say("The configuration's gains have changed, so the loop is tuned afresh.")
            elif learned:
                state.gains, state.loops = learned.gains, list(learned.loops)
            if not (config.loop_test.enabled or cls._is_to_tune(setup, state)):
                state.stage = "idle"
        return state

    @staticmethod
    def _is_to_tune(setup: Setup, state: LoopState) -> bool:
        tuning, loop = setup.config.self_tuning, setup.config.loop_test.loop
        return tuning.enabled and (tuning.repeat or _kind(loop) not in state.loops)

    @classmethod
    def step_arguments(cls, state: LoopState) -> dict[str, Any]:
        return {"loop_chirp": state.chirp}

    def begin(self) -> None:
        if self._state.loops:
            self._use(None)

    def abandon(self) -> None:
        self._state.stage, self._state.gathered = "idle", b""
        self._play(0.0)
        if self._state.candidate:
            self._use(None)

    def on_window(self, window: Log) -> None:
        state = self._state
        if state.stage == "idle":
            return
        if self._setup.turbine.support == "floating":
            self._watch_platform(window)
        if self._controller.supervisor.is_tripped():
            self._give_up("the turbine is stopping")
        elif state.stage == "trial" and self._context.ice_status().suspected:
            self._give_up("ice on the blades changes the loop")
        elif state.stage == "waiting":
            self._start(window)
        elif (
            state.stage == "trial" and self._controller.additions.retuning.retreats > state.retreats
        ):
            self._conclude(False, "the turbine passed a bound of [loop_test] under it")
        elif state.stage == "trial" and self._journal.time_s > state.trial_ends_s:
            self._conclude(False, "the wind did not let its trial finish in time")
        elif state.stage == "trial" and self._loop != "pitch":
            self._alternate(window)
        else:
            self._follow_test(window)

    @cached_property
    def _loop(self) -> str:
        return self._setup.config.loop_test.loop

    def _watch_platform(self, window: Log) -> None:
        rows = np.vstack([np.frombuffer(self._state.slow).reshape(-1, 2), slow_rows(window)])
        self._state.slow = rows[-_SWAY_ROWS:].tobytes()
        if len(rows) > _SWAY_ROWS / 2 and (warning := swaying(rows, window.step_s)):
            self._state.sway = warning
            self._journal.say_once("swaying", warning)

    def _give_up(self, reason: str) -> None:
        self._journal.say(f"{ENDS}, since {reason}.")
        if "verdict" not in self._results:
            self._publish(loop=self._loop, verdict="unknown", reason=reason)
        self.abandon()

    def _start(self, window: Log) -> None:
        """After one window, which lets the start's transient pass."""
        is_cyclic = self._loop in ("tilt", "yaw")
        if is_cyclic and not (
            self._context.individual_pitch and self._setup.turbine.rotor.blades == 3
        ):
            self._give_up("it needs three blades, and a host that takes a pitch for each")
        elif self._state.chirp[-1][0] * window.step_s > 0.4:
            self._give_up(f"rows {window.step_s:g} s apart are too few for `loop_test.high_hz`")
        else:
            self._state.stage = "test"
            self._play(self._setup.config.loop_test.duration_s)

    def _follow_test(self, window: Log) -> None:
        state, test = self._state, self._controller.additions.loop_test
        gathering = gathering_for(self._loop)
        state.gathered = gathering.extended(state.gathered, window)
        if isinf(self._controller.adjustment.late_s):
            return  # in real time, the order to play has not reached the step yet
        is_cut_short = test.alarms >= test.most_alarms
        if test.alarms:
            self._journal.say_once("loop test broken", "The loop's test broke off at a bound.")
        if window.between(window.time[-1] - 10).has(gathering.test):
            self._focus(
                1 - test.player.remaining_s / self._setup.config.loop_test.duration_s, window
            )
            return
        if not (has_ended(test.player) or is_cut_short):
            self._journal.say_once("loop test gated", "The loop's test waits for its region.")
            return
        if is_cut_short:
            self._journal.say(f"{ENDS} early, after {test.alarms} breaks.")
            self._play(0.0)
        from pycore.loops.offline import measure  # SciPy, so not at the start

        measured, physical, sensed = measure(
            state.gathered, self._loop, window.step_s, self._setup, state.sway
        )
        state.gathered = b""
        if state.stage == "trial":
            self._judge_margins(measured)
            return
        from pycore.loops.report import sentence

        state.stage = "idle"
        self._journal.publish(self.name, measured)
        unsaid = [one for one in measured.warnings if one != state.sway]
        self._journal.say(" ".join([sentence(self._results), *unsaid]))
        if not self._is_to_tune(self._setup, state):
            return
        if self._context.ice_status().suspected:
            self._journal.say("The loop is not tuned, since there may be ice on the blades.")
        elif self._loop == "pitch":
            self._propose_gains(measured, physical, sensed)
        else:
            self._propose_lead(measured)

    def _focus(self, played: float, window: Log) -> None:
        """Not for a tuning, which needs the whole band."""
        state, setup = self._state, self._setup
        due = sum(played >= share for share in _FOCUS_SHARES)
        if due <= state.focusings or self._loop != "pitch" or self._is_to_tune(setup, state):
            return
        from pycore.loops.chirp import focused_shape

        state.focusings = due
        with suppress(PoorRecordError):
            found = closed_loop_responses(state.gathered, self._loop, window.step_s, setup)
            if shape := focused_shape(setup, state.chirp, found):
                adjustment = self._controller.adjustment
                adjustment.shape, adjustment.sets_shape = shape, True

    def _propose_gains(
        self, measured: "Measured", physical: "Corrected | None", sensed: tuple[str, ...]
    ) -> None:
        from pycore.loops.identification.model import Described
        from pycore.loops.retune import retuned

        state, config = self._state, self._setup.config
        if physical is None or state.gains is None:
            why = measured.reason or "no correction of the description gives the measured responses"
            self._journal.say(f"The loop is not tuned, since {why}.")
            return
        found = retuned(config, Described(self._setup), physical, state.gains, sensed)
        self._publish(tuning=found)
        is_short = measured.verdict != "measured" or any(
            one.value and one.value + (one.sd or 0) < getattr(config.self_tuning, name, 0)
            for name, one in measured.margins.items()
        )
        if not found.is_worth_a_trial(is_short):
            short = "" if found.old.meets_aims else ", though it may miss a margin"
            self._conclude(False, f"the one in use is predicted to be as good{short}")
            return
        predicted = max(found.old.modulus_margin, 0.0)
        state.old_margin = measured.margins["modulus_margin"].value or predicted
        self._try(found.gains)
        self._play(config.self_tuning.trial_s)

    def _propose_lead(self, measured: "Measured") -> None:
        offset, gains = measured.azimuth_offset_deg, self._state.gains
        if gains is None or offset is None or offset.value is None:
            why = offset.reason if offset else measured.reason
            self._journal.say(f"The lead is not tuned, since {why}.")
        elif abs(offset.value - gains.lead_deg) < max(_LEAST_CHANGE_DEG, 2 * (offset.sd or 0)):
            self._conclude(False, "the lead in use is right within the measurement's error")
        else:
            self._try(msgspec.structs.replace(gains, lead_deg=round(offset.value, 1)))

    def _try(self, candidate: Gains) -> None:
        state = self._state
        state.stage, state.candidate = "trial", candidate
        state.slow, state.sway = b"", ""  # which were the old tuning's
        state.retreats = self._controller.additions.retuning.retreats
        longest_s = _MOST_TRIAL_LENGTHS * self._setup.config.self_tuning.trial_s
        state.trial_ends_s = self._journal.time_s + longest_s
        self._journal.say(f"A new tuning of {_kind(self._loop)} {ON_TRIAL}.")
        self._use(candidate)

    def _judge_margins(self, measured: "Measured") -> None:
        """It must have the margins that were asked for, or else be clearly safer than the old."""
        asked = self._setup.config.self_tuning
        self._publish(trial=replace(measured, curves=None))
        modulus = measured.margins.get("modulus_margin")
        if modulus is None or modulus.value is None or modulus.sd is None:
            self._conclude(False, f"its margins are unknown, as {measured.reason}")
            return
        # Where the other two are unknown, the modulus margin still gives the least they can be.
        least = {
            "gain_margin": 1 / max(1 - modulus.value, 0.01),
            "phase_margin_deg": degrees(2 * asin(min(modulus.value / 2, 1.0))),
            "modulus_margin": modulus.value,
        }
        is_met = all(
            (measured.margins[name].value or floor) >= _NEARLY * getattr(asked, name)
            for name, floor in least.items()
        )
        is_safer = modulus.value - 2 * modulus.sd > self._state.old_margin
        self._conclude(
            is_met or is_safer,
            f"its modulus margin measures {modulus.value:.2f} (+-{modulus.sd:.2f}), where the old "
            f"one's was {self._state.old_margin:.2f}" + ", and it misses a margin" * (not is_met),
        )

    def _alternate(self, window: Log) -> None:
        state, config = self._state, self._setup.config
        waited_s = config.analysis.latency_s + self._controller.adjustment.late_s
        settled = window.between(window.time[0] + waited_s + _SWITCH_SETTLING_S)
        done = len(state.old_loads) + len(state.new_loads)
        # Without headroom individual pitch rests, so such a window shows nothing.
        if (
            len(settled.time) * window.step_s < 4
            or not self._controller.baseline.individual_pitch.bound
        ):
            return
        (state.new_loads if new_goes_next(done) else state.old_loads).append(
            cyclic_load(settled, self._setup)
        )
        pairs = max(round(config.self_tuning.trial_s / config.analysis.window_s / 2), 3)
        if verdict := judge(state.old_loads, state.new_loads, pairs, state.old_loads):
            self._publish(trial=verdict)
            self._conclude(
                verdict.accepted,
                f"the rotor's moments were {verdict.load_ratio:.2f} times the old one's "
                f"(+-{verdict.load_ratio_sd:.2f})",
            )
        else:
            self._use(state.candidate if new_goes_next(done + 1) else None)

    def _conclude(self, accepted: bool, reason: str) -> None:
        state, kind = self._state, _kind(self._loop)
        outcome = "kept" if accepted else "dropped"
        self._journal.say(f"The new tuning of {kind} is {outcome}: {reason}.")
        self._publish(outcome=outcome, outcome_reason=reason)
        if accepted:
            state.gains = state.candidate
        if state.gains and (accepted or state.stage != "trial"):  # a failed trial is tried again
            state.loops = sorted({*state.loops, kind})
            replaced = gains_of(self._setup.config)
            self._store.write(GAINS, LearnedGains(state.gains, replaced, tuple(state.loops)))
        self.abandon()

    def _use(self, candidate: Gains | None) -> None:
        """On trial, with the incumbent to fall back on; or else the incumbent."""
        if incumbent := self._state.gains:
            adjustment = self._controller.adjustment
            adjustment.gains = (candidate or incumbent).for_step()
            adjustment.fallback_gains, adjustment.sets_gains = incumbent.for_step(), True

    def _play(self, duration_s: float) -> None:
        adjustment = self._controller.adjustment
        adjustment.loop_test_s, adjustment.sets_loop_test = duration_s, True
