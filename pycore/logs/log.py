"""Evenly sampled signals in SI units, from a file or from the running controller."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import datetime

import numpy as np

from pycore.arrays import Floats, Indices, Mask
from pycore.errors import PydisconError
from pycore.logs.channels import READ_CHANNELS

# Samples missing for longer than this are a gap, and are not bridged.
LONGEST_BRIDGE_S = 0.25


@dataclass(frozen=True)
class Log:
    """`unusable` gives, for a channel that the file has, why it could not be read.

    A long log's `signals` are in single precision; `log[name]` is always in double.
    `own_steps_s` are those of signals that were logged more slowly than the rest, and interpolated.
    With `gauges_in_blade_frame`, the root moments were turned by the measured pitch from
    `root_flap_N` and `root_edge_N`, which are also there. `computed` signals come from others by
    the turbine's description, and so are no check of it. `advice` is for a signal that is missing.
    `origins` are the date and time at which `time` is zero, by each order of year, month and day
    that the file's stamps allow.
    """

    source: str
    step_s: float
    signals: Mapping[str, Floats]
    unusable: Mapping[str, str] = field(default_factory=dict)
    own_steps_s: Mapping[str, float] = field(default_factory=dict)
    gauges_in_blade_frame: bool = False
    computed: frozenset[str] = frozenset()
    advice: str = ""
    origins: Mapping[str, datetime] = field(default_factory=dict)

    @property
    def time(self) -> Floats:
        return self.signals["time"]

    @property
    def names(self) -> set[str]:
        """Of the signals that the file has, usable or not."""
        return {*self.signals, *self.unusable}

    def sample_step_s(self, name: str) -> float:
        """The time between the signal's true samples."""
        return max(self.own_steps_s.get(name, 0.0), self.step_s)

    def has(self, name: str) -> bool:
        """Hosts leave at zero what they do not measure."""
        return name in self.signals and bool(np.any(np.abs(self.signals[name]) > 0))

    def __getitem__(self, name: str) -> Floats:
        """The signal, with short drop-outs bridged. Its absence or a gap is an error."""
        if name not in self.signals:
            raise PydisconError(f"{self.source}: {self.why_missing(name)}.")
        values = np.asarray(self.signals[name], dtype=float)
        missing = ~np.isfinite(values)
        if not missing.any():
            return values
        edges = runs_of(missing)
        first, end = edges[np.argmax(edges[:, 1] - edges[:, 0])]
        if (end - first) * self.step_s > LONGEST_BRIDGE_S or missing.all():
            raise PydisconError(
                f"{self.source}: {name} has a gap from {self.time[first]:.2f} s to "
                f"{self.time[end - 1]:.2f} s; use a part of the log without it."
            )
        if name != "azimuth":
            return np.asarray(np.interp(self.time, self.time[~missing], values[~missing]))
        turning = np.interp(self.time, self.time[~missing], np.unwrap(values[~missing]))
        return np.where(missing, turning % (2 * np.pi), values)

    def require(self, *names: str) -> None:
        """Raise for all of these that are absent, or else for the first with a gap."""
        if absent := [name for name in names if name not in self.signals]:
            raise PydisconError(f"{self.source}: {self.why_missing(*absent)}.")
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
        return replace(self, signals=signals)

    def thinned(self, stride: int) -> "Log":
        signals = {name: values[::stride] for name, values in self.signals.items()}
        return replace(self, step_s=self.step_s * stride, signals=signals)

    def why_missing(self, *names: str) -> str:
        reasons = [self.unusable[name] for name in names if name in self.unusable]
        if absent := [name for name in names if name not in self.unusable]:
            reasons.append("; ".join(filter(None, (missing_channels(*absent), self.advice))))
        return ". Also, ".join(dict.fromkeys(reasons))


def runs_of(mask: Mask) -> Indices:
    """For each run of true values: its first row, and the row after its last."""
    return np.flatnonzero(np.diff(mask, prepend=False, append=False)).reshape(-1, 2)


def missing_channels(*names: str) -> str:
    words = listed([name.replace("_", " ") for name in names], "or")
    columns = listed([f"`{READ_CHANNELS[name].column}`" for name in names])
    return (
        f"there is no {words} channel; log {columns}, or name the column{'s' * (len(names) > 1)} "
        f"as {listed([f'`{name}`' for name in names])} in a channel map (--channels)"
    )


def listed(words: list[str], last: str = "and") -> str:
    return f" {last} ".join(filter(None, (", ".join(words[:-1]), words[-1])))
