"""A blade in ElastoDyn's terms from BeamDyn's sections, for a deck that runs BeamDyn."""

from typing import Any

import numpy as np

from pycore.arrays import Floats
from pycore.turbine.importers import blade_tables
from pycore.turbine.importers.deck import DeckFile
from pycore.turbine.importers.deck_words import numbers_on

_ELEMENTS = 50
_POWERS = np.arange(2, 7)
_UNSTATED_DAMPING_RATIO = 0.005


def beam_structure(beam: DeckFile, length_m: float) -> dict[str, Any]:
    """The fields of `BladeStructure`, for a straight blade of that length and the same mass."""
    file = beam.child("BldFile")
    stations = [
        [numbers_on(file.lines[at])[:6] for at in lines]
        for lines in blade_tables.section_lines(file)
    ]
    fraction = np.array([rows[0][0] for rows in stations])
    matrices = np.array([rows[1:] for rows in stations])
    along_m, twist_deg = blade_tables.key_points(beam).T
    mass = matrices[:, 6, 0] * along_m[-1] / length_m
    # A section that is free to stretch bends about its elastic centre, not the reference axis.
    edge, flap = 1 / np.linalg.inv(matrices[:, :6])[:, [3, 4], [3, 4]].T
    flaps, edges = (_modes(fraction, mass, one, length_m) for one in (flap, edge))
    edge_s, flap_s = _damping_s(file)
    return {
        "fraction": fraction.tolist(),
        "twist_deg": np.interp(fraction, along_m / along_m[-1], twist_deg).round(6).tolist(),
        "mass_kg_m": mass.round(6).tolist(),
        "flap_stiffness_nm2": flap.round(3).tolist(),
        "edge_stiffness_nm2": edge.round(3).tolist(),
        "flap_modes": [_mode(*flaps[n], flap_s) for n in (0, 1)],
        "edge_mode": _mode(*edges[0], edge_s),
        "elements": _ELEMENTS,
    }


def _modes(
    fraction: Floats, mass_kg_m: Floats, stiffness_nm2: Floats, length_m: float
) -> list[tuple[float, Floats]]:
    """Natural frequencies in rad/s and their polynomials, by Rayleigh and Ritz, lowest first."""
    x = (np.arange(_ELEMENTS)[:, None] + 0.5) / _ELEMENTS
    shape, bending = x**_POWERS, _POWERS * (_POWERS - 1) * x ** (_POWERS - 2) / length_m**2
    mass = shape.T @ (np.interp(x, fraction, mass_kg_m) * shape)
    stiffness = bending.T @ (np.interp(x, fraction, stiffness_nm2) * bending)
    squares, vectors = np.linalg.eig(np.linalg.solve(mass, stiffness))
    vectors = vectors.real / vectors.real.sum(axis=0)
    return [(float(np.sqrt(squares[n].real)), vectors[:, n]) for n in np.argsort(squares.real)]


def _damping_s(file: DeckFile) -> tuple[float | None, float | None]:
    """The edgewise and flapwise factors on stiffness; None if the damping is modal."""
    numbers = [row for at in file.lines_after(2) if (row := numbers_on(file.lines[at]))]
    kind, factors = numbers[1][0], numbers[2]
    if kind == 2 or len(factors) < 6:
        return None, None
    return (factors[3], factors[4]) if kind else (0.0, 0.0)


def _mode(frequency_rad_s: float, shape: Floats, damping_s: float | None) -> dict[str, Any]:
    ratio = _UNSTATED_DAMPING_RATIO if damping_s is None else 0.5 * damping_s * frequency_rad_s
    return {"shape": shape.round(8).tolist(), "damping_ratio": round(ratio, 6)}
