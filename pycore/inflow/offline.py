"""The wind observer's means over a recording."""

from collections.abc import Sequence
from dataclasses import asdict, fields
from typing import Any

from pycore.feature.learned import Learned
from pycore.feature.offline import OfflinePart, Recording
from pycore.inflow.means import InflowMean, mean_of, ten_minute_means
from pycore.inflow.online import OUT_OF_RANGE, why_no_inflow


class Offline(OfflinePart):
    def unknown(self, reason: str) -> dict[str, Any]:
        blank = dict.fromkeys(field.name for field in fields(InflowMean))
        return blank | {"in_range": False, "reason": reason, "ten_minute_means": []}

    def analyse(
        self, recording: Recording, baselines: Sequence[Any], learned: Learned
    ) -> dict[str, Any]:
        if reason := why_no_inflow(self._setup, recording.turns):
            return {"in_range": False, "reason": reason, "ten_minute_means": []}
        whole = mean_of(recording.turns)
        return asdict(whole) | {
            "reason": "" if whole.in_range else OUT_OF_RANGE,
            "ten_minute_means": list(map(asdict, ten_minute_means(recording.turns))),
        }
