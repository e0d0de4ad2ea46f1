"""Where the compiled parts are, and how to make a copy of the library that works elsewhere."""

import os
import re
import sys
import sysconfig
from pathlib import Path

import pycore
from pycore.errors import PydisconError
from pycore.files.atomic import write_atomically

_LIBRARY, _PROBE = (
    ("libdiscon.dll", "discon_probe.exe") if os.name == "nt" else ("libdiscon.so", "discon_probe")
)


def library_path() -> Path:
    """The DISCON shared library, for a host to load."""
    # An editable install keeps the source and the compiled parts in different folders.
    folders = [*map(Path, pycore.__path__), *(Path(entry, "pycore") for entry in sys.path)]
    for folder in folders:
        if (library := folder / "lib" / _LIBRARY).is_file():
            return library.resolve()
    raise PydisconError("the compiled library is missing; run `pip install .` in the checkout.")


def probe_path() -> Path:
    """The small C host that loads a library in a process without Python."""
    return library_path().with_name(_PROBE)


def cure_for_import(error: str) -> str:
    """If a package failed on a library that the host had loaded first, what to do. Else nothing.

    A process holds one library of each name, and conda's packages need conda's own libstdc++.
    """
    if not (found := re.search(r"(/[^:]+): version `[\w.]+' not found", error)):
        return ""
    loaded = Path(found[1])
    if not (own := Path(sys.base_prefix, "lib", loaded.name)).is_file():
        return ""
    return (
        f"The host loads {loaded}, which is too old for this Python's packages; start the host "
        f"with LD_PRELOAD={own}, or use the bridge (`discon lib --bridge linux --copy PATH`)."
    )


def settings_path(library: Path) -> Path:
    """The small file beside a copy, which tells it where its controller is."""
    return library.with_name(library.name + ".pydiscon")


def place_for_copy(target: Path, default_name: str) -> Path:
    """The file that a copy to `target`, a file or a folder, may be written to."""
    target = (target / default_name if target.is_dir() else target).absolute()
    if target.resolve() == library_path():
        raise PydisconError(f"{target} is the installed library itself; choose another path.")
    if target.is_file() and not settings_path(target).exists():
        raise PydisconError(f"{target} exists and is not our copy; remove it or choose a new name.")
    return target


def copy_library(target: Path, runtime: str = "") -> Path:
    """Copy the library to a file or into a folder, with the pointer file that leads it home.

    `runtime` names a module to serve the copy in place of the controller.
    """
    library = library_path()
    target = place_for_copy(target, library.name)
    # The library looks only in the usual folders, and Python knows if it has chosen another.
    libpython = Path(*(name or "" for name in sysconfig.get_config_vars("LIBDIR", "INSTSONAME")))
    settings = {
        "packages": library.parents[2],
        "python": Path(sys.executable).as_posix(),
        "libpython": libpython if ".so" in libpython.suffixes and libpython.is_file() else "",
        "runtime": runtime,
    }
    text = "# Leads the library beside this file to its Python. Move the two together.\n"
    text += "format_version = 1\n"
    text += "".join(f"{key} = {value}\n" for key, value in settings.items() if value)
    write_atomically(settings_path(target), os.fsencode(text))
    write_atomically(target, library.read_bytes())
    target.chmod(0o755)
    return target
