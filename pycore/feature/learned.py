"""What the controller has learned about its turbine, kept from one start to the next."""

from pathlib import Path
from typing import ClassVar

from msgspec import field
from msgspec.structs import replace

from pycore.config.features import Band, Damper
from pycore.config.schema import Setup
from pycore.errors import PydisconError
from pycore.feature.journal import Journal
from pycore.files.documents import Strict, read_json, write_json
from pycore.ice.detection.baseline import Baseline
from pycore.imbalance.correction import Reading


class Identity(Strict, frozen=True):
    """Enough of the description to notice that the file is another turbine's."""

    tip_radius_m: float
    gear_ratio: float
    generator_inertia_kg_m2: float
    shaft_stiffness_nm_rad: float


class LearnedDamper(Strict, frozen=True):
    """`withdrawn` marks one that later oscillated. It is kept for the record, and not used.

    `settings` are the configuration's at the time, whose bounds the tuning obeyed.
    """

    bands: tuple[Band, ...]
    settings: Damper
    mode_frequencies_hz: tuple[float, ...]
    mode_damping_ratios: tuple[float, ...]
    withdrawn: bool = False

    def __post_init__(self) -> None:
        if len(self.bands) > 2:
            raise ValueError("a damper has at most two `bands`")


class LearnedTrim(Strict, frozen=True):
    """`readings` are those of a correction that is under way, so that it survives a restart."""

    offsets_deg: tuple[float, float, float]
    readings: tuple[Reading, ...] = ()

    def __post_init__(self) -> None:
        if abs(sum(self.offsets_deg)) > 0.01:
            raise ValueError("`offsets_deg` must sum to zero")


class Learned(Strict, frozen=True):
    VERSION: ClassVar[int] = 1
    format_version: int
    turbine: Identity
    damper: LearnedDamper | None = None
    trim: LearnedTrim | None = None
    ice: Baseline = field(default_factory=dict)


class Write(Strict, frozen=True):
    """Of what was measured up to `measured_s`. `before` is what the file held until then."""

    measured_s: float
    before: Learned


class LearnedStore:
    """A file that cannot be used costs a message. It is set aside, never overwritten."""

    def __init__(self, setup: Setup, journal: Journal) -> None:
        shaft = setup.turbine.drivetrain
        identity = Identity(
            setup.turbine.rotor.tip_radius_m,
            shaft.gear_ratio,
            shaft.generator_inertia_kg_m2,
            shaft.shaft_stiffness_nm_rad,
        )
        self._path = setup.path(setup.config.analysis.state_file)
        self._journal, self._ice_lookback_s = journal, setup.config.ice.measure_s
        self._blank = Learned(Learned.VERSION, identity)

    def read(self) -> Learned:
        try:
            return self._read()
        except (OSError, PydisconError) as error:
            self._journal.say_once("learned state", f"Starting without learned state: {error}")
            return self._blank

    def update(self, **parts: object) -> Learned:
        """Returns what the file held before."""
        learned = self._blank
        try:
            try:
                learned = self._read()
            except PydisconError:
                self._path.rename(_unused_name(self._path))
            write_json(self._path, replace(learned, **parts))
        except (OSError, PydisconError) as error:
            self._journal.say_once(
                f"{' and '.join(parts)} not stored",
                f"What was learned holds for this run only: {error}",
            )
        return learned

    def take_back(self, part: str, writes: list[Write], iced: bool) -> bool:
        """A warning of ice looks back, so it undoes the `writes` of `part` measured in that time.

        True if there were any. Those that are undone, or now beyond doubt, leave the list.
        """
        since_s = self._journal.time_s - self._ice_lookback_s
        writes[:] = [write for write in writes if write.measured_s > since_s]
        if not (iced and writes):
            return False
        self.update(**{part: getattr(writes[0].before, part)})
        writes.clear()
        self._journal.say(
            f"The {part} may have been measured under ice, so it stays in use but is not stored."
        )
        return True

    def _read(self) -> Learned:
        if not self._path.exists():
            return self._blank
        learned = read_json(self._path, "learned state", Learned)
        if learned.turbine != self._blank.turbine:
            raise PydisconError(
                f"{self._path} was learned on another turbine; give each its own "
                "`analysis.state_file`."
            )
        return learned


def _unused_name(path: Path) -> Path:
    aside = path.with_name(path.name + ".old")
    return _unused_name(aside) if aside.exists() else aside
