"""The rotor's balance over a recording."""

from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

from pycore.feature.learned import Learned
from pycore.feature.offline import NoBaselineError, OfflinePart, Recording
from pycore.imbalance.online import tolerance_of
from pycore.imbalance.verdict import Verdict, beside_ice, judge, less_baseline
from pycore.turbine.asymmetry.estimate import Estimate, NoEstimateError, estimate


class Offline(OfflinePart):
    def learn(self, recording: Recording) -> Estimate:
        try:
            return estimate(recording.turns, self._plant.signatures)
        except NoEstimateError as reason:
            raise NoBaselineError(str(reason)) from None

    def unknown(self, reason: str) -> dict[str, Any]:
        return asdict(Verdict("unknown", reason))

    def analyse(
        self, recording: Recording, baselines: Sequence[Estimate], learned: Learned
    ) -> dict[str, Any]:
        if not self._setup.config.imbalance.enabled:
            return asdict(Verdict("unknown", "`imbalance.enabled` is false"))
        try:
            found = estimate(recording.turns, self._plant.signatures)
        except NoEstimateError as reason:
            return asdict(Verdict("unknown", str(reason)))
        verdict = judge(less_baseline(found, baselines), tolerance_of(self._setup.config))
        return asdict(beside_ice(verdict, recording.ice_status.mimic_rad))
