"""A feature's part in `discon replay`: the class `Offline` in its `offline.py`."""

from abc import ABC, abstractmethod
from bisect import bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import reduce
from itertools import pairwise
from typing import Any

import numpy as np

from pycore.feature.ice_status import IceStatus
from pycore.feature.learned import Learned
from pycore.feature.plant import Plant
from pycore.feature.sensor_errors import EXACT, SensorErrors
from pycore.feature.trend import Judged
from pycore.feature.vibration import VibrationRows
from pycore.logs.log import Log
from pycore.logs.revolutions import Revolutions


@dataclass
class Recording:
    """A log, and what the step's monitors made of it. The features get it one after another.

    The calibration gives `sensor_errors`, and the ice monitor sets `ice_status` to that at the
    log's end. `ice_history` has it for each measurement, with when that began and ended.
    """

    log: Log
    turns: Revolutions
    vibration: VibrationRows
    ice_status: IceStatus = field(default_factory=IceStatus)
    sensor_errors: SensorErrors = EXACT
    ice_history: list[tuple[float, float, IceStatus]] = field(default_factory=list)

    def during(self, start_s: float, end_s: float) -> "Recording":
        """With the worst ice of the measurements that share any of this time."""
        shared = (
            one
            for since_s, until_s, one in self.ice_history
            if since_s + 1 < end_s and start_s + 1 < until_s
        )
        ice = reduce(IceStatus.worst, shared, IceStatus())
        log = self.log.between(start_s, end_s)
        return Recording(log, *self.between(start_s, end_s), ice, self.sensor_errors)

    def between(self, start_s: float, end_s: float) -> tuple[Revolutions, VibrationRows]:
        def span(part: Revolutions | VibrationRows) -> slice:
            # NumPy's search would copy the whole column of times at every call.
            return slice(bisect_right(part["time"], start_s), bisect_right(part["time"], end_s))

        turns = Revolutions(self.turns.rows[span(self.turns)])
        return turns, self.vibration.where(span(self.vibration))


class NoBaselineError(Exception):
    """A healthy log teaches this feature nothing. The text, if any, is the reason."""


class OfflinePart(ABC):
    def __init__(self, plant: Plant) -> None:
        self._plant, self._setup = plant, plant.setup

    def learn(self, recording: Recording) -> Any:
        """What a log of the healthy turbine shows, as data that a worker can be sent."""
        raise NoBaselineError

    def unknown(self, reason: str) -> dict[str, Any]:
        """Its entry in the JSON for a log that it cannot judge, with every key of `analyse`."""
        return {"verdict": "unknown", "reason": reason}

    @abstractmethod
    def analyse(
        self, recording: Recording, baselines: Sequence[Any], learned: Learned
    ) -> dict[str, Any]:
        """The feature's entry in the JSON. `baselines` are what `learn` gave for each healthy log.

        `learned` is the running controller's state; it is blank if there are healthy logs.
        """

    @property
    def period_s(self) -> float:
        """About how much of a recording each period of the trend takes."""
        return 600.0

    def by_period(
        self,
        recording: Recording,
        whole: dict[str, Any],
        baselines: Sequence[Any],
        learned: Learned,
    ) -> Iterator[Judged]:
        """For the trend, from the log's start to its end. `whole` is what `analyse` gave."""
        first_s, last_s = recording.log.time[[0, -1]].tolist()
        count = max(round((last_s - first_s) / self.period_s), 1)
        for start_s, end_s in pairwise(np.linspace(first_s, last_s, count + 1).tolist()):
            part = recording.during(start_s, end_s)
            same = count == 1 and part.ice_status == recording.ice_status
            yield Judged(start_s, end_s, whole if same else self.analyse(part, baselines, learned))
