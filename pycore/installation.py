"""Where the compiled parts are, and how to make a copy of the library that works elsewhere."""

import os
import sys
from pathlib import Path

import pycore
from pycore.errors import PydisconError
from pycore.files.atomic import write_atomically


def library_path() -> Path:
    """The DISCON shared library, for a host to load."""
    # An editable install keeps the source and the compiled parts in different folders.
    folders = [*map(Path, pycore.__path__), *(Path(entry, "pycore") for entry in sys.path)]
    for folder in folders:
        if (library := folder / "lib" / "libdiscon.so").is_file():
            return library.resolve()
    raise PydisconError("the compiled library is missing; run `pip install .` in the checkout.")


def probe_path() -> Path:
    """The small C host that loads a library in a process without Python."""
    return library_path().with_name("discon_probe")


def copy_library(target: Path, runtime: str = "") -> Path:
    """Copy the library to a file or into a folder, with the pointer file that leads it home.

    `runtime` names a module to serve the copy in place of the controller.
    """
    library = library_path()
    target = (target / library.name if target.is_dir() else target).absolute()
    if target.resolve() == library:
        raise PydisconError(f"{target} is the installed library itself; choose another path.")
    if target.is_file() and not target.with_name(target.name + ".pydiscon").exists():
        raise PydisconError(f"{target} exists and is not our copy; remove it or choose a new name.")
    settings = {"packages": library.parents[2], "python": sys.executable, "runtime": runtime}
    text = "# Leads the library beside this file to its Python. Move the two together.\n"
    text += "format_version = 1\n"
    text += "".join(f"{key} = {value}\n" for key, value in settings.items() if value)
    write_atomically(target.with_name(target.name + ".pydiscon"), os.fsencode(text))
    write_atomically(target, library.read_bytes())
    target.chmod(0o755)
    return target
