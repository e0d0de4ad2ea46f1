"""The same blade and ice solved by pybmodes, as a check that shares no code with our beam."""

import tempfile
from math import degrees, pi
from pathlib import Path

import numpy as np
from pybmodes.models import RotatingBlade

from pycore.arrays import Floats
from pycore.ice.load import IceLoad
from pycore.turbine.description import Turbine, known_sections
from pycore.turbine.spinning_blade import Spin


def pybmodes_hz(
    turbine: Turbine, spin: Spin, load: IceLoad, count: int = 9, elements: int = 96
) -> Floats:
    """The lowest frequencies, in rising order."""
    edges = np.linspace(0, 1, elements + 1)
    rotor, rpm = turbine.rotor, spin.speed_rad_s * 30 / pi
    general = ["f", 1, rpm, 1, rotor.tip_radius_m, rotor.hub_radius_m, 0, 0]
    # BModes reads by position: each block follows two lines that it skips.
    blocks: list[list[object]] = [
        [*general, 1, count, "t", "f"],
        [turbine.blade_structure.tip_mass_kg, *[0] * 8],
        [1, "'sections.dat'"],
        [1] * 10,
        [elements, "edges", " ".join(map(str, edges))],
    ]
    lines = ["blade", "blade", *(line for block in blocks for line in ("", "--", *block))]
    table = _sections(turbine, load, edges)
    table[:, 1:3] += degrees(spin.pitch_rad)  # as twist, since its pitch setting has no effect
    with tempfile.TemporaryDirectory() as folder:
        heading = f"blade\n{len(table)}\n\nnames\nunits"
        np.savetxt(Path(folder, "sections.dat"), table, header=heading, comments="")
        (main := Path(folder, "blade.bmi")).write_text("\n".join(map(str, lines)) + "\n")
        return np.asarray(RotatingBlade(main).run(count, check_model=False).frequencies)


def _sections(turbine: Turbine, load: IceLoad, edges: Floats) -> Floats:
    """BModes' 13 columns at the middle of each element, where it reads them, and at both ends."""
    blade, shape, sections = turbine.blade_structure, turbine.blade_shape, known_sections(turbine)
    assert sections is not None
    length_m = turbine.rotor.blade_length_m
    at = np.r_[0, (edges[1:] + edges[:-1]) / 2, 1]
    twist, own, flap, edge = (
        np.interp(at, blade.fraction, column)
        for column in (
            blade.twist_deg, blade.mass_kg_m, blade.flap_stiffness_nm2, blade.edge_stiffness_nm2
        )
    )  # fmt: skip
    torsion, axial, flap_inertia, edge_inertia, offset, axis = (
        np.interp(at, sections.fraction, getattr(sections, name))
        for name in sections.__struct_fields__[1:7]
    )
    ice = np.pad(load.between(edges * length_m) / np.diff(edges * length_m), 1, "edge")
    nose = -axis * np.interp(at * length_m, shape.span_m, shape.chord_m)
    mass = own + ice
    edge_inertia += own * offset**2 + ice * nose**2  # it takes inertia about the axis
    centre = (own * offset + ice * nose) / mass
    inertia, stiffness = (mass, flap_inertia, edge_inertia), (flap, edge, torsion, axial)
    return np.column_stack([at, twist, twist, *inertia, *stiffness, centre, 0 * at, 0 * at])
