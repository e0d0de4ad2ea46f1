"""What a user's plug-in is written with."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from types import MappingProxyType
from typing import Any

from pycore.arrays import Floats
from pycore.runtime.plugins.signals import Signals


@dataclass(slots=True, kw_only=True)
class Addition:
    """Goes on top of the controller's demands, inside its limits, until the next one replaces it.

    `torque_nm` is on the generator. `pitch_rad` is towards feather: one offset for all blades, or
    three. `channels` gives values for the log, by the names that the plug-in declared.
    """

    torque_nm: float = 0.0
    pitch_rad: float | Sequence[float] | Floats = 0.0
    channels: Mapping[str, float] | None = None


class Plugin:
    """Override `on_window`, `on_step` or both. To keep the last addition, they return None.

    `channels` declares the log's further columns: a unit for each name.
    """

    channels: Mapping[str, str] = MappingProxyType({})

    def on_window(self, signals: Signals[Floats]) -> Addition | None:
        """A window has closed. The addition takes effect `analysis.latency_s` later."""
        return None

    def on_step(self, signals: Signals[float]) -> Addition | None:
        """The addition goes into this step's demands. The host waits, so not in real time."""
        return None

    def state(self) -> Any:
        """What a checkpoint must hold: numbers, text, arrays, and lists and dicts of them."""
        return None

    def restore(self, state: Any) -> None:
        """After the constructor, when a run goes on from a checkpoint. Arrays come as lists."""


def overrides(plugin: Plugin, method: str) -> bool:
    return getattr(type(plugin), method) is not getattr(Plugin, method)
