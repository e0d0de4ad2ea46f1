"""What the session expects of an analysis that runs beside control."""

from collections.abc import Iterator, Mapping

import numpy as np

from pycore.arrays import Floats
from pycore.logs.log import Log
from pycore.logs.revolutions import Revolutions
from pycore.signals import REVOLUTION_COLUMNS
from pycore.step.common.rows import filled
from pycore.step.controller import Controller

# A simulation starts undeflected, and rings for a while.
START_UP_S = 20.0
NEEDS_THREE_BLADES = "it needs three blades, and this rotor has two"


class _Columns(Mapping[str, Floats]):
    """Sliced on demand: most windows are looked at by few analyses, or none."""

    def __init__(self, rows: Floats, column_of: Mapping[str, int]) -> None:
        self._rows, self._column_of = rows, column_of

    def __getitem__(self, name: str) -> Floats:
        return self._rows[:, self._column_of[name]]

    def __iter__(self) -> Iterator[str]:
        return iter(self._column_of)

    def __len__(self) -> int:
        return len(self._column_of)


def window_signals(rows: Floats, step_s: float, column_of: Mapping[str, int]) -> Log:
    """A view of the step's buffer. Whoever keeps a signal must copy it."""
    return Log("the host", step_s, _Columns(rows, column_of))


def revolutions_of(controller: Controller) -> Revolutions:
    """Those of the open window; also a view."""
    return Revolutions(filled(controller.monitors.rows))


def vibration_of(controller: Controller) -> Floats:
    return filled(controller.monitors.vibration.rows)


def unpack_revolutions(content: bytes) -> Revolutions:
    return Revolutions(np.frombuffer(content).reshape(-1, len(REVOLUTION_COLUMNS)))


class Feature:
    """A feature changes control only through the controller's `adjustment`."""

    name: str

    def begin(self) -> None:
        """Before the first step of a fresh start; not after a checkpoint that holds it."""

    def on_window(self, window: Log) -> None:
        """A window has closed."""

    def on_retreat(self) -> None:
        """The step has left a damper setting that oscillated."""

    def abandon(self) -> None:
        """This feature has raised, and will not be called again: leave control safe."""

    def state(self) -> object:
        """What a checkpoint must hold."""
        return None
