"""Watches the rotor's balance on the running turbine, and trims a pitch error step by step."""

from math import degrees, radians

import msgspec

from pycore.config.schema import Config
from pycore.feature.base import revolutions_of, unpack_revolutions
from pycore.feature.ice_status import IceStatus
from pycore.feature.learned import Part, Write
from pycore.feature.online import Context, OnlinePart
from pycore.files.documents import Strict
from pycore.imbalance.correction import Offsets, Reading, best_reading, made_it_worse, next_offsets
from pycore.imbalance.measurement import as_labelled, fused, measure
from pycore.imbalance.verdict import Tolerance, Verdict, beside_ice, judge
from pycore.logs.log import Log
from pycore.turbine.asymmetry.estimate import LEAST_REVOLUTIONS, NoEstimateError, Unevenness

# Left out after a start or a move of the offsets, while wake and tower settle.
_SETTLING_S = 20.0
# A correction ends once its next move is smaller than this.
_RESOLUTION_RAD = radians(0.02)
_NONE = (0.0, 0.0, 0.0)


def tolerance_of(config: Config) -> Tolerance:
    settings = config.imbalance
    return Tolerance(radians(settings.pitch_tolerance_deg), settings.mass_tolerance_kg)


class LearnedTrim(Strict, frozen=True):
    """`readings` are those of a correction that is under way, so that it survives a restart."""

    offsets_deg: tuple[float, float, float]
    readings: tuple[Reading, ...] = ()

    def __post_init__(self) -> None:
        if abs(sum(self.offsets_deg)) > 0.01:
            raise ValueError("`offsets_deg` must sum to zero")


TRIM: Part[LearnedTrim | None] = Part("trim", LearnedTrim | None)


class BalanceState(msgspec.Struct):
    """`readings` are those of the correction under way. Revolutions count from `from_s`.

    `ice_status` is the worst of this measurement, and `iced` whether the last one had any ice.
    Offsets found under ice are `provisional`.
    """

    offsets: Offsets = _NONE
    readings: list[Reading] = []
    given_up: bool = False
    verdict: str = "balanced"
    from_s: float = 0.0
    gathered: bytes = b""
    gathered_s: float = 0.0
    ice_status: IceStatus = msgspec.field(default=IceStatus(), name="cover")
    iced: bool = False
    provisional: bool = False
    writes: list[Write] = []


class Online(OnlinePart[BalanceState]):
    name = "imbalance"
    State = BalanceState
    learned = (TRIM,)

    def __init__(self, context: Context, state: BalanceState) -> None:
        super().__init__(context, state)
        self._config, self._settings = self._setup.config, self._setup.config.imbalance
        self._may_trim = self._settings.correct and context.individual_pitch

    def begin(self) -> None:
        if self._settings.correct and not self._may_trim:
            self._journal.say(
                "Pitch errors cannot be corrected, since the host takes only collective pitch "
                "(Ptch_Cntrl in OpenFAST); they are still reported."
            )
        offsets = _NONE
        if self._may_trim and (learned := self._store.read()[TRIM]):
            first, second, third = learned.offsets_deg
            scale = max(max(map(abs, learned.offsets_deg)) / self._settings.max_trim_deg, 1.0)
            offsets = radians(first / scale), radians(second / scale), radians(third / scale)
            self._state.readings = list(learned.readings)
        self._move(offsets, latency_s=0.0)

    def on_window(self, window: Log) -> None:
        state = self._state
        if not self._settings.enabled or self._controller.supervisor.is_tripped():
            return
        if self._is_another_turbine(window):
            return
        self._follow_ice()
        revolutions = revolutions_of(self._controller)
        if len(revolutions) == 0:
            if not window.has("azimuth") and window.has("generator_speed"):
                self._journal.say_once(
                    "no azimuth",
                    "The host gives no azimuth, so imbalance and inflow are not judged.",
                )
            return
        if window.time[0] < state.from_s + window.step_s * len(window.time):
            revolutions = revolutions.where(
                revolutions["time"] - revolutions["period"] >= state.from_s
            )
        state.gathered += revolutions.rows.tobytes()
        state.gathered_s += sum(revolutions["period"].tolist())
        # Windows end where they will, so the nearest one closes the measurement.
        if state.gathered_s >= self._settings.measure_s - 0.5 * self._config.analysis.window_s:
            self._assess()

    def abandon(self) -> None:
        if self._state.readings:
            self._move(best_reading(self._state.readings).offsets, self._config.analysis.latency_s)

    def _follow_ice(self) -> None:
        state, ice = self._state, self._context.ice_status()
        state.ice_status = state.ice_status.worst(ice) if state.gathered else ice
        if self._store.take_back(TRIM, state.writes, ice.suspected):
            state.provisional = True
            if result := self._journal.findings.results.get(self.name):
                self._journal.publish(self.name, result | {"provisional": True})

    def _assess(self) -> None:
        state = self._state
        revolutions, state.gathered, state.gathered_s = unpack_revolutions(state.gathered), b"", 0.0
        sensors = self._context.sensor_errors()
        current = revolutions["time"] - revolutions["period"] > sensors.since_s
        revolutions = revolutions.where(current)
        try:
            found = as_labelled(fused(measure(revolutions, self._context.plant, sensors)), sensors)
        except NoEstimateError as reason:
            if len(revolutions) < LEAST_REVOLUTIONS <= len(current):
                self._journal.say_once(
                    "recalibrated",
                    "Rotor imbalance is measured again, since the calibration changed.",
                )
            else:
                self._journal.say_once("no imbalance", f"Rotor imbalance is unknown: {reason}.")
            return
        verdict = judge(found, tolerance_of(self._config), sensors.zero_assumed)
        verdict = beside_ice(verdict, state.ice_status.mimic_rad)
        if verdict.verdict != state.verdict:
            state.verdict = verdict.verdict
            self._journal.say(f"Rotor imbalance ({verdict.verdict}): {verdict.reason}.")
        history = self._journal.findings.results.get(self.name, {}).get("steps", [])
        trusted = not (found.pitch.blade_unknown or sensors.swapped)  # or which blade to move?
        if self._may_trim and trusted and self._step_is_due(verdict, found.pitch):
            self._correct(found.pitch)
            step = {"time_s": self._journal.time_s, "trim_deg": self._trim_deg()}
            history = [*history, step | {"measured_deg": verdict.pitch_error_deg}][-100:]
        trim = {"trim_deg": self._trim_deg(), "provisional": state.provisional, "steps": history}
        self._journal.publish(self.name, msgspec.to_builtins(verdict) | trim)

    def _step_is_due(self, verdict: Verdict, pitch: Unevenness) -> bool:
        state, ice = self._state, self._state.ice_status
        if ice.suspected != state.iced:  # another rotor, to which the readings do not apply
            state.iced, state.readings, state.given_up = ice.suspected, [], False
        faulty = verdict.verdict in ("pitch", "both")
        unchecked = state.provisional and not state.iced
        if state.given_up or not (faulty or state.readings or unchecked):
            return False
        if ice.allows_trim(abs(pitch.value)):
            return True
        if ice.heavy:
            self._journal.say_once(
                "trim frozen", "Trimming waits while the ice is heavy, or its mass is unknown."
            )
        elif faulty:
            self._journal.say_once(
                "trim mimicked",
                f"Trimming waits, since this ice could read as {degrees(ice.mimic_rad):.2f} "
                "deg of pitch error.",
            )
        else:
            self._journal.say("The rotor is trimmed, as far as can be told under ice.")
        state.readings = []
        return False

    def _correct(self, pitch: Unevenness) -> None:
        state, settings = self._state, self._settings
        readings = state.readings
        readings.append(Reading(state.offsets, pitch.value.real, pitch.value.imag, pitch.sd))
        offsets = next_offsets(readings, radians(settings.max_trim_deg))
        move = max(abs(new - old) for new, old in zip(offsets, state.offsets, strict=True))
        balanced = abs(pitch.value) < tolerance_of(self._config).pitch_rad + 2 * pitch.sd
        if worse := made_it_worse(readings):
            offsets = best_reading(readings).offsets
        outcome = "That step made it worse, and is undone." if worse else ""
        if len(readings) >= settings.max_steps or (move < _RESOLUTION_RAD and not worse):
            state.readings, state.given_up = [], not balanced
            outcome += (
                " The rotor is trimmed."
                if balanced
                else (" Trimming ends without balance; check the blades' pitch on site.")
            )
        self._move(offsets, self._config.analysis.latency_s)
        trim_deg = ", ".join(f"{value:+.2f}" for value in self._trim_deg())
        unstored = ", and are not stored until the ice has gone" * state.iced
        self._journal.say(f"{outcome} Pitch offsets go to {trim_deg} deg{unstored}.".strip())
        state.provisional = state.iced
        if not state.provisional:
            trim = LearnedTrim(self._trim_deg(), tuple(state.readings))
            state.writes.append(Write(self._journal.time_s, self._store.write(TRIM, trim)))

    def _trim_deg(self) -> Offsets:
        first, second, third = map(degrees, self._state.offsets)
        return first, second, third

    def _move(self, offsets: Offsets, latency_s: float) -> None:
        state, adjustment = self._state, self._controller.adjustment
        furthest = max(abs(new - old) for new, old in zip(offsets, state.offsets, strict=True))
        ramp_s = degrees(furthest) / self._settings.trim_rate_deg_s
        state.offsets, state.from_s = (
            offsets,
            self._journal.time_s + latency_s + ramp_s + _SETTLING_S,
        )
        adjustment.offsets, adjustment.sets_trim = list(offsets), True
