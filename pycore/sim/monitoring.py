"""Runs the controller's monitors over a recording."""

from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

import numpy as np

from pycore.errors import PydisconError
from pycore.imbalance.estimate import NoEstimateError, estimate
from pycore.imbalance.signature import Signatures
from pycore.imbalance.verdict import Verdict, judge, less_baseline
from pycore.inflow.means import mean_of, ten_minute_means
from pycore.logs.log import Log
from pycore.logs.revolutions import Revolutions
from pycore.runtime.assembly import make_monitors
from pycore.runtime.balancing import tolerance_of
from pycore.runtime.config import Setup
from pycore.runtime.inflow_watch import OUT_OF_RANGE, why_no_inflow
from pycore.step.harmonics import RECORDS
from pycore.step.records import Record
from pycore.turbine.performance import tabulate

# A simulation starts undeflected, and its tower rings for a while.
_START_UP_S = 20.0
_LEAST_SAMPLES_A_TURN = 12
_CHUNK_ROWS = 50_000


class Replay:
    def __init__(self, setup: Setup) -> None:
        self._setup = setup
        self._performance = tabulate(setup.turbine, setup.config.ratings)
        self._signatures = Signatures(setup.turbine, self._performance)

    def revolutions(self, log: Log, density_kg_m3: float = 0.0) -> Revolutions:
        """Through the same compiled blocks as on the turbine."""
        log.require("azimuth", "generator_speed", "generator_torque", "pitch_1")
        signals = {f"pitch_{n}": log["pitch_1"] for n in (2, 3)} | dict(log.signals)
        turn_s = 2 * np.pi * self._performance.gear_ratio / self._setup.config.ratings.speed_rad_s
        if log.step_s > turn_s / _LEAST_SAMPLES_A_TURN:
            raise PydisconError(
                f"{log.source} has a sample rate of {1 / log.step_s:.3g} Hz, too low to follow "
                f"the rotor; record at {_LEAST_SAMPLES_A_TURN / turn_s:.1f} Hz or more."
            )
        width = max(RECORDS)
        monitors = make_monitors(self._setup, self._performance, width, float(np.ptp(log.time)))
        for first in range(0, len(log.time), _CHUNK_ROWS):
            rows = slice(first, first + _CHUNK_ROWS)
            records = np.zeros((len(log.time[rows]), width), np.float32)
            records[:, Record.AIR_DENSITY.at] = density_kg_m3
            for record in (Record.AZIMUTH, *RECORDS):
                if (name := record.name.lower()) in signals:
                    records[:, record.at] = signals[name][rows]
            monitors.play(records, log.time[first], log.step_s)
        found = Revolutions(monitors.rows[: monitors.count])
        return found.where(np.abs(found["time"] - found["period"]) >= _START_UP_S)

    def report(self, log: Log, baselines: Sequence[Log] = ()) -> dict[str, Any]:
        revolutions = self.revolutions(log)
        return {
            "imbalance": asdict(self._imbalance(revolutions, baselines)),
            "inflow": self._inflow(revolutions),
        }

    def _imbalance(self, revolutions: Revolutions, baselines: Sequence[Log]) -> Verdict:
        if not self._setup.config.imbalance.enabled:
            return Verdict("unknown", "`imbalance.enabled` is false")
        healthy = []
        for log in baselines:
            try:
                healthy.append(estimate(self.revolutions(log), self._signatures))
            except NoEstimateError as reason:
                raise PydisconError(f"{log.source} is no baseline: {reason}.") from None
        try:
            found = estimate(revolutions, self._signatures)
        except NoEstimateError as reason:
            return Verdict("unknown", str(reason))
        return judge(less_baseline(found, healthy), tolerance_of(self._setup.config))

    def _inflow(self, revolutions: Revolutions) -> dict[str, Any]:
        if reason := why_no_inflow(self._setup, revolutions):
            return {"in_range": False, "reason": reason, "ten_minute_means": []}
        whole = mean_of(revolutions)
        return asdict(whole) | {
            "reason": "" if whole.in_range else OUT_OF_RANGE,
            "ten_minute_means": list(map(asdict, ten_minute_means(revolutions))),
        }
