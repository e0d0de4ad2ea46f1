"""The input file of the controller that a deck names, read as ROSCO's."""

import re
from contextlib import suppress
from pathlib import Path

from pycore.errors import PydisconError
from pycore.files.text import read_text
from pycore.turbine.deck import DeckFile, resolve

Entries = dict[str, list[float]]


def controller_input(deck: Path) -> Path:
    servo = DeckFile(deck).child("ServoFile")
    return resolve(servo.path.parent, servo.word("DLL_InFile"))


def rosco_entries(deck: Path) -> Entries:
    """Its numbers by name in lower case. Empty if there is no such file, or it is not ROSCO's."""
    entries = {}
    with suppress(PydisconError):
        text = read_text(controller_input(deck), "ROSCO input file")
        for line in re.finditer(r"^([^!\r\n]+)![ \t]*(\w+)", text, re.MULTILINE):
            with suppress(ValueError):
                words = line[1].lower().replace("d", "e").replace(",", " ").split()
                if words:
                    entries[line[2].lower()] = [float(word) for word in words]
    return entries
