"""The ice monitor: the same on a running turbine and over a recording."""

from dataclasses import dataclass, field

import numpy as np

from pycore.feature.base import unpack_revolutions
from pycore.feature.ice_status import IceStatus, mimic_rad
from pycore.feature.vibration import VibrationRows, unpack_vibration
from pycore.ice.detection.baseline import Baseline, Residual, learn, residuals
from pycore.ice.detection.decision import (
    Finding,
    Sight,
    Standing,
    Thresholds,
    Verdict,
    find,
    is_quiet,
)
from pycore.ice.detection.evidence import LEAST_RECORD_S, UNEVEN, Evidence, Examiner
from pycore.ice.detection.weighing import Weight, weigh
from pycore.logs.revolutions import Revolutions

# Ice has gone after so much warmth above the icing limit.
_THAW_C_S = 24 * 3600.0
# In air so far above it, a little mass is hardly ice.
_WARM_C = 7.0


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
    """`evidence` gives each indicator's residual and standard error; an unevenness by its size."""

    verdict: Verdict
    reason: str
    time_s: float = 0.0
    mass_kg: list[float] | None = None
    mass_sd_kg: float | None = None
    edge_frequency_hz: list[float] | None = None
    clean_edge_frequency_hz: float | None = None
    evidence: dict[str, dict[str, float]] = field(default_factory=dict)
    baseline_learned: bool = False


@dataclass
class MonitorState:
    """The chunks are rows as the step wrote them. `pending` evidence waits to be learned."""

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
    ) -> bool:
        """Take one window. True if an assessment is due."""
        state, settings = self.state, self._settings
        state.revolutions.append(turns.rows.tobytes())
        state.vibration.append(vibration.rows.tobytes())
        state.gathered_s += length_s
        state.unlearned_s += length_s
        warmth_c = 0.0 if temperature_c is None else temperature_c - settings.icing_below_c
        state.thaw_c_s = state.thaw_c_s + warmth_c * length_s if warmth_c > 0 else 0.0
        state.warm_s = state.warm_s + length_s if warmth_c > _WARM_C else 0.0
        settled = state.quiet and (state.pending or state.learned)  # so by a whole measurement
        share = 1.0 if settled and not settings.urgent else 0.5
        return state.gathered_s >= share * settings.measure_s - 0.5 * length_s

    def assess(self, time_s: float, host_step_s: float) -> Assessment:
        state, limits = self.state, self._settings.thresholds
        evidence = self._examiner.examine(*self._latest(time_s), host_step_s)
        indicators = residuals(state.baseline, evidence, self._examiner.blade.mass_kg)
        weight, learned = weigh(indicators), any(one.learned for one in indicators.values())
        thawed = state.thaw_c_s >= _THAW_C_S
        if surely_clean := self._settings.known_clean or thawed:
            why = "it is too warm for ice" if thawed else "`ice.known_clean` is set"
            finding = Finding("clear", why, Sight.WEIGHT)
        else:
            finding = find(indicators, weight, evidence.wind_m_s, limits, state.standing.verdict)
            if evidence.lacking and finding.verdict in ("clear", "unknown"):
                finding = Finding("unknown", evidence.lacking)
            elif finding.verdict == "warning" and state.warm_s >= LEAST_RECORD_S:
                finding = Finding("unknown", f"{finding.reason}, but in air too warm for new ice")
        state.standing.update(finding, limits.persistence)

        clear = finding.verdict == state.standing.verdict == "clear"
        state.quiet = clear and (surely_clean or is_quiet(indicators, weight, limits))
        self._learn(evidence, surely_clean)
        state.weighed = None
        if weight and state.standing.iced and not state.standing.stale:
            heavy = state.standing.verdict == "stop" or state.standing.sight == Sight.LOSSES
            state.weighed = IceStatus(
                suspected=True,
                heavy=heavy or max(weight.mass_kg) >= limits.stop_kg,
                mimic_rad=mimic_rad(weight.mass_kg, weight.sd_kg, self._examiner.blade.mass_kg),
            )
        return _assessment(state.standing, time_s, evidence, indicators, weight, learned)

    def _latest(self, time_s: float) -> tuple[Revolutions, VibrationRows]:
        state, since_s = self.state, time_s - self._settings.measure_s
        turns = unpack_revolutions(b"".join(state.revolutions))
        rows = unpack_vibration(b"".join(state.vibration))
        turns = Revolutions(turns.rows[np.searchsorted(turns["time"], since_s) :])
        rows = rows.where(slice(np.searchsorted(rows["time"], since_s), None))
        state.revolutions, state.vibration = [turns.rows.tobytes()], [rows.rows.tobytes()]
        state.gathered_s = 0.0
        return turns, rows

    def _learn(self, evidence: Evidence, surely_clean: bool) -> None:
        """Only measurements that do not overlap, and once the next has stayed quiet too."""
        state = self.state
        if not state.quiet:
            state.pending = None
        elif state.unlearned_s > 0.9 * self._settings.measure_s:
            state.unlearned_s = 0.0
            ready, state.pending = (evidence, None) if surely_clean else (state.pending, evidence)
            if ready is not None and ready.indicators:
                learn(state.baseline, ready)
                state.learned += 1


def _assessment(
    standing: Standing,
    time_s: float,
    evidence: Evidence,
    indicators: dict[str, Residual],
    weight: Weight | None,
    learned: bool,
) -> Assessment:
    weight = weight if weight and (weight.mean or standing.iced) else None
    shown = {
        name: {"value": abs(s.value) if name in UNEVEN else s.value.real, "sd": s.sd}
        for name, s in indicators.items()
    }
    return Assessment(
        verdict=standing.verdict,
        reason=standing.reason,
        time_s=time_s,
        mass_kg=weight.mass_kg if weight else None,
        mass_sd_kg=weight.sd_kg if weight else None,
        edge_frequency_hz=evidence.edge_hz,
        clean_edge_frequency_hz=evidence.clean_edge_hz,
        evidence=shown,
        baseline_learned=learned,
    )
