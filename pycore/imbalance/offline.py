"""The rotor's balance over a recording."""

from collections.abc import Sequence
from dataclasses import asdict
from itertools import chain
from typing import Any

from pycore.feature.learned import Learned
from pycore.feature.offline import NoBaselineError, OfflinePart, Recording
from pycore.imbalance.measurement import as_labelled, fused, measure
from pycore.imbalance.online import tolerance_of
from pycore.imbalance.verdict import Verdict, beside_ice, judge, less_baseline
from pycore.turbine.asymmetry.estimate import ROOT_SOURCES, Estimate, NoEstimateError


class Offline(OfflinePart):
    @property
    def period_s(self) -> float:
        return self._setup.config.imbalance.measure_s

    def learn(self, recording: Recording) -> list[Estimate]:
        try:
            return measure(recording.turns, self._plant, recording.sensor_errors)
        except NoEstimateError as reason:
            raise NoBaselineError(str(reason)) from None

    def unknown(self, reason: str) -> dict[str, Any]:
        return asdict(Verdict("unknown", reason))

    def analyse(
        self, recording: Recording, baselines: Sequence[list[Estimate]], learned: Learned
    ) -> dict[str, Any]:
        if not self._setup.config.imbalance.enabled:
            return asdict(Verdict("unknown", "`imbalance.enabled` is false"))
        sensors, healthy = recording.sensor_errors, list(chain(*baselines))
        try:
            each = measure(recording.turns, self._plant, sensors)
        except NoEstimateError as reason:
            return asdict(Verdict("unknown", str(reason)))
        # The calibration has already used what the healthy logs show of real gauges.
        each = [
            one
            if one.pitch.source in ROOT_SOURCES and not sensors.simulated
            else less_baseline(one, healthy)
            for one in each
        ]
        found = as_labelled(fused(each), sensors)
        verdict = judge(found, tolerance_of(self._setup.config), sensors.zero_assumed)
        return asdict(beside_ice(verdict, recording.ice_status.mimic_rad))
