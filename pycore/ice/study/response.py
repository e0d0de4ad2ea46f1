"""A blade's frequencies as a quick function of the ice on it."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from pycore.arrays import Floats
from pycore.errors import PydisconError
from pycore.ice.load import ZONE_EDGES, IceLoad
from pycore.turbine.finite_elements import BladeModel
from pycore.turbine.spinning_blade import (
    BladeModes,
    Spin,
    added_matrices,
    clean_matrices,
    solve_modes,
)

CELLS = 48
# Zone × cell: 1 where the cell lies in the zone.
IN_ZONE = np.eye(3)[:, np.digitize((np.arange(CELLS) + 0.5) / CELLS, ZONE_EDGES) - 1]
_MIXING_GAP = 0.02
# The SD of the ice's centre about the leading edge, in chords.
_PLACE_SD = 0.05


class IcedBlade:
    """Frequencies against the ice in equal cells of the span, at one speed and pitch."""

    def __init__(self, model: BladeModel, spin: Spin) -> None:
        self.model, self.length_m = model, float(model.stations.span_m[-1])
        self.edges_m = np.linspace(0, self.length_m, CELLS + 1)
        cells = [
            IceLoad(self.edges_m[cell : cell + 2], np.full(2, CELLS / self.length_m))
            for cell in range(CELLS)
        ]
        self._clean = clean_matrices(model, spin)
        stations = model.stations
        further_m = stations.axis_behind_nose_m + _PLACE_SD * stations.chord_m
        moved = replace(model, stations=replace(stations, axis_behind_nose_m=further_m))
        self._per_kg, further = (
            np.array([added_matrices(one, spin, cell.between(stations.edges_m)) for cell in cells])
            for one in (model, moved)
        )
        self._mass_per_move = (further - self._per_kg)[:, 0]

    def modes(self, cell_kg: Floats) -> BladeModes:
        return solve_modes(self.model, self._clean + np.tensordot(cell_kg, self._per_kg, 1))

    def frequencies_hz(self, cell_kg: Floats, names: Sequence[str]) -> Floats:
        modes = self.modes(cell_kg)
        return modes.frequency_hz[_ranks(modes, names)]

    def response(
        self, cell_kg: Floats, names: Sequence[str], near_hz: Floats | None = None
    ) -> tuple[Floats, Floats, Floats]:
        """Frequencies in Hz, and by Rayleigh's quotient the slopes of log(1/f²): mode × cell per
        kg, and per SD of the ice's place along the chord.

        Ice drags torsion modes down through the bending modes, and as they pass, either of a pair
        can be taken for the other. Of such a pair, the one closer to `near_hz` is given.
        """
        modes = self.modes(cell_kg)
        chosen = _ranks(modes, names)
        if near_hz is not None:
            chosen = [_likelier(modes, *pair) for pair in zip(chosen, near_hz, strict=True)]
        hz, vectors = modes.frequency_hz[chosen], modes.vectors[:, chosen]
        mass, stiffness = (self._per_kg @ vectors * vectors).sum(axis=2).transpose(1, 2, 0)
        per_move = (np.tensordot(cell_kg, self._mass_per_move, 1) @ vectors * vectors).sum(axis=0)
        return hz, mass - stiffness / (2 * np.pi * hz[:, None]) ** 2, per_move

    def clean_hz(self, names: Sequence[str]) -> Floats:
        return self.frequencies_hz(np.zeros(CELLS), names)


def _ranks(modes: BladeModes, names: Sequence[str]) -> list[int]:
    if missing := [name for name in names if name not in modes.names]:
        raise PydisconError(f"{missing[0]} is not among this blade's lowest modes; leave it out.")
    return [modes.names.index(name) for name in names]


def _likelier(modes: BladeModes, named: int, measured_hz: float) -> int:
    hz = modes.frequency_hz
    close = np.flatnonzero(np.abs(hz / hz[named] - 1) < _MIXING_GAP)
    rivals = [named, *(int(other) for other in close if modes.names[other][0] == "T")]
    return min(rivals, key=lambda index: abs(hz[index] - measured_hz))
