"""The input file that Bladed generates from the text in its controller dialog."""

import re
from pathlib import Path

from pycore.config.schema import path_from
from pycore.errors import PydisconError
from pycore.files.text import read_text

_GENERATED_NAME = re.compile(r"discon\d*\.in", re.IGNORECASE)
_QUOTES = "\"'\u2018\u2019\u201c\u201d"
# Not valid TOML, so never a configuration: that would need an equals sign or a bracket.
_REFERENCE = re.compile(
    rf"(?:read\s+)?[{_QUOTES}]?(?P<path>[^\"]+?\.toml)[{_QUOTES}]?(?:\s+[#!].*)?", re.IGNORECASE
)
_REMEDY = (
    "in Bladed, tick `Pass parameters by file`, and put READ and the full path of controller.toml "
    "in the topmost `Additional Controller Parameters`."
)


def configuration_path(infile: Path) -> Path:
    """The file that `infile` names, if that is all it does, and otherwise `infile` itself."""
    is_generated = _GENERATED_NAME.fullmatch(infile.name)
    if not infile.is_file():
        if is_generated:
            raise PydisconError(
                f"the host's input file {infile} does not exist; name the controller.toml that "
                f"`discon init` writes (DLL_InFile in OpenFAST), or, {_REMEDY}"
            )
        return infile
    stripped = [line.strip() for line in read_text(infile, "configuration").split("\n")]
    if is_generated and not any(stripped):
        # Silently running the default turbine's law would look like success.
        raise PydisconError(f"the host's input file {infile} is empty; {_REMEDY}")
    lines = [line for line in stripped if line and not line.startswith("#")]
    if not lines or re.match(r"\[|[\w.\"' -]+=", lines[0]):
        return infile
    if (reference := _REFERENCE.fullmatch(lines[0])) is None:
        if lines[0].upper().split()[0] == "READ":
            raise PydisconError(
                f"{infile} says `{lines[0][:200]}`; after READ give the full path of a .toml file."
            )
        return infile
    if len(lines) > 1:
        raise PydisconError(
            f"{infile} names a configuration and goes on with `{lines[1][:80]}`; keep only the "
            "one line, and put settings in the file that it names."
        )
    named = path_from(infile.parent, reference["path"])
    if not named.is_file():
        raise PydisconError(
            f"{infile} names the configuration {reference['path']}, which does not exist; give "
            "its full path, as the machine that runs Python sees it."
        )
    return named
