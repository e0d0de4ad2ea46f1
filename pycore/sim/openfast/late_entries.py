"""Completes a deck that was written for a preview of OpenFAST 5, as most of ROSCO's were."""

from collections.abc import Callable, Iterator

from pycore.sim.openfast.editing import InputFile
from pycore.turbine.importers import blade_tables
from pycore.turbine.importers.deck import major_version

# The entry before, the entry, and the value that changes nothing.
_MAIN = ("CompServo", "CompSeaSt", "0"), ("ServoFile", "SeaStFile", '"unused"')
_SEA_STATE = (("WaveStMod", "WvCrntMod", "0"),)
_HYDRODYN = ("PtfmCOByt", "NAddDOF", "0"), ("AMMod", "HstMod", "0")
_MODAL_DAMPING = ["------ Modal Damping ------", "1  n_modes", "0  zeta"]

# Opens the file that an entry names.
Child = Callable[[InputFile, str], InputFile]


def complete(main: InputFile, child: Child) -> list[str]:
    """Returns a sentence on what was changed, if anything was. The turbine stays the same."""
    if major_version(main) < 5:
        return []
    done = list(_add(main, _MAIN))
    if main.number("CompSeaSt") == 1:
        done += _add(child(main, "SeaStFile"), _SEA_STATE)
    if main.number("CompHydro") == 1:
        done += _add(child(main, "HydroFile"), _HYDRODYN)
    if main.number("CompElast") == 2:
        blades = range(1, int(child(main, "EDFile").number("NumBl")) + 1)
        beams = [child(main, f"BDBldFile({blade})") for blade in blades]
        of_beams = [change for beam in beams for change in _complete_beam(beam, child)]
        done += of_beams
        if of_beams and main.number("ModCoupling") == 1:
            main.set_if_present(ModCoupling=3, MaxConvIter=20)
            done.append("ModCoupling 3 and MaxConvIter 20, without which BeamDyn may diverge")
    changes = "; ".join(done)
    return [f"OpenFAST 5 does not read the deck as it came, so it is given {changes}."] * bool(done)


def _add(file: InputFile, entries: tuple[tuple[str, str, str], ...]) -> Iterator[str]:
    for before, label, value in entries:
        if not file.has(label):
            file.lines.insert(file.line_of(before) + 1, f"{value}  {label} - as before version 5")
            yield f"{label} {value} in {file.name}"


def _complete_beam(beam: InputFile, child: Child) -> Iterator[str]:
    """Version 5 dropped BeamDyn's pitch actuator, and gave it modal damping."""
    if not beam.flag("UsePitchAct", True):
        del beam.lines[beam.line_of("UsePitchAct") - 1 : beam.line_of("PitchC") + 1]
        yield f"no section for the unused pitch actuator in {beam.name}"
    blade = child(beam, "BldFile")
    first_station = blade_tables.section_lines(blade)[0][0]
    if len([at for at in blade.lines_after(2) if at < first_station]) <= 7:
        blade.lines[first_station - 1 : first_station - 1] = _MODAL_DAMPING
        yield f"an unused section for modal damping in {blade.name}"
