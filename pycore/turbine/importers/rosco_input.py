"""The input file of the controller that a deck names, read as ROSCO's."""

import re
from contextlib import suppress
from pathlib import Path

from pycore.errors import PydisconError
from pycore.files.text import read_text
from pycore.turbine.importers.deck import DeckFile, resolve


def controller_input(deck: Path) -> Path:
    servo = DeckFile(deck).child("ServoFile")
    return resolve(servo.path.parent, servo.word("DLL_InFile"))


class RoscoInput:
    """Empty if there is no such file, or it is another controller's."""

    def __init__(self, path: Path | None) -> None:
        text, self.path = "", path
        with suppress(PydisconError):
            text = read_text(path, "ROSCO input file") if path else ""
        lines = re.findall(r"^([^!\r\n]+)![ \t]*(\w+)", text, re.MULTILINE)
        self._values = {name.lower(): value.strip() for value, name in lines if value.strip()}

    @classmethod
    def of_deck(cls, deck: Path | None) -> "RoscoInput":
        with suppress(PydisconError):
            return cls(controller_input(deck) if deck else None)
        return cls(None)

    def has(self, name: str) -> bool:
        return name.lower() in self._values

    def numbers(self, name: str) -> list[float]:
        words = self._values.get(name.lower(), "").lower().replace("d", "e").replace(",", " ")
        try:
            return [float(word) for word in words.split()]
        except ValueError:
            raise self._malformed(name) from None

    def number(self, name: str) -> float:
        """Zero if it is absent."""
        if len(numbers := self.numbers(name)) > 1:
            raise self._malformed(name)
        return numbers[0] if numbers else 0.0

    def _malformed(self, name: str) -> PydisconError:
        value = self._values[name.lower()][:60]
        return PydisconError(f"{self.path}: `{name}` is {value!r}; write a number as 0.035 is.")
