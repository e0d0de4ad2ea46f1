"""Writes a case's added masses and changed polars into the blade files of a deck."""

from functools import partial

from pycore.arrays import Floats
from pycore.errors import PydisconError
from pycore.sim import faults
from pycore.sim.case import Fault
from pycore.sim.openfast.editing import DeckCopy, InputFile
from pycore.sim.preparation import Prepared
from pycore.turbine.description import Airfoil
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
    airfoils = int(aero.get("NumAFfiles"))
    for blade in range(3):
        own = [fault for fault in lasting if blade + 1 in fault.blades]
        if any(fault.added_mass_kg or fault.ice for fault in own):
            _add_mass(run, blade, _own_file(deck, structure, f"BldFile({blade + 1})"))
        if any(map(_changes_polars, own)):
            _change_polars(run, blade, deck, aero, airfoils)


def _own_file(deck: DeckCopy, parent: InputFile, label: str) -> InputFile:
    file = deck.duplicate(deck.child(parent, label))
    parent.set(label, file.name)
    return file


def _add_mass(run: Prepared, blade: int, file: InputFile) -> None:
    beam = blade_beam(run.turbine)

    def change(table: Floats) -> None:
        span_m = table[:, 0] * beam.span_m[-1]
        added = faults.added_mass_kg_m(run.case.fault, blade, 0.0, run.turbine, beam, span_m)
        table[:, 2 if table.shape[1] == 5 else 3] += added / float(file.get("AdjBlMs"))

    file.change_table("NBlInpSt", change)


def _change_polars(run: Prepared, blade: int, deck: DeckCopy, aero: InputFile, stock: int) -> None:
    """Append a changed copy of each of the `stock` airfoils, and point this blade at them."""
    angle, lift, drag = (int(aero.get(f"InCol_{name}")) - 1 for name in ("Alfa", "Cl", "Cd"))

    def change(table: Floats) -> None:
        angles, lifts, drags = (tuple(table[:, column].tolist()) for column in (angle, lift, drag))
        foil = Airfoil("", angles, lifts, drags, moment=tuple(0.0 for _ in angles))
        factor, increment = faults.changed_polar(run.case.fault, blade, 0.0, foil, table[:, angle])
        table[:, lift] *= factor
        table[:, drag] += increment

    def renumber(table: Floats, by: int) -> None:
        table[:, 6] += by

    first, count = aero.line_of("AFNames"), int(aero.get("NumAFfiles"))
    names = [line.split('"')[1] for line in aero.lines[first : first + stock]]
    copies = [deck.duplicate(deck.named(name, aero, "AFNames")) for name in names]
    for copy in copies:
        copy.change_table("NumAlf", change)
    aero.lines[first + count : first + count] = [f'"{copy.name}"' for copy in copies]
    aero.set("NumAFfiles", count + stock)
    shape = _own_file(deck, aero, f"ADBlFile({blade + 1})")
    shape.change_table("NumBlNds", partial(renumber, by=count))
