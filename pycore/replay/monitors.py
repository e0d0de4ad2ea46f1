"""Runs the features over a recording."""

from collections.abc import Iterable, Sequence
from dataclasses import asdict
from typing import Any, NamedTuple

import numpy as np

from pycore.calibration.offline import Inspection
from pycore.calibration.online import SURVEYS
from pycore.calibration.result import SIMULATED, Calibration
from pycore.calibration.survey import Survey
from pycore.config.schema import Setup
from pycore.errors import PydisconError
from pycore.feature.afloat import as_supported
from pycore.feature.base import START_UP_S
from pycore.feature.journal import Findings, Journal
from pycore.feature.learned import Learned
from pycore.feature.offline import NoBaselineError, Recording
from pycore.feature.plant import Plant
from pycore.feature.trend import Judged
from pycore.feature.turbine_check.checks import TurbineCheck, check_turbine
from pycore.feature.vibration import VibrationRows
from pycore.logs.log import Log
from pycore.logs.revolutions import Revolutions
from pycore.replay.completion import LEAST_SAMPLES_A_TURN, completed, without_coarse
from pycore.runtime.assembly.controller import make_monitors
from pycore.runtime.features import FEATURES, learned_store, offline_parts
from pycore.signals import DEMODULATED
from pycore.step.common.rows import filled
from pycore.step.host.records import Record
from pycore.step.monitors.playback import play

Periods = dict[str, Iterable[Judged]]

NEEDED = "azimuth", "generator_speed", "generator_torque", "pitch_1"
_CHUNK_ROWS = 50_000
_RECORDS = [Record[name.upper()] for name in DEMODULATED]


class Healthy(NamedTuple):
    """What is known of the turbine without faults: from healthy logs by feature, or as learned.

    `surveys` are what the healthy logs show of the sensors.
    """

    baselines: dict[str, list[Any]]
    learned: Learned = Learned()
    surveys: Sequence[Survey] = ()


def as_learned(setup: Setup) -> tuple[Healthy, str]:
    """What the running controller has stored, and any trouble with its file."""
    journal = Journal(None, Findings(), 0.0)
    return Healthy({}, learned_store(setup, journal).read()), journal.flush()


def replayed(log: Log, setup: Setup, healthy: Healthy) -> dict[str, Any]:
    """As plain data, which a worker can send back."""
    return Replay(setup).against(log, healthy)


class Replay:
    def __init__(self, setup: Setup) -> None:
        self.plant = Plant(setup)
        self._parts = {name: kind(self.plant) for name, kind in offline_parts().items()}

    def revolutions(self, log: Log, density_kg_m3: float = 0.0) -> Revolutions:
        return self.play(log, density_kg_m3).turns

    def report(self, log: Log, baselines: Sequence[Log] = ()) -> dict[str, Any]:
        return self.against(log, self.learn(baselines))

    def learn(self, logs: Iterable[Log]) -> Healthy:
        """Each log must teach at least one feature something."""
        baselines: dict[str, list[Any]] = {}
        setup, whole = self.plant.setup, list(map(self._whole, logs))
        for log in whole:
            if (turbine := self.check(log)).matches is False:
                raise PydisconError(f"{log.source} is no baseline: {turbine.reason}.")
        inspections = [Inspection(log, setup) for log in whole]
        surveys = [survey for one in inspections if (survey := one.as_healthy())]
        for one in inspections:
            recording, reasons = self._play(*one.calibrated(surveys, ageing=False)), []
            for name, part in self._parts.items():
                try:
                    baselines.setdefault(name, []).append(part.learn(recording))
                except NoBaselineError as reason:
                    reasons.append(str(reason))
            # A simulator's idling has nothing to teach, but is no mistake.
            if len(reasons) == len(self._parts) and not one.has_points:
                fault = one.survey.fault if one.survey and not one.exact else ""
                why = "; ".join(filter(None, [fault, *reasons]))
                raise PydisconError(f"{one.log.source} is no baseline: {why}.")
        return Healthy(baselines, surveys=surveys)

    def against(self, log: Log, healthy: Healthy) -> dict[str, Any]:
        """The check of the turbine, and each feature's result by its name."""
        return self.by_period(log, healthy)[0]

    def by_period(self, log: Log, healthy: Healthy) -> tuple[dict[str, Any], Periods]:
        """Those results, and each feature's periods, which are worked out as they are taken."""
        if (setup := as_supported(self.plant.setup, log)) is not self.plant.setup:
            return Replay(setup).by_period(log, healthy)
        periods: Periods = {}
        if (turbine := self.check(log)).matches is False:
            results = {name: part.unknown(turbine.reason) for name, part in self._parts.items()}
            results["calibration"] = {"verdict": "unknown", "reason": turbine.reason}
        else:
            results, periods = self._analysed(log, healthy)
        for name in results.keys() - periods.keys():
            periods[name] = [Judged(float(log.time[0]), float(log.time[-1]), results[name])]
        ordered = {name: results[name] for name in FEATURES if name in results}
        return ordered | {"turbine": asdict(turbine)}, periods

    def check(self, log: Log) -> TurbineCheck:
        return check_turbine(completed(log, self.plant.setup), self.plant)

    def _analysed(self, log: Log, healthy: Healthy) -> tuple[dict[str, Any], Periods]:
        surveys, ageing = healthy.surveys or healthy.learned[SURVEYS], not healthy.surveys
        log, calibration = Inspection(self._whole(log), self.plant.setup).calibrated(
            surveys, ageing
        )
        recording = self._play(log, calibration)
        results = {"calibration": calibration.summary}
        periods: Periods = {}
        for name, part in self._parts.items():
            known = healthy.baselines.get(name, ()), healthy.learned
            results[name] = part.analyse(recording, *known)
            periods[name] = part.by_period(recording, results[name], *known)
        return results, periods

    def play(self, log: Log, density_kg_m3: float = 0.0) -> Recording:
        """With the sensors taken as they are."""
        return self._play(self._whole(log), SIMULATED, density_kg_m3)

    def _whole(self, log: Log) -> Log:
        setup = self.plant.setup
        log = completed(without_coarse(log, setup), setup)
        log.require(*NEEDED)
        turn_s = setup.rated_turn_s
        if log.step_s > turn_s / LEAST_SAMPLES_A_TURN:
            raise PydisconError(
                f"{log.source} has a sample rate of {1 / log.step_s:.3g} Hz, too low to follow "
                f"the rotor; record at {LEAST_SAMPLES_A_TURN / turn_s:.1f} Hz or more."
            )
        return log

    def _play(self, log: Log, calibration: Calibration, density_kg_m3: float = 0.0) -> Recording:
        """Through the same compiled blocks as on the turbine."""
        signals = dict.fromkeys(("pitch_2", "pitch_3"), log["pitch_1"]) | dict(log.signals)
        plant, width, longest_s = self.plant, max(_RECORDS), float(np.ptp(log.time))
        monitors = make_monitors(
            plant.setup, plant.performance, width, longest_s, calibration.correction
        )
        for first in range(0, len(log.time), _CHUNK_ROWS):
            rows = slice(first, first + _CHUNK_ROWS)
            records = np.zeros((len(log.time[rows]), width), np.float32)
            records[:, Record.AIR_DENSITY.at] = density_kg_m3
            for record in (Record.AZIMUTH, *_RECORDS):
                if (name := record.name.lower()) in signals:
                    records[:, record.at] = signals[name][rows]
            play(monitors, records, log.time[first], log.step_s)
        turns = Revolutions(filled(monitors.rows))
        vibration = VibrationRows(filled(monitors.vibration.rows))
        return Recording(
            log,
            turns.where(np.abs(turns["time"] - turns["period"]) >= START_UP_S),
            vibration.where(np.abs(vibration["time"]) >= START_UP_S),
            sensor_errors=calibration.errors,
        )
