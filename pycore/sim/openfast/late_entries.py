"""Completes a deck that was written for a preview of OpenFAST 5, as most of ROSCO's were."""

from collections.abc import Iterator

from pycore.sim.openfast.editing import DeckCopy, InputFile
from pycore.turbine.importers import blade_tables
from pycore.turbine.importers.deck import major_version

# The entry before, the entry, and the value that changes nothing.
_MAIN = ("CompServo", "CompSeaSt", "0"), ("ServoFile", "SeaStFile", '"unused"')
_SEA_STATE = (("WaveStMod", "WvCrntMod", "0"),)
_HYDRODYN = ("PtfmCOByt", "NAddDOF", "0"), ("AMMod", "HstMod", "0")
_MODAL_DAMPING = ["------ Modal Damping ------", "1  n_modes", "0  zeta"]


def complete(deck: DeckCopy) -> list[str]:
    """Returns a sentence on what was changed, if anything was. No change alters the model."""
    main = deck.main
    if major_version(main) < 5:
        return []
    done = list(_add(main, _MAIN))
    if main.number("CompSeaSt") == 1:
        done += _add(deck.child(main, "SeaStFile"), _SEA_STATE)
    if main.number("CompHydro") == 1:
        done += _add(deck.child(main, "HydroFile"), _HYDRODYN)
    if main.number("CompElast") == 2:
        for blade in range(int(deck.child(main, "EDFile").number("NumBl"))):
            done += _complete_beam(deck, deck.child(main, f"BDBldFile({blade + 1})"))
    changes = "; ".join(done)
    return [f"OpenFAST 5 does not read the deck as it is, so its copy has {changes}."] * bool(done)


def _add(file: InputFile, entries: tuple[tuple[str, str, str], ...]) -> Iterator[str]:
    for before, label, value in entries:
        if not file.has(label):
            file.lines.insert(file.line_of(before) + 1, f"{value}  {label} - as before version 5")
            yield f"{label} {value} in {file.name}"


def _complete_beam(deck: DeckCopy, beam: InputFile) -> Iterator[str]:
    """Version 5 dropped BeamDyn's pitch actuator, and gave it modal damping."""
    if not beam.flag("UsePitchAct", True):
        del beam.lines[beam.line_of("UsePitchAct") - 1 : beam.line_of("PitchC") + 1]
        yield f"no section for the unused pitch actuator in {beam.name}"
    blade = deck.child(beam, "BldFile")
    first_station = blade_tables.section_lines(blade)[0][0]
    if len([at for at in blade.lines_after(2) if at < first_station]) <= 7:
        blade.lines[first_station - 1 : first_station - 1] = _MODAL_DAMPING
        yield f"an unused section for modal damping in {blade.name}"
