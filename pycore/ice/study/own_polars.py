"""The user's own iced polars, each for some of the blade's stations."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from pycore.arrays import Floats
from pycore.errors import PydisconError
from pycore.ice.study.polar_file import read_polar
from pycore.turbine.description import Airfoil, BladeShape

_RANGE = re.compile(r"(\d+(?:\.\d*)?)\s*(?:m?\s*-\s*(\d+(?:\.\d*)?))?\s*(m?)")
# Beyond a table's last angle, its difference from the clean polar fades over this many degrees.
_FADE_DEG = 15.0


@dataclass(frozen=True)
class PolarUse:
    """`stations` count from 1 at the root. `angles_deg` are the first and last in the file."""

    file: str
    stations: list[int]
    span_m: tuple[float, float]
    angles_deg: tuple[float, float]


@dataclass(frozen=True)
class OwnPolars:
    """`airfoils` are by station, counted from 0."""

    airfoils: dict[int, Airfoil]
    uses: list[PolarUse]


def own_polars(shape: BladeShape, given: Sequence[tuple[str, Path]]) -> OwnPolars:
    """Each file comes with its place: stations such as `12-19`, a span such as `40-61.5m`, the
    name of a clean airfoil, or nothing for every station that has lift.
    """
    found = OwnPolars({}, [])
    for place, path in given:
        stations, table = _stations(shape, place.strip()), read_polar(path)
        if twice := [at + 1 for at in stations if at in found.airfoils]:
            raise PydisconError(
                f"station {twice[0]}, at {shape.span_m[twice[0] - 1]:g} m, is given both {path} "
                f"and {found.airfoils[twice[0] - 1].name}; give each station one polar."
            )
        for at in stations:
            found.airfoils[at] = _completed(str(path), table, shape.airfoils[shape.airfoil[at]])
        span_m = shape.span_m[stations[0]], shape.span_m[stations[-1]]
        angles_deg = float(table[0, 0]), float(table[-1, 0])
        found.uses.append(PolarUse(str(path), [at + 1 for at in stations], span_m, angles_deg))
    return found


def _stations(shape: BladeShape, place: str) -> list[int]:
    foils = [shape.airfoils[index] for index in shape.airfoil]
    if not place:
        return [at for at, foil in enumerate(foils) if any(foil.lift)]
    if named := [at for at, foil in enumerate(foils) if foil.name.lower() == place.lower()]:
        return named
    if not (match := _RANGE.fullmatch(place)):
        raise PydisconError(
            f"`{place}` is no place on the blade; give stations such as 12-{len(foils)}, a span "
            f"such as 30-{shape.span_m[-1]:g}m, or one of the airfoils "
            f"{', '.join(dict.fromkeys(foil.name for foil in foils))}."
        )
    low, high = float(match[1]), float(match[2] or match[1])
    if match[3]:
        inside = [at for at, span in enumerate(shape.span_m) if low - 5e-3 <= span <= high + 5e-3]
        if inside:
            return inside
        spans = ", ".join(f"{span:.2f}" for span in shape.span_m)
        raise PydisconError(f"no station lies in {place}; they are {spans} m from the root.")
    if not (low.is_integer() and high.is_integer() and 1 <= low <= high <= len(foils)):
        raise PydisconError(
            f"the blade has the stations 1 to {len(foils)}, and not {place}; for a span, add `m`."
        )
    return list(range(int(low) - 1, int(high)))


def _completed(name: str, table: Floats, clean: Airfoil) -> Airfoil:
    """All round the circle. A table without a moment keeps the clean one."""
    given = table[:, 0]
    ends = given[0] - _FADE_DEG, given[-1] + _FADE_DEG
    angle = np.unique(np.clip([*clean.angle_deg, *given, *ends], -180, 180))
    held = np.clip(angle, given[0], given[-1])
    reach = np.clip(1 - np.abs(angle - held) / _FADE_DEG, 0, 1)
    columns = [angle]
    for at, part in enumerate((clean.lift, clean.drag, clean.moment), 1):
        values, at_held = (np.interp(one, clean.angle_deg, part) for one in (angle, held))
        if at < table.shape[1]:
            values += reach * (np.interp(held, given, table[:, at]) - at_held)
        columns.append(values)
    columns[2] = columns[2].clip(0)
    return Airfoil(name, *(tuple(column.tolist()) for column in columns))
