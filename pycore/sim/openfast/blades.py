"""Writes a case's added masses and changed polars into the blade files of a deck."""

import numpy as np

from pycore.arrays import Floats
from pycore.errors import PydisconError
from pycore.sim import faults
from pycore.sim.case import Fault
from pycore.sim.openfast.editing import DeckCopy, InputFile
from pycore.sim.preparation import Prepared
from pycore.turbine.description import Airfoil
from pycore.turbine.importers import blade_tables
from pycore.turbine.importers.deck import major_version
from pycore.turbine.importers.deck_words import numbers_on
from pycore.turbine.modes import blade_beam


def _changes_polars(fault: Fault) -> bool:
    return bool(fault.ice) or fault.lift_factor != 1.0 or fault.drag_increment != 0.0


def apply_blade_faults(
    run: Prepared, deck: DeckCopy, structure: InputFile, aero: InputFile
) -> None:
    lasting = [fault for fault in run.case.fault if fault.added_mass_kg or _changes_polars(fault)]
    if any(fault.start_s or fault.ramp_s or fault.end_s for fault in lasting):
        raise PydisconError(
            "OpenFAST cannot change a blade's mass or polars during a run; remove `start_s`, "
            "`ramp_s` and `end_s` from those faults, or use the built-in turbine."
        )
    airfoils = blade_tables.airfoil_names(aero)
    for blade in range(run.turbine.rotor.blades):
        own = [fault for fault in lasting if blade + 1 in fault.blades]
        if any(fault.added_mass_kg or fault.ice for fault in own):
            if deck.main.number("CompElast") == 2:
                _add_mass_to_beam(run, blade, deck)
            else:
                _add_mass(run, blade, deck, structure)
        if any(map(_changes_polars, own)):
            _change_polars(run, blade, deck, aero, airfoils)


def _own_file(deck: DeckCopy, parent: InputFile, label: str) -> InputFile:
    file = deck.duplicate(deck.child(parent, label))
    parent.set(label, file.name)
    return file


def _added_kg_m(run: Prepared, blade: int, fraction: Floats) -> Floats:
    beam = blade_beam(run.turbine)
    span_m = fraction * beam.span_m[-1]
    return faults.added_mass_kg_m(run.case.fault, blade, 0.0, run.turbine, beam, span_m)


def _add_mass(run: Prepared, blade: int, deck: DeckCopy, structure: InputFile) -> None:
    file = _own_file(deck, structure, f"BldFile({blade + 1})")
    fraction, _, mass, _, _ = blade_tables.structure_columns(file, major_version(deck.main))

    def change(table: Floats) -> None:
        table[:, 1] += _added_kg_m(run, blade, table[:, 0]) / file.number("AdjBlMs")

    file.change_table("NBlInpSt", [fraction, mass], change)


def _add_mass_to_beam(run: Prepared, blade: int, deck: DeckCopy) -> None:
    """On BeamDyn's reference axis, where it joins only the first three terms of the diagonal."""
    beam = _own_file(deck, deck.main, f"BDBldFile({blade + 1})")
    file = _own_file(deck, beam, "BldFile")
    stations = blade_tables.section_lines(file)
    fraction = np.array([numbers_on(file.lines[lines[0]])[0] for lines in stations])
    shortness = run.turbine.rotor.blade_length_m / blade_tables.key_points(beam)[-1, 0]
    for lines, added in zip(stations, shortness * _added_kg_m(run, blade, fraction), strict=True):
        for axis, at in enumerate(lines[7:10]):
            file.change_row(at, {axis: numbers_on(file.lines[at])[axis] + added})


def _change_polars(
    run: Prepared, blade: int, deck: DeckCopy, aero: InputFile, stock: list[str]
) -> None:
    """Append a changed copy of each of the `stock` airfoils, and point this blade at them."""
    count = int(aero.number("NumAFfiles"))

    def change(table: Floats) -> None:
        if len(table) > 1:  # one row is a cylinder, which has no lift to lose
            angles, lifts, drags = map(tuple, table.T.tolist())
            foil = Airfoil("", angles, lifts, drags, moment=tuple(0.0 for _ in angles))
            factor, increment = faults.changed_polar(run.case.fault, blade, 0.0, foil, table[:, 0])
            table[:, 1] *= factor
            table[:, 2] += increment

    def renumber(table: Floats) -> None:
        table[:, 1] += count

    copies = [deck.duplicate(deck.named(name, aero, "AFNames")) for name in stock]
    for copy in copies:
        for nth in range(int(copy.number("NumTabs"))):
            copy.change_table("NumAlf", blade_tables.polar_columns(aero)[:3], change, nth)
    end = blade_tables.airfoil_lines(aero)[-1] + 1
    aero.lines[end:end] = [f'"{copy.name}"' for copy in copies]
    aero.set("NumAFfiles", count + len(stock))
    shape = _own_file(deck, aero, f"ADBlFile({blade + 1})")
    span, *_, airfoil = blade_tables.shape_columns(shape, major_version(deck.main))
    shape.change_table("NumBlNds", [span, airfoil], renumber)
