"""A floating platform's inertia and pitch stiffness, from ElastoDyn's and HydroDyn's files.

They are for surge and pitch about the point where the tower's axis meets the still water.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from pycore.arrays import Floats
from pycore.errors import PydisconError
from pycore.files.text import read_text
from pycore.turbine.description import Platform
from pycore.turbine.importers.deck import DeckFile
from pycore.turbine.importers.deck_words import as_flag, leading_numbers, numbers_on, words_of
from pycore.turbine.modes import GRAVITY_M_S2

_SLICES = 60
# WAMIT's numbers for surge and pitch.
_SURGE, _PITCH = 1, 5


@dataclass
class _Sum:
    density_kg_m3: float
    mass: Floats = field(default_factory=lambda: np.zeros((2, 2)))
    stiffness_nm_rad: float = 0.0
    spare_buoyancy_kg: float = 0.0

    def add_inertia(self, kg: Floats, places: Floats, axis: Floats | None = None) -> None:
        """Of points at `places`, which is point × xyz. Along an `axis` they have none."""
        x, _, z = places.T
        moves = np.array([[1 + 0 * x, 0 * x, 0 * x], [z, 0 * x, -x]])
        across = np.eye(3) - (0 if axis is None else np.outer(axis, axis))
        self.mass += np.einsum("p,aip,ij,bjp->ab", kg, moves, across, moves)

    def add_weight(self, kg: Floats, places: Floats) -> None:
        """Buoyancy is a negative one."""
        self.stiffness_nm_rad -= GRAVITY_M_S2 * float(kg @ places[:, 2])
        self.spare_buoyancy_kg -= float(kg.sum())


def read_platform(main: DeckFile, structure: DeckFile) -> Platform:
    """Raises with the reason, if the deck models the platform in a way that we do not read."""
    if main.number("CompSub", 0) or main.number("CompHydro", 0) != 1:
        raise PydisconError("its mass is SubDyn's, or its buoyancy is not HydroDyn's")
    hydro = main.child("HydroFile")
    total = _Sum(hydro.number("WtrDens", main.number("WtrDens", 1025.0)))
    kg = np.array([structure.number("PtfmMass")])
    centre = np.array([[structure.number(f"PtfmCM{axis}t") for axis in "xyz"]])
    total.add_inertia(kg, centre)
    total.add_weight(kg, centre)
    total.mass[1, 1] += structure.number("PtfmPIner")
    if potential := hydro.number("PotMod"):
        _add_potential_flow(total, hydro)
    _add_members(total, hydro, bool(potential))
    return Platform(
        mass_kg=float(total.mass[0, 0]),
        mass_moment_kg_m=float(total.mass[0, 1]),
        inertia_kg_m2=float(total.mass[1, 1]),
        stiffness_nm_rad=total.stiffness_nm_rad,
        spare_buoyancy_kg=total.spare_buoyancy_kg,
    )


def _add_potential_flow(total: _Sum, hydro: DeckFile) -> None:
    offset = any(hydro.number(f"PtfmRef{part}", 0) for part in ("xt", "yt", "zt", "ztRot"))
    if hydro.number("PotMod") != 1 or hydro.number("NBody", 1) != 1 or offset:
        raise PydisconError("its potential flow is not that of one WAMIT body at the origin")
    root, length_m = hydro.named_path("PotFile"), hydro.number("WAMITULEN")
    added, restoring = _rows(Path(f"{root}.1"), 4), _rows(Path(f"{root}.hst"), 3)
    # A period of -1 stands for zero frequency.
    slowest = max((row[0] for row in added), key=lambda period: period % 1e9, default=0.0)
    for _, first, second, value, *_ in (row for row in added if row[0] == slowest):
        if {first, second} <= {_SURGE, _PITCH}:
            at = int(first == _PITCH), int(second == _PITCH)
            total.mass[at] += total.density_kg_m3 * length_m ** (3 + sum(at)) * value
    value = sum(row[2] for row in restoring if row[:2] == [_PITCH, _PITCH])
    total.stiffness_nm_rad += total.density_kg_m3 * GRAVITY_M_S2 * length_m**4 * value
    total.spare_buoyancy_kg += total.density_kg_m3 * hydro.number("PtfmVol0")
    # The label of this matrix follows its first row.
    top = hydro.line_of("AddCLin") if hydro.has("AddCLin") else None
    if top is not None and len(row := numbers_on(hydro.lines[top + _PITCH - 1])) >= _PITCH:
        total.stiffness_nm_rad += row[_PITCH - 1]


def _rows(path: Path, width: int) -> list[list[float]]:
    rows = [row for row in map(numbers_on, read_text(path, "WAMIT file").splitlines()) if row]
    if min(map(len, rows), default=0) < width:
        raise PydisconError(f"{path} is cut short, or is no WAMIT table")
    return rows


def _words(hydro: DeckFile, count_label: str) -> Iterator[list[str]]:
    for at in hydro.rows(count_label, 3) if hydro.has(count_label) else ():
        yield [word.text for word in words_of(hydro.lines[at])]


def _by_id(hydro: DeckFile, *count_labels: str) -> dict[float, list[float]]:
    rows = (leading_numbers(words) for label in count_labels for words in _words(hydro, label))
    return {row[0]: row[1:] for row in rows}


def _add_members(total: _Sum, hydro: DeckFile, potential: bool) -> None:
    """Strip theory, with an added mass equal to the displaced water's, and flooded ballast."""
    joints, fills = _by_id(hydro, "NJoints"), _fills(hydro, total.density_kg_m3)
    round_sets, square_sets = (
        _by_id(hydro, "NPropSets", "NPropSetsCyl"),
        _by_id(hydro, "NPropSetsRec"),
    )
    has_shapes = hydro.has("NPropSetsRec")
    for words in _words(hydro, "NMembers"):
        row = leading_numbers(words)
        is_square = has_shapes and row[5] == 2
        try:
            ends = np.array([joints[key][:3] for key in row[1:3]])
            sets = [(square_sets if is_square else round_sets)[key] for key in row[3:5]]
        except KeyError as error:
            raise PydisconError(f"member {words[0]} names {error}, which is not there") from None
        areas = np.array([_areas_m2(one, is_square) for one in sets])
        if row[0] in fills:
            level_m, density = fills[row[0]]
            volume, places = _below(level_m, ends, areas[:, 1])
            total.add_inertia(density * volume, places)
            total.add_weight(density * volume, places)
        if not (potential and as_flag(words[len(row)])):
            _add_strips(total, ends, areas[:, 0])


def _areas_m2(section: list[float], is_square: bool) -> tuple[float, float]:
    """Outside and inside the wall."""
    if is_square:
        width, depth, wall = section[:3]
        return width * depth, (width - 2 * wall) * (depth - 2 * wall)
    diameter, wall = section[:2]
    return np.pi / 4 * diameter**2, np.pi / 4 * (diameter - 2 * wall) ** 2


def _fills(hydro: DeckFile, water_kg_m3: float) -> dict[float, tuple[float, float]]:
    """Each flooded member's level and density."""
    fills: dict[float, tuple[float, float]] = {}
    for words in _words(hydro, "NFillGroups"):
        count, *rest = leading_numbers(words)
        level_m, density, *_ = *rest[int(count) :], water_kg_m3
        fills |= dict.fromkeys(rest[: int(count)], (level_m, density))
    return fills


def _below(level_m: float, ends: Floats, areas_m2: Floats) -> tuple[Floats, Floats]:
    """The volume and the place of each slice of a member that lies below a level."""
    if ends[0, 2] > ends[1, 2]:
        ends, areas_m2 = ends[::-1], areas_m2[::-1]
    wet = np.clip((level_m - ends[0, 2]) / max(ends[1, 2] - ends[0, 2], 1e-9), 0, 1)
    along = wet * (np.arange(_SLICES) + 0.5) / _SLICES
    area = np.interp(along, (0, 1), np.sqrt(areas_m2)) ** 2
    span = ends[1] - ends[0]
    return area * wet * np.linalg.norm(span) / _SLICES, ends[0] + along[:, None] * span


def _add_strips(total: _Sum, ends: Floats, areas_m2: Floats) -> None:
    volume, places = _below(0.0, ends, areas_m2)
    axis = (ends[1] - ends[0]) / np.linalg.norm(ends[1] - ends[0])
    total.add_inertia(total.density_kg_m3 * volume, places, axis)
    total.add_weight(-total.density_kg_m3 * volume, places)
    if ends[:, 2].min() < 0 <= ends[:, 2].max():
        along = ends[0, 2] / (ends[0, 2] - ends[1, 2])
        area = np.interp(along, (0, 1), np.sqrt(areas_m2)) ** 2 / abs(axis[2])
        x_m = np.interp(along, (0, 1), ends[:, 0])
        waterplane_m4 = area * (x_m**2 + area / (4 * np.pi))
        total.stiffness_nm_rad += float(total.density_kg_m3 * GRAVITY_M_S2 * waterplane_m4)
