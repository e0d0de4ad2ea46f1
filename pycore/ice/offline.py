"""The ice monitor over a recording."""

from collections.abc import Iterator, Sequence
from dataclasses import asdict
from itertools import chain, pairwise
from typing import Any

import numpy as np

from pycore.feature.learned import Learned
from pycore.feature.offline import NoBaselineError, OfflinePart, Recording
from pycore.feature.plant import Plant
from pycore.feature.trend import Judged
from pycore.ice.detection.baseline import learn
from pycore.ice.detection.evidence import Evidence, Examiner
from pycore.ice.detection.monitor import Assessment, MonitorState
from pycore.ice.online import BASELINE, history_entry, make_monitor


class Offline(OfflinePart):
    def __init__(self, plant: Plant) -> None:
        super().__init__(plant)
        self._examiner = Examiner(plant)

    def learn(self, recording: Recording) -> list[Evidence]:
        log = recording.log
        count = max(round(np.ptp(log.time) / self._setup.config.ice.measure_s), 1)
        edges = np.linspace(log.time[0], log.time[-1], count + 1)
        found, sensors = [], recording.sensor_errors
        for start_s, end_s in pairwise(edges):
            turns, rows = recording.between(start_s, end_s)
            shaken = self._examiner.accelerations(log.between(start_s, end_s))
            found.append(self._examiner.examine(turns, rows, log.step_s, sensors, shaken))
        if not any(evidence.indicators for evidence in found):
            raise NoBaselineError
        return found

    def unknown(self, reason: str) -> dict[str, Any]:
        return asdict(Assessment("unknown", reason)) | {"history": []}

    def analyse(
        self, recording: Recording, baselines: Sequence[list[Evidence]], learned: Learned
    ) -> dict[str, Any]:
        """Window by window, as on the turbine. The verdict is that at the log's end."""
        config, log = self._setup.config, recording.log
        if not config.ice.enabled:
            return asdict(Assessment("unknown", "`ice.enabled` is false")) | {"history": []}
        state = MonitorState(learned[BASELINE])
        for evidence in chain(*baselines):
            learn(state.baseline, evidence)
        monitor = make_monitor(self._setup, self._examiner, state)
        first_s, last_s = float(log.time[0]), float(log.time[-1])
        temperature, found = log.optional("temperature"), []
        starts_s = np.arange(first_s, last_s - 0.5 * log.step_s, config.analysis.window_s)
        ends_s = np.minimum(starts_s + config.analysis.window_s, last_s)
        warmth_c: list[float | None] = [None] * len(ends_s)
        if temperature is not None:
            warmth_c = np.interp(ends_s, log.time, temperature).tolist()

        def assess(time_s: float) -> None:
            found.append(monitor.assess(time_s, log.step_s, recording.sensor_errors))
            recording.ice_history.append((time_s - config.ice.measure_s, time_s, state.ice_status))

        for start_s, end_s, now_c in zip(starts_s.tolist(), ends_s.tolist(), warmth_c, strict=True):
            turns, rows = recording.between(start_s, end_s)
            shaken = self._examiner.accelerations(log.between(start_s, end_s))
            if monitor.add(turns, rows, end_s - start_s, now_c, shaken):
                assess(end_s)
        if not found or state.gathered_s > 0.2 * config.ice.measure_s:
            assess(last_s)
        recording.ice_status = state.ice_status
        history = [history_entry(one) | {"reason": one.reason} for one in found]
        return asdict(found[-1]) | {"history": history}

    def by_period(
        self,
        recording: Recording,
        whole: dict[str, Any],
        baselines: Sequence[Any],
        learned: Learned,
    ) -> Iterator[Judged]:
        """Each assessment stands for the time since the one before."""
        first_s, last_s = recording.log.time[[0, -1]].tolist()
        history = whole["history"] or [whole]
        # The first has half a measurement and no persistence, and the second takes it in.
        if history[1:] and history[1]["verdict"] != "unknown":
            history = history[1:]
        edges_s = [first_s, *(one["time_s"] for one in history[:-1]), last_s]
        return map(Judged, edges_s, edges_s[1:], history)
