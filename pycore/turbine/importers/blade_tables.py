"""Where a deck's blade files and polars keep their figures, for reading and for editing."""

from math import log

import numpy as np

from pycore.arrays import Floats
from pycore.errors import PydisconError
from pycore.turbine.importers.deck import DeckText
from pycore.turbine.importers.deck_words import numbers_on, words_of

_STRUCTURE = "BlFract", "StrcTwst", "BMassDen", "FlpStff", "EdgStff"
_SHAPE = "BlSpn", "BlCrvAC", "BlTwist", "BlChord", "BlAFID"
_BY_REYNOLDS = 2  # of `AFTabMod`; 3 is by the control setting


def structure_columns(blade: DeckText, version: int) -> list[int]:
    """Of fraction, twist, mass, and flap and edge stiffness, in ElastoDyn's table."""
    if version >= 5:
        return blade.columns("NBlInpSt", _STRUCTURE)
    # Before, a table of six or more columns has the pitch axis second.
    widths = [len(numbers_on(blade.lines[at])) for at in blade.rows("NBlInpSt", 5)]
    return [0, 2, 3, 4, 5] if min(widths, default=0) > 5 else [0, 1, 2, 3, 4]


def shape_columns(blade: DeckText, version: int) -> list[int]:
    """Of span, prebend, twist, chord and airfoil, in AeroDyn's table."""
    return blade.columns("NumBlNds", _SHAPE) if version >= 4 else [0, 1, 4, 5, 6]


def airfoil_lines(aero: DeckText) -> list[int]:
    return aero.lines_after(aero.line_of("NumAFfiles"))[: int(aero.number("NumAFfiles"))]


def airfoil_names(aero: DeckText) -> list[str]:
    return [words_of(aero.lines[at])[0].text for at in airfoil_lines(aero)]


def polar_columns(aero: DeckText) -> list[int]:
    """Of angle, lift, drag and, if the polars have it, moment."""
    columns = [int(aero.number(f"InCol_{name}")) - 1 for name in ("Alfa", "Cl", "Cd", "Cm")]
    return columns if columns[-1] >= 0 else columns[:-1]


def polar_in_use(aero: DeckText, file: DeckText, reynolds: float) -> Floats:
    """Rows of angle, lift, drag and moment, between the file's tables as AeroDyn interpolates.

    Tables for flaps are taken at a setting of zero.
    """
    mode, count = aero.number("AFTabMod", 1), int(file.number("NumTabs"))
    if count < 1:
        raise PydisconError(f"{file.path}: `NumTabs` is {count}; make it 1 or more.")
    if mode == 1 or count == 1:
        return _polar(aero, file, 0)
    if mode == _BY_REYNOLDS:
        keys = [log(max(1e6 * file.number("Re", nth=n), 1.0)) for n in range(count)]
    else:
        label = "UserProp" if file.has("UserProp") else "Ctrl"
        keys = [file.number(label, nth=n) for n in range(count)]
    if min(np.diff(keys)) <= 0:
        raise PydisconError(f"{file.path}: its tables are not in rising order; sort them.")
    wanted = log(reynolds) if mode == _BY_REYNOLDS else 0.0
    weights = [float(np.interp(wanted, keys, one)) for one in np.eye(count)]
    used = [(weight, _polar(aero, file, n)) for n, weight in enumerate(weights) if weight]
    angles = np.unique(np.concatenate([table[:, 0] for _, table in used]))
    mixed = [
        sum(weight * np.interp(angles, table[:, 0], table[:, at]) for weight, table in used)
        for at in (1, 2, 3)
    ]
    return np.column_stack([angles, *mixed])


def _polar(aero: DeckText, file: DeckText, nth: int) -> Floats:
    table = file.table("NumAlf", polar_columns(aero), nth)
    if len(table) == 1:  # a cylinder: one row stands for every angle
        table = np.repeat(table, 2, axis=0)
        table[:, 0] = -180, 180
    return np.pad(table, ((0, 0), (0, 4 - table.shape[1])))


def section_lines(blade: DeckText) -> list[list[int]]:
    """For each station of BeamDyn's blade: its place, then six rows each of stiffness and mass."""
    lines = blade.lines_after(2)
    is_row = "".join("r" if len(numbers_on(blade.lines[at])) >= 6 else "." for at in lines)
    starts = [at for at in range(len(lines)) if is_row.startswith("." + 12 * "r", at)]
    count = int(sum(numbers_on(blade.lines[lines[0]])[:1])) if lines else 0
    if not 2 <= count <= len(starts):
        raise PydisconError(
            f"{blade.path} should have {count} stations, each with two matrices of 6 by 6, but has "
            f"{len(starts)}; correct it."
        )
    return [lines[at : at + 13] for at in starts[:count]]


def key_points(beam: DeckText) -> Floats:
    """BeamDyn's reference axis: rows of distance along it and twist in degrees."""
    points = beam.table("kp_total", range(4))
    steps = np.linalg.norm(np.diff(points[:, :3], axis=0), axis=1)
    return np.column_stack([np.append(0.0, np.cumsum(steps)), points[:, 3]])
