"""What changes a deck's dynamics, and is left out of the turbine's description."""

from collections.abc import Iterator, Sequence

from pycore.turbine.importers.deck import DeckFile
from pycore.turbine.importers.deck_words import as_flag, numbers_on

_PLACES = {"B": "blades", "N": "nacelle", "T": "tower", "S": "substructure"}


def omissions(
    main: DeckFile, structure: DeckFile, aero: DeckFile, servo: DeckFile | None, support: str
) -> list[str]:
    """`servo` is None if the deck does not run ServoDyn."""
    return [
        *_of_blades(main, structure, aero),
        *_of_main(main, support),
        *_of_structure(structure),
        *_of_air(structure, aero),
        *(_of_servo(servo) if servo else ()),
    ]


def _content(*files: DeckFile) -> list[list[float]]:
    """What is left without titles, comments and the spelling of numbers."""
    return [row for file in files for line in file.lines[2:] if (row := numbers_on(line))]


def _of_blades(main: DeckFile, structure: DeckFile, aero: DeckFile) -> Iterator[str]:
    blades = range(1, int(structure.number("NumBl")) + 1)
    with_beams = main.number("CompElast") == 2
    if with_beams:
        yield "The deck's blades are BeamDyn's; ours bend in three modes, and do not twist."
    bending = [main.child(f"BDBldFile({n})") for n in blades if with_beams]
    values: dict[str, Sequence[object]] = {
        "structure": [_content(file, file.child("BldFile")) for file in bending]
        or [_content(structure.child(f"BldFile({n})")) for n in blades],
        "`ADBlFile`": [_content(aero.child(f"ADBlFile({n})")) for n in blades],
        "`PreCone`": [structure.number(f"PreCone({n})") for n in blades],
        "`TipMass`": [structure.number(f"TipMass({n})") for n in blades],
    }
    if differing := [name for name, own in values.items() if own.count(own[0]) < len(own)]:
        yield f"The deck's blades differ in {' and '.join(differing)}; blade 1 stands for all."


def _of_main(main: DeckFile, support: str) -> Iterator[str]:
    if support == "flexible":
        yield "The substructure is taken as rigid, so tower frequencies are too high."
    if support == "floating":
        yield "The tuning models the platform's motion, but the built-in turbine does not."
    if (rotors := main.number("NRotors", 1)) > 1:
        yield f"The deck has {rotors:g} rotors; only the first is described."
    if main.has("MirrorRotor") and as_flag(main.word("MirrorRotor")):
        yield "The deck's rotor is mirrored (`MirrorRotor`); ours turns clockwise."
    if main.number("CompIce", 0):
        yield "The loads of sea ice (`CompIce`) are left out."
    if main.number("CompSoil", 0):
        yield "The soil (`CompSoil`) is taken as rigid."
    if abs((gravity := main.number("Gravity", 9.81)) / 9.81 - 1) > 0.01:
        yield f"The deck's `Gravity` is {gravity:g} m/s²; ours is the earth's."


def _of_structure(structure: DeckFile) -> Iterator[str]:
    if structure.number("NumBl") == 2 and structure.flag("TeetDOF"):
        yield "The hub teeters (`TeetDOF`); ours is rigid, so its loads at 1P and 2P are too high."
    if structure.flag("Furling"):
        yield "The rotor or the tail furls (`Furling`); ours do not."
    if structure.flag("PitchDOF", False):
        yield "The pitch actuators' dynamics (`PitchDOF`) are left out."
    if structure.number("YawFrctMod", 0) and structure.flag("YawDOF"):
        yield "The yaw bearing's friction (`YawFrctMod`) is left out."
    if not structure.flag("GenDOF"):
        yield "The deck holds the generator's speed (`GenDOF`); ours is free."
    if structure.number("GBRatio") < 0:
        yield "The generator turns against the rotor (`GBRatio`); ours turns with it."


def _of_air(structure: DeckFile, aero: DeckFile) -> Iterator[str]:
    wake = aero.number("Wake_Mod", aero.number("WakeMod", 1))
    if wake == 3:
        yield "The deck's wake is OLAF's free vortices; ours is from blade-element momentum."
    elif wake == 0:
        yield "The deck's rotor has no wake (`Wake_Mod`); ours has, and gives less power."
    elif off := [f"`{x}`" for x in ("TipLoss", "HubLoss", "TanInd") if not aero.flag(x, True)]:
        yield f"The deck switches off {' and '.join(off)}; our rotor does not."
    if aero.number("TwrShadow", 0) and structure.number("OverHang") > 0:
        yield "The rotor is downwind, and the tower's shadow (`TwrShadow`) on it is left out."
    if aero.flag("TFinAero", False):
        yield "The tail fin (`TFinAero`) is left out."


def _of_servo(servo: DeckFile) -> Iterator[str]:
    if places := [name for key, name in _PLACES.items() if servo.number(f"Num{key}StC", 0)]:
        yield f"The structural controllers on the {' and '.join(places)} are left out."
    if servo.number("CCmode", 0):
        yield "The control of cables (`CCmode`) is left out."
