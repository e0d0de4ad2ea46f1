"""A feature's part in `discon replay`: the class `Offline` in its `offline.py`."""

from abc import ABC, abstractmethod
from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from pycore.feature.ice_status import IceStatus
from pycore.feature.learned import Learned
from pycore.feature.plant import Plant
from pycore.feature.sensor_errors import EXACT, SensorErrors
from pycore.feature.vibration import VibrationRows
from pycore.logs.log import Log
from pycore.logs.revolutions import Revolutions


@dataclass
class Recording:
    """A log, and what the step's monitors made of it. The features get it one after another.

    The calibration gives `sensor_errors`, and the ice monitor sets `ice_status` to that at the
    log's end.
    """

    log: Log
    turns: Revolutions
    vibration: VibrationRows
    ice_status: IceStatus = field(default_factory=IceStatus)
    sensor_errors: SensorErrors = EXACT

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
