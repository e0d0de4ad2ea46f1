"""The wind observer's means over a recording."""

from collections.abc import Sequence
from dataclasses import asdict, fields, replace
from typing import Any

from pycore.feature.afloat import logged_tilt_rad
from pycore.feature.learned import Learned
from pycore.feature.offline import OfflinePart, Recording
from pycore.inflow.errors import Mismatch
from pycore.inflow.means import InflowMean, mean_of, ten_minute_means
from pycore.inflow.online import why_no_inflow, why_not_trusted


class Offline(OfflinePart):
    def unknown(self, reason: str) -> dict[str, Any]:
        blank = dict.fromkeys(field.name for field in fields(InflowMean))
        return blank | {"in_range": False, "reason": reason, "ten_minute_means": []}

    def analyse(
        self, recording: Recording, baselines: Sequence[Any], learned: Learned
    ) -> dict[str, Any]:
        fault = recording.sensor_errors.gauge_fault
        if reason := why_no_inflow(self._setup, recording.turns) or fault:
            return {"in_range": False, "reason": reason, "ten_minute_means": []}
        assert self._setup.inflow_model is not None
        given = (
            recording.turns,
            self._setup.inflow_model,
            recording.sensor_errors,
            Mismatch.of(self._setup, logged_tilt_rad(recording.log)),
        )
        whole = mean_of(*given)
        reason, means = why_not_trusted(whole, recording.sensor_errors), ten_minute_means(*given)
        if recording.ice_status.suspected:
            reason = "ice on the blades reads as upflow and yaw"
            whole, *means = (replace(mean, in_range=False) for mean in (whole, *means))
        return asdict(whole) | {"reason": reason, "ten_minute_means": list(map(asdict, means))}
