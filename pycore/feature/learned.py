"""What the controller has learned about its turbine, kept from one start to the next.

The file holds named parts, each of which belongs to one feature.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from pathlib import Path
from types import NoneType
from typing import Any, ClassVar, Generic, TypeVar

import msgspec

from pycore.config.schema import Setup
from pycore.errors import PydisconError
from pycore.feature.journal import Journal
from pycore.files.documents import Strict, parse_json, validate, write_json

T = TypeVar("T")


@dataclass(frozen=True)
class Part(Generic[T]):
    """`name` is its key in the file, and `kind` its type. `blank` makes it while it is unknown."""

    name: str
    kind: Any
    blank: Callable[[], Any] = NoneType


@dataclass(frozen=True)
class Learned:
    """The file's content as plain data, with any parts that no feature claims."""

    content: dict[str, Any] = field(default_factory=dict)

    def __getitem__(self, part: Part[T]) -> T:
        stored = self.content.get(part.name, part.blank())
        value: T = validate(stored, part.kind, f"the learned `{part.name}`")
        return value


class Identity(Strict, frozen=True):
    """Enough of the description to notice that the file is another turbine's."""

    tip_radius_m: float
    gear_ratio: float
    generator_inertia_kg_m2: float
    shaft_stiffness_nm_rad: float


class _Head(msgspec.Struct, frozen=True):
    VERSION: ClassVar[int] = 1
    format_version: int
    turbine: Identity


class Write(Strict, frozen=True):
    """Of what was measured up to `measured_s`. `before` is what the file held until then."""

    measured_s: float
    before: dict[str, Any]


class LearnedStore:
    """A file that cannot be used costs a message. It is set aside, never overwritten.

    If any of `parts` is invalid, so is the file. A part that is not among them is kept as it is.
    """

    def __init__(self, setup: Setup, journal: Journal, parts: Iterable[Part[Any]]) -> None:
        shaft = setup.turbine.drivetrain
        self._identity = Identity(
            setup.turbine.rotor.tip_radius_m,
            shaft.gear_ratio,
            shaft.generator_inertia_kg_m2,
            shaft.shaft_stiffness_nm_rad,
        )
        self._path = setup.path(setup.config.analysis.state_file)
        self._journal, self._ice_lookback_s = journal, setup.config.ice.measure_s
        fields = [(one.name, one.kind, msgspec.field(default_factory=one.blank)) for one in parts]
        self._format: Any = msgspec.defstruct("Learned", fields, bases=(_Head,), frozen=True)

    def read(self) -> Learned:
        try:
            return Learned(self._read())
        except (OSError, PydisconError) as error:
            self._journal.say_once("learned state", f"Starting without learned state: {error}")
            return Learned()

    def write(self, part: Part[T], value: T) -> dict[str, Any]:
        """Returns what the file held before."""
        content = self._blank()
        try:
            try:
                content = self._read()
            except PydisconError:
                self._path.rename(_unused_name(self._path))
            write_json(self._path, content | {part.name: value})
        except (OSError, PydisconError) as error:
            self._journal.say_once(
                f"{part.name} not stored", f"What was learned holds for this run only: {error}"
            )
        return content

    def take_back(self, part: Part[Any], writes: list[Write], iced: bool) -> bool:
        """A warning of ice looks back, so it undoes the `writes` of `part` measured in that time.

        True if there were any. Those that are undone, or now beyond doubt, leave the list.
        """
        since_s = self._journal.time_s - self._ice_lookback_s
        writes[:] = [write for write in writes if write.measured_s > since_s]
        if not (iced and writes):
            return False
        self.write(part, Learned(writes[0].before)[part])
        writes.clear()
        self._journal.say(
            f"The {part.name} may have been measured under ice, so it stays in use but is not "
            "stored."
        )
        return True

    def _blank(self) -> dict[str, Any]:
        return dict(msgspec.to_builtins(self._format(_Head.VERSION, self._identity)))

    def _read(self) -> dict[str, Any]:
        if not self._path.exists():
            return self._blank()
        content = parse_json(self._path, "learned state")
        known = validate(content, self._format, str(self._path))
        if known.turbine != self._identity:
            raise PydisconError(
                f"{self._path} was learned on another turbine; give each its own "
                "`analysis.state_file`."
            )
        plain = dict(msgspec.to_builtins(known))
        others = {name: value for name, value in content.items() if name not in plain}
        for name in others:
            self._journal.say_once(
                f"learned {name}",
                f"{self._path} holds `{name}`, which is unknown here; it is kept, but not used.",
            )
        return plain | others


def _unused_name(path: Path) -> Path:
    aside = path.with_name(path.name + ".old")
    return _unused_name(aside) if aside.exists() else aside
