"""The rotors of an OpenFAST deck or a FAST.Farm farm, each of which needs its own controller."""

import os
import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from pycore.config.schema import Setup, read_setup
from pycore.errors import PydisconError
from pycore.files.text import read_bytes
from pycore.installation import library_path, settings_path
from pycore.runtime.parameter_file import configuration_path
from pycore.sim.openfast.editing import InputFile
from pycore.sim.openfast.wiring import Rotor, number
from pycore.turbine.importers.deck import resolve

_NAME = r"""("[^"]+"|'[^']+'|[^\s,]+)"""
_FIRST_NAME = re.compile(rf"\s*{_NAME}")
_TURBINE_ROW = re.compile(rf"\s*(?:[-+.\dEeDd]+[\s,]+){{3}}{_NAME}")  # a position, and a deck
# Each further rotor has a heading, EDFile, three of BDBldFile, and ServoFile.
_LINES_A_ROTOR = 6


@dataclass(frozen=True)
class Reference:
    """Where one file names another. Labels repeat or are absent there, so it goes by line."""

    file: InputFile
    line: int
    pattern: re.Pattern[str] = _FIRST_NAME

    def _match(self) -> re.Match[str]:
        lines = self.file.lines
        if self.line >= len(lines) or not (match := self.pattern.match(lines[self.line])):
            raise PydisconError(
                f"line {self.line + 1} of {self.file.origin} must name a rotor's file; correct it."
            )
        return match

    @property
    def path(self) -> Path:
        return resolve(self.file.origin.parent, self._match()[1])

    def point_to(self, path: Path) -> None:
        match, name = self._match(), os.path.relpath(path, self.file.origin.parent)
        line = match.string
        self.file.lines[self.line] = f'{line[: match.start(1)]}"{name}"{line[match.end(1) :]}'


@dataclass(frozen=True)
class Place:
    """A rotor, and its `tag` among several, such as ".T2" in a farm or ".R2" on one turbine."""

    tag: str
    rotor: Rotor

    @property
    def name(self) -> str:
        return self.tag.replace(".T", " turbine ").replace(".R", " rotor ").strip()

    def named(self, label: str) -> Path:
        return resolve(self.rotor.servo.origin.parent, self.rotor.servo.get(label))

    def our_library(self) -> Path | None:
        """`DLL_FileName`, if it is an installed library, a copy or a bridge."""
        library = self.named("DLL_FileName")
        beside = library.resolve().with_name(f"libdiscon_python{library_path().suffix}")
        is_ours = settings_path(library).is_file() or beside.is_file()
        return library if is_ours and library.is_file() else None

    def setup(self) -> Setup:
        return read_setup(configuration_path(self.named("DLL_InFile")))


def is_farm(path: Path) -> bool:
    return path.suffix.lower() == ".fstf"


def file_identity(path: Path) -> tuple[int, int]:
    """The same for a file and a link to it."""
    return path.stat().st_dev, path.stat().st_ino


def open_input(path: Path) -> InputFile:
    """Unlike a `DeckCopy`, it changes no name in the file, and keeps its bytes and line endings."""
    content = read_bytes(path, "OpenFAST input file")
    if b"\0" in content:
        raise PydisconError(f"{path} is not plain text, which OpenFAST needs; check the path.")
    return InputFile(path.name, path, os.fsdecode(content).split("\n"))


def content_of(file: InputFile) -> bytes:
    return os.fsencode("\n".join(file.lines))


def turbines_of(farm: InputFile) -> list[Reference]:
    count, first = round(number(farm, "NumTurbines")), farm.line_of("NumTurbines")
    rows = [at for at in range(first, len(farm.lines)) if _TURBINE_ROW.match(farm.lines[at])]
    if not 0 < count <= len(rows):
        raise PydisconError(f"{farm.origin} lacks a row for each of NumTurbines; correct it.")
    return [Reference(farm, at, _TURBINE_ROW) for at in rows[:count]]


class Deck:
    """With `separate`, a rotor that shares a main or ServoDyn file gets a new one, in memory.

    `files` holds all that were opened or made, by path.
    """

    def __init__(self, path: Path, separate: bool = False) -> None:
        self._separate = separate
        self.files = {path.resolve(): (top := open_input(path))}
        self.places: list[Place] = []
        if not is_farm(path):
            self.places += self._rotors(top, "", number(top, "TMax"))
        for at, turbine in enumerate(turbines_of(top) if is_farm(path) else (), 1):
            main = self._own(turbine, f".T{at}")
            self.places += self._rotors(main, f".T{at}", number(top, "TMax"))

    def _rotors(self, main: InputFile, tag: str, duration_s: float) -> Iterator[Place]:
        count = round(number(main, "NRotors", 1))
        structure_at, servo_at = main.line_of("EDFile"), main.line_of("ServoFile")
        for at in range(1, max(count, 1) + 1):
            if at > 1:
                servo_at = main.line_of("SoilFile") + (at - 1) * _LINES_A_ROTOR
                structure_at = servo_at - 4
            own_tag = f"{tag}.R{at}" if count > 1 else tag
            servo = self._own(Reference(main, servo_at), own_tag)
            structure = self._shared(Reference(main, structure_at).path)
            yield Place(own_tag, Rotor(main, servo, structure, duration_s))

    def _shared(self, path: Path) -> InputFile:
        if path.resolve() not in self.files:
            self.files[path.resolve()] = open_input(path)
        return self.files[path.resolve()]

    def _own(self, reference: Reference, tag: str) -> InputFile:
        path = reference.path
        if not (self._separate and path.resolve() in self.files):
            return self._shared(path)
        lines = list(self.files[path.resolve()].lines)
        while path.exists() or path.resolve() in self.files:
            path = path.with_stem(path.stem + tag)
        reference.point_to(path)
        return self.files.setdefault(path.resolve(), InputFile(path.name, path, lines))
