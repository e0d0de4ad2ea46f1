"""A feature's part on the running turbine: the class `Online` in its `online.py`."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, ClassVar, Generic, TypeVar

from pycore.config.schema import Setup
from pycore.feature.base import Feature
from pycore.feature.ice_status import IceStatus
from pycore.feature.journal import Journal
from pycore.feature.learned import LearnedStore, Part
from pycore.feature.plant import Plant
from pycore.feature.sensor_errors import EXACT, SensorErrors
from pycore.logs.log import Log
from pycore.step.controller import Controller

S = TypeVar("S")


@dataclass
class Context:
    """All features share one. `individual_pitch` is whether the host takes a demand per blade.

    The ice monitor puts its own answer in place of `ice_status`, and the calibration its own in
    place of `sensor_errors`.
    """

    plant: Plant
    controller: Controller
    journal: Journal
    store: LearnedStore
    individual_pitch: bool
    ice_status: Callable[[], IceStatus] = IceStatus
    sensor_errors: Callable[[], SensorErrors] = lambda: EXACT


class OnlinePart(Feature, Generic[S]):
    """`State` is all that it remembers between windows, and so its part of a checkpoint.

    Each field of `State` needs a default. `learned` are its parts of the learned state.
    """

    State: type[S]
    learned: ClassVar[tuple[Part[Any], ...]] = ()

    def __init__(self, context: Context, state: S) -> None:
        self._context, self._state = context, state
        self._setup, self._controller = context.plant.setup, context.controller
        self._journal, self._store = context.journal, context.store

    @classmethod
    def first_state(cls, setup: Setup, journal: Journal, store: LearnedStore) -> S:
        """At a fresh start, before the step is built."""
        return cls.State()

    @classmethod
    def step_arguments(cls, state: S) -> dict[str, Any]:
        """What the step's assembly needs from this feature, by keyword."""
        return {}

    def _is_another_turbine(self, window: Log) -> bool:
        """The host's two speeds have never fitted the gear ratio, and its azimuth does not."""
        sensors = self._controller.sensors
        if sensors.agreed or not sensors.disputed:
            return False
        # Here, since it is rare, and the library should load quickly.
        from pycore.feature.turbine_check.checks import shows_gear_ratio

        if shows_gear_ratio(window, self._setup):
            return False
        self._journal.say_once(
            "another turbine",
            f"Ice and imbalance are not judged, since this is not the {self._setup.turbine.name}; "
            "give its own description as `turbine`.",
        )
        return True

    @property
    def _results(self) -> dict[str, Any]:
        results: dict[str, Any] = self._journal.findings.results.get(self.name, {})
        return results

    def _publish(self, **more: object) -> None:
        """Add to what it has published."""
        self._journal.publish(self.name, self._results | more)

    def state(self) -> S:
        return self._state
