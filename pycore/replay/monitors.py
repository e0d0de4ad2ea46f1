"""Runs the controller's monitors over a recording."""

from bisect import bisect_right
from collections.abc import Iterable, Sequence
from copy import deepcopy
from dataclasses import asdict
from operator import itemgetter
from typing import Any, NamedTuple

import numpy as np

from pycore.arrays import Floats
from pycore.config.schema import Setup
from pycore.errors import PydisconError
from pycore.ice import online as icing
from pycore.ice.detection.baseline import Baseline, learn
from pycore.ice.detection.monitor import Assessment, MonitorState
from pycore.imbalance.estimate import Estimate, NoEstimateError, estimate
from pycore.imbalance.online import tolerance_of
from pycore.imbalance.signature import Signatures
from pycore.imbalance.verdict import Verdict, beside_ice, judge, less_baseline
from pycore.inflow.means import mean_of, ten_minute_means
from pycore.inflow.online import OUT_OF_RANGE, why_no_inflow
from pycore.logs.log import Log
from pycore.logs.revolutions import Revolutions
from pycore.runtime.assembly import make_monitors
from pycore.signals import DEMODULATED
from pycore.step.host.records import Record
from pycore.turbine.performance import tabulate

_LEAST_SAMPLES_A_TURN = 12
_CHUNK_ROWS = 50_000
_RECORDS = [Record[name.upper()] for name in DEMODULATED]


class Played(NamedTuple):
    """What the step's monitors wrote."""

    turns: Revolutions
    vibration: Floats

    def between(self, start_s: float, end_s: float) -> "Played":
        # NumPy's search would copy the whole column of times at every call.
        turns, rows = (
            part[slice(*(bisect_right(part, at, key=itemgetter(0)) for at in (start_s, end_s)))]
            for part in (self.turns.rows, self.vibration)
        )
        return Played(Revolutions(turns), rows)


class Healthy(NamedTuple):
    """What is known of the turbine without faults."""

    ice: Baseline
    imbalance: list[Estimate]


class Replay:
    """`learned` is the running controller's ice baseline, used if no healthy log is given."""

    def __init__(self, setup: Setup, learned: Baseline | None = None) -> None:
        self._setup, self._learned = setup, learned or {}
        self._performance = tabulate(setup.turbine, setup.config.ratings)
        self._signatures = Signatures(setup.turbine, self._performance)
        self.examiner = icing.make_examiner(setup, self._performance, self._signatures)

    def revolutions(self, log: Log, density_kg_m3: float = 0.0) -> Revolutions:
        return self._play(log, density_kg_m3).turns

    def report(self, log: Log, baselines: Sequence[Log] = ()) -> dict[str, Any]:
        return self.against(log, self.learn(baselines))

    def learn(self, logs: Iterable[Log]) -> Healthy:
        baseline: Baseline = {}
        each = [self._learn_from(log, baseline) for log in logs]
        return Healthy(baseline if each else self._learned, [one for some in each for one in some])

    def against(self, log: Log, healthy: Healthy) -> dict[str, Any]:
        played = self._play(log)
        state = MonitorState(deepcopy(healthy.ice))
        ice = self._ice(log, played, state)
        imbalance = self._imbalance(played.turns, healthy.imbalance)
        return {
            "imbalance": asdict(beside_ice(imbalance, state.cover.mimic_rad)),
            "ice": ice,
            "inflow": self._inflow(played.turns),
        }

    def _play(self, log: Log, density_kg_m3: float = 0.0) -> Played:
        """Through the same compiled blocks as on the turbine."""
        log.require("azimuth", "generator_speed", "generator_torque", "pitch_1")
        signals = dict.fromkeys(("pitch_2", "pitch_3"), log["pitch_1"]) | dict(log.signals)
        turn_s = 2 * np.pi * self._performance.gear_ratio / self._setup.config.ratings.speed_rad_s
        if log.step_s > turn_s / _LEAST_SAMPLES_A_TURN:
            raise PydisconError(
                f"{log.source} has a sample rate of {1 / log.step_s:.3g} Hz, too low to follow "
                f"the rotor; record at {_LEAST_SAMPLES_A_TURN / turn_s:.1f} Hz or more."
            )
        width = max(_RECORDS)
        monitors = make_monitors(self._setup, self._performance, width, float(np.ptp(log.time)))
        for first in range(0, len(log.time), _CHUNK_ROWS):
            rows = slice(first, first + _CHUNK_ROWS)
            records = np.zeros((len(log.time[rows]), width), np.float32)
            records[:, Record.AIR_DENSITY.at] = density_kg_m3
            for record in (Record.AZIMUTH, *_RECORDS):
                if (name := record.name.lower()) in signals:
                    records[:, record.at] = signals[name][rows]
            monitors.play(records, log.time[first], log.step_s)
        turns = Revolutions(monitors.rows[: monitors.count])
        vibration = monitors.vibration.rows[: monitors.vibration.count]
        return Played(
            turns.where(np.abs(turns["time"] - turns["period"]) >= icing.START_UP_S),
            vibration[np.abs(vibration[:, 0]) >= icing.START_UP_S],
        )

    def _learn_from(self, log: Log, baseline: Baseline) -> list[Estimate]:
        """Add to the ice `baseline`, and return what the log shows of imbalance, if anything."""
        played, taught = self._play(log), False
        parts = max(round(np.ptp(log.time) / self._setup.config.ice.measure_s), 1)
        edges = np.linspace(log.time[0], log.time[-1], parts + 1)
        for part in map(played.between, edges[:-1], edges[1:]):
            evidence = self.examiner.examine(*part, log.step_s)
            learn(baseline, evidence)
            taught |= bool(evidence.signs)
        try:
            return [estimate(played.turns, self._signatures)]
        except NoEstimateError as reason:
            if not taught:
                raise PydisconError(f"{log.source} is no baseline: {reason}.") from None
            return []

    def _imbalance(self, revolutions: Revolutions, healthy: Sequence[Estimate]) -> Verdict:
        if not self._setup.config.imbalance.enabled:
            return Verdict("unknown", "`imbalance.enabled` is false")
        try:
            found = estimate(revolutions, self._signatures)
        except NoEstimateError as reason:
            return Verdict("unknown", str(reason))
        return judge(less_baseline(found, healthy), tolerance_of(self._setup.config))

    def _ice(self, log: Log, played: Played, state: MonitorState) -> dict[str, Any]:
        """Window by window, as on the turbine. The verdict is that at the log's end."""
        config = self._setup.config
        if not config.ice.enabled:
            return asdict(Assessment("unknown", "`ice.enabled` is false")) | {"history": []}
        monitor = icing.make_monitor(self._setup, self.examiner, state)
        first_s, last_s, window_s = (
            float(log.time[0]),
            float(log.time[-1]),
            config.analysis.window_s,
        )
        temperature, found = log.optional("temperature"), []
        starts_s = np.arange(first_s, last_s - 0.5 * log.step_s, window_s)
        ends_s = np.minimum(starts_s + window_s, last_s)
        warmth_c: list[float | None] = [None] * len(ends_s)
        if temperature is not None:
            warmth_c = np.interp(ends_s, log.time, temperature).tolist()
        for start_s, end_s, now_c in zip(starts_s.tolist(), ends_s.tolist(), warmth_c, strict=True):
            if monitor.add(*played.between(start_s, end_s), end_s - start_s, now_c):
                found.append(monitor.assess(end_s, log.step_s))
        if not found or monitor.state.gathered_s > 0.2 * config.ice.measure_s:
            found.append(monitor.assess(last_s, log.step_s))
        return asdict(found[-1]) | {"history": list(map(icing.brief, found))}

    def _inflow(self, revolutions: Revolutions) -> dict[str, Any]:
        if reason := why_no_inflow(self._setup, revolutions):
            return {"in_range": False, "reason": reason, "ten_minute_means": []}
        whole = mean_of(revolutions)
        return asdict(whole) | {
            "reason": "" if whole.in_range else OUT_OF_RANGE,
            "ten_minute_means": list(map(asdict, ten_minute_means(revolutions))),
        }
