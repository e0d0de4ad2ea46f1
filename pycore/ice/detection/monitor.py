"""The ice monitor: the same on a running turbine and over a recording."""

from dataclasses import dataclass, field

import numpy as np

from pycore.feature.base import unpack_revolutions
from pycore.feature.ice_status import WARM_C, IceStatus, mimic_rad
from pycore.feature.sensor_errors import EXACT, SensorErrors
from pycore.feature.vibration import VibrationRows, unpack_vibration
from pycore.ice.detection.accelerations import (
    NO_ACCELERATIONS,
    Accelerations,
    unpack_accelerations,
)
from pycore.ice.detection.baseline import Baseline, Residual, learn, residuals
from pycore.ice.detection.decision import (
    Circumstances,
    Finding,
    Sight,
    Standing,
    Thresholds,
    Verdict,
    detectable_kg,
    find,
    is_quiet,
)
from pycore.ice.detection.evidence import LEAST_RECORD_S, UNEVEN, Evidence, Examiner
from pycore.ice.detection.weighing import Weight, weigh
from pycore.logs.revolutions import Revolutions

# Ice has gone after so much warmth above the icing limit.
_THAW_C_S = 24 * 3600.0
# An iced rotor's torque understates the wind: by up to this share, and so much more for each share
# of a blade's mass. That bounds the published polars just below rated wind, where it is worst.
_HIDDEN_WIND, _HIDDEN_PER_MASS = 0.04, 5.0


@dataclass(frozen=True)
class Settings:
    """`urgent` if control hangs on the verdict."""

    thresholds: Thresholds
    measure_s: float
    icing_below_c: float
    known_clean: bool
    urgent: bool


@dataclass(frozen=True)
class Assessment:
    """`evidence` gives each indicator's residual and standard error; an unevenness by its size.

    `detectable_kg` is the least mass on a blade that the measurement rules out, if it found none.
    """

    verdict: Verdict
    reason: str
    time_s: float = 0.0
    mass_kg: list[float] | None = None
    mass_sd_kg: float | None = None
    edge_frequency_hz: list[float] | None = None
    clean_edge_frequency_hz: float | None = None
    evidence: dict[str, dict[str, float]] = field(default_factory=dict)
    baseline_learned: bool = False
    detectable_kg: float | None = None
    temperature_c: float | None = None


@dataclass
class MonitorState:
    """The chunks are rows as the step wrote them. `pending` evidence waits to be learned.

    `clear_since_frost` if the blades were found clear, and the air has been too warm to ice since.
    """

    baseline: Baseline = field(default_factory=dict)
    standing: Standing = field(default_factory=Standing)
    revolutions: list[bytes] = field(default_factory=list)
    vibration: list[bytes] = field(default_factory=list)
    gathered_s: float = 0.0
    unlearned_s: float = 0.0
    quiet: bool = False
    learned: int = 0
    pending: Evidence | None = None
    thaw_c_s: float = 0.0
    warm_s: float = 0.0
    weighed: IceStatus | None = None
    accelerations: list[bytes] = field(default_factory=list)
    temperature_c: float | None = None
    clear_since_frost: bool = False

    @property
    def ice_status(self) -> IceStatus:
        if not self.standing.iced:
            return IceStatus()
        return self.weighed or IceStatus(suspected=True, heavy=True)


class IceMonitor:
    """Assesses the last `measure_s` twice in each; once, while all is quiet and not `urgent`."""

    def __init__(self, examiner: Examiner, settings: Settings, state: MonitorState) -> None:
        self._examiner, self._settings, self.state = examiner, settings, state

    def add(
        self,
        turns: Revolutions,
        vibration: VibrationRows,
        length_s: float,
        temperature_c: float | None,
        accelerations: Accelerations = NO_ACCELERATIONS,
    ) -> bool:
        """Take one window. True if an assessment is due."""
        state, settings = self.state, self._settings
        state.revolutions.append(turns.rows.tobytes())
        state.vibration.append(vibration.rows.tobytes())
        if len(accelerations.rows):
            state.accelerations.append(accelerations.rows.tobytes())
        state.gathered_s += length_s
        state.unlearned_s += length_s
        warmth_c = 0.0 if temperature_c is None else temperature_c - settings.icing_below_c
        state.thaw_c_s = state.thaw_c_s + warmth_c * length_s if warmth_c > 0 else 0.0
        state.warm_s = state.warm_s + length_s if warmth_c > WARM_C else 0.0
        state.temperature_c = temperature_c
        state.clear_since_frost &= warmth_c > 0
        settled = state.quiet and (state.pending or state.learned)  # so by a whole measurement
        share = 1.0 if settled and not settings.urgent else 0.5
        return state.gathered_s >= share * settings.measure_s - 0.5 * length_s

    def assess(
        self, time_s: float, host_step_s: float, sensors: SensorErrors = EXACT
    ) -> Assessment:
        state, limits = self.state, self._settings.thresholds
        turns, rows, accelerations = self._latest(time_s, sensors.since_s)
        evidence = self._examiner.examine(turns, rows, host_step_s, sensors, accelerations)
        if time_s - sensors.since_s < LEAST_RECORD_S:
            evidence.lacking = "the sensors have just been recalibrated"
        indicators, weight = self._weigh(state.baseline, evidence)
        thawed = state.thaw_c_s >= _THAW_C_S
        if surely_clean := self._settings.known_clean or thawed:
            why = "it is too warm for ice" if thawed else "`ice.known_clean` is set"
            finding = Finding("clear", why, Sight.WEIGHT)
        else:
            around = self._circumstances(evidence, indicators, weight)
            finding = find(indicators, weight, around, limits, state.standing.verdict)
            if evidence.lacking and finding.verdict in ("clear", "unknown"):
                finding = Finding("unknown", evidence.lacking)
            finding = self._in_this_air(finding)
        state.standing.update(finding, limits.persistence)

        clear = finding.verdict == state.standing.verdict == "clear"
        state.quiet = clear and (surely_clean or is_quiet(indicators, weight, limits))
        state.clear_since_frost |= state.quiet and state.thaw_c_s > 0
        self._learn(evidence, surely_clean)
        state.weighed = None
        if weight and state.standing.iced and not state.standing.stale:
            heavy = state.standing.verdict == "stop" or state.standing.sight == Sight.LOSSES
            state.weighed = IceStatus(
                suspected=True,
                heavy=heavy or max(weight.mass_kg) >= limits.stop_kg,
                mimic_rad=mimic_rad(weight.mass_kg, weight.sd_kg, self._examiner.blade.mass_kg),
            )
        return self._assessment(time_s, evidence, indicators, weight)

    @property
    def _freezing(self) -> bool:
        now_c = self.state.temperature_c
        return now_c is not None and now_c <= self._settings.icing_below_c

    def _weigh(
        self, baseline: Baseline, evidence: Evidence
    ) -> tuple[dict[str, Residual], Weight | None]:
        indicators = residuals(baseline, evidence, self._examiner.blade.mass_kg)
        return indicators, weigh(indicators, evidence.leeway_kg, evidence.modal_mass_sd)

    def _circumstances(
        self, evidence: Evidence, indicators: dict[str, Residual], weight: Weight | None
    ) -> Circumstances:
        new_in_frost = self._freezing and any(one.learned for one in indicators.values())
        imbalance_likely = not (evidence.simulated or new_in_frost)
        if evidence.wind_m_s is None or weight is None:
            return Circumstances(None, imbalance_likely)
        share = max(weight.mass_kg) / self._examiner.blade.mass_kg
        most_m_s = evidence.wind_m_s * (1 + _HIDDEN_WIND + _HIDDEN_PER_MASS * share)
        wind_m_s = evidence.wind_m_s, max(most_m_s, evidence.anemometer_m_s or 0.0)
        return Circumstances(wind_m_s, imbalance_likely)

    def _in_this_air(self, finding: Finding) -> Finding:
        """Ice that was found in the cold may linger, but none forms in warm air."""
        state = self.state
        if state.temperature_c is None or self._freezing or finding.verdict == "clear":
            return finding
        air = f"air of {state.temperature_c:.0f} deg C"
        if finding.verdict == "unknown":
            return finding._replace(reason=f"{finding.reason}; no new ice forms in {air}")
        if state.standing.iced or not (state.warm_s >= LEAST_RECORD_S or state.clear_since_frost):
            return finding._replace(reason=f"{finding.reason}, which may be thawing in {air}")
        advice = "check the sensors, the blades and the description"
        return Finding("unknown", f"{finding.reason}, but {air} is too warm for ice; {advice}")

    def _latest(
        self, time_s: float, calibrated_s: float
    ) -> tuple[Revolutions, VibrationRows, Accelerations]:
        state, since_s = self.state, max(time_s - self._settings.measure_s, calibrated_s)
        turns = unpack_revolutions(b"".join(state.revolutions))
        rows = unpack_vibration(b"".join(state.vibration))
        turns = Revolutions(turns.rows[np.searchsorted(turns["time"], since_s) :])
        rows = rows.where(slice(np.searchsorted(rows["time"], since_s), None))
        shaken = unpack_accelerations(b"".join(state.accelerations)).since(since_s)
        state.revolutions, state.vibration = [turns.rows.tobytes()], [rows.rows.tobytes()]
        state.accelerations = [shaken.rows.tobytes()] if len(shaken.rows) else []
        state.gathered_s = 0.0
        return turns, rows, shaken

    def _learn(self, evidence: Evidence, surely_clean: bool) -> None:
        """Only measurements that do not overlap, and once the next has stayed quiet too."""
        state = self.state
        if not state.quiet:
            state.pending = None
        elif state.unlearned_s > 0.9 * self._settings.measure_s:
            state.unlearned_s = 0.0
            ready, state.pending = (evidence, None) if surely_clean else (state.pending, evidence)
            if ready and ready.indicators and (surely_clean or self._cannot_be_ice(ready)):
                learn(state.baseline, ready)
                state.learned += 1

    def _cannot_be_ice(self, evidence: Evidence) -> bool:
        """Ice that grows slowly is quiet against a baseline that follows it.

        So it must be quiet against the description too, which only a simulation is close enough to.
        """
        if self._freezing or not evidence.simulated:
            return False
        return is_quiet(*self._weigh({}, evidence), self._settings.thresholds)

    def _assessment(
        self,
        time_s: float,
        evidence: Evidence,
        indicators: dict[str, Residual],
        weight: Weight | None,
    ) -> Assessment:
        standing = self.state.standing
        if weight and not weight.mean and not (standing.iced and standing.sight > Sight.LOSSES):
            weight = None  # an unevenness alone is no estimate of the ice
        shown = {
            name: {"value": abs(one.value) if name in UNEVEN else one.value.real, "sd": one.sd}
            for name, one in indicators.items()
        }
        least_kg = None if standing.iced else detectable_kg(weight, self._settings.thresholds)
        return Assessment(
            verdict=standing.verdict,
            reason=standing.reason,
            time_s=time_s,
            mass_kg=weight.mass_kg if weight else None,
            mass_sd_kg=weight.sd_kg if weight else None,
            edge_frequency_hz=evidence.edge_hz,
            clean_edge_frequency_hz=evidence.clean_edge_hz,
            evidence=shown,
            baseline_learned=any(one.learned for one in indicators.values()),
            detectable_kg=least_kg,
            temperature_c=self.state.temperature_c,
        )
