"""The `[wrap]` section for a library, with the input file and function that a deck names."""

from pathlib import Path

from pycore.config.operation import Wrap
from pycore.errors import PydisconError
from pycore.runtime.library import Library
from pycore.turbine.importers.deck import DeckFile
from pycore.turbine.importers.rosco_input import controller_input


def wrap_section(library: Path, deck: Path | None) -> Wrap:
    if deck is None:
        raise PydisconError("--wrap takes the library's input file from a deck; give --from too.")
    if not library.is_file():
        raise PydisconError(f"{library} does not exist; give --wrap the controller's library.")
    servo, infile = DeckFile(deck).child("ServoFile"), controller_input(deck).resolve()
    # A library that reads no file is given "unused", as is OpenFAST's custom.
    if infile.suffix == ".toml" or not (infile.is_file() or infile.name.lower() == "unused"):
        raise PydisconError(
            f"{servo.path}: `DLL_InFile` is {infile}, which is missing or ours; name the input "
            f'file of {library.name} there, or "unused".'
        )
    Library(library, infile, "", function := servo.word("DLL_ProcName")).unload()
    return Wrap((str(library.absolute()), str(infile)), function)
