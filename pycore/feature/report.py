"""A feature's words, tables and plots: the class `Report` in its `report.py`."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from typing import Any, ClassVar

from pycore.feature.trend import Quantity
from pycore.logs.log import Log
from pycore.report.page import Scene

Result = Mapping[str, Any]


class ReportPart(ABC):
    """`headings` are those of its columns in the table of many replayed logs.

    With `quantities` it has a trend, under its `title`. `alarms` are the verdicts to act on.
    """

    headings: ClassVar[tuple[str, ...]] = ()
    title: ClassVar[str] = ""
    quantities: ClassVar[tuple[Quantity, ...]] = ()
    alarms: ClassVar[tuple[str, ...]] = ()

    @abstractmethod
    def scene(self, result: Result, log: Log, findings: Mapping[str, Result]) -> Scene | None:
        """Its section of a run's page, from what it published and the controller's own log.

        `findings` holds what every feature published.
        """

    def summary(self, result: Result) -> list[str]:
        """Its lines for one replayed log. A blank line before them is added."""
        return []

    def cells(self, result: Result) -> list[str]:
        """Of one replayed log, under `headings`."""
        return []

    def verdict(self, result: Result) -> str:
        """Of one period of a trend."""
        return str(result["verdict"])
