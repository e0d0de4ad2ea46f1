"""Evenly sampled signals in SI units, from a file or from the running controller."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from pycore.arrays import Floats
from pycore.errors import PydisconError
from pycore.logs.channels import CHANNELS

# Samples missing for longer than this are a gap, and are not bridged.
LONGEST_BRIDGE_S = 0.25


@dataclass(frozen=True)
class Log:
    """`unusable` gives, for a channel that the file has, why it could not be read.

    A long log's `signals` are in single precision; `log[name]` is always in double.
    """

    source: str
    step_s: float
    signals: Mapping[str, Floats]
    unusable: Mapping[str, str] = field(default_factory=dict)

    @property
    def time(self) -> Floats:
        return self.signals["time"]

    def has(self, name: str) -> bool:
        """Hosts leave at zero what they do not measure."""
        return name in self.signals and bool(np.any(np.abs(self.signals[name]) > 0))

    def __getitem__(self, name: str) -> Floats:
        """The signal, with short drop-outs bridged. Its absence or a gap is an error."""
        if name not in self.signals:
            raise PydisconError(f"{self.source}: {self._why_missing(name)}.")
        values = np.asarray(self.signals[name], dtype=float)
        missing = ~np.isfinite(values)
        if not missing.any():
            return values
        edges = np.flatnonzero(np.diff(missing, prepend=False, append=False)).reshape(-1, 2)
        first, end = edges[np.argmax(edges[:, 1] - edges[:, 0])]
        if (end - first) * self.step_s > LONGEST_BRIDGE_S or missing.all():
            raise PydisconError(
                f"{self.source}: {name} has a gap from {self.time[first]:.2f} s to "
                f"{self.time[end - 1]:.2f} s; use a part of the log without it."
            )
        return np.asarray(np.interp(self.time, self.time[~missing], values[~missing]))

    def require(self, *names: str) -> None:
        """Raise for the first of these that is absent or has a gap."""
        for name in names:
            self[name]

    def optional(self, name: str) -> Floats | None:
        """The signal if it is there and whole."""
        try:
            return self[name] if self.has(name) else None
        except PydisconError:
            return None

    def between(self, start_s: float, end_s: float = np.inf) -> "Log":
        rows = slice(*np.searchsorted(self.time, [start_s - 1e-6, end_s + 1e-6]))
        signals = {name: values[rows] for name, values in self.signals.items()}
        return Log(self.source, self.step_s, signals, self.unusable)

    def thinned(self, stride: int) -> "Log":
        signals = {name: values[::stride] for name, values in self.signals.items()}
        return Log(self.source, self.step_s * stride, signals, self.unusable)

    def _why_missing(self, name: str) -> str:
        return self.unusable.get(name) or missing_channel(name)


def missing_channel(name: str) -> str:
    return (
        f"there is no {name.replace('_', ' ')} channel; log `{CHANNELS[name].column}`, or name "
        f"the column as `{name}` in a channel map (--channels)"
    )
