"""The rotors of an OpenFAST deck or a FAST.Farm farm, each of which needs its own controller."""

import os
import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from pycore.config.schema import Setup, read_setup
from pycore.errors import PydisconError
from pycore.installation import library_path, settings_path
from pycore.runtime.parameter_file import configuration_path
from pycore.sim.openfast.editing import InputFile
from pycore.sim.openfast.wiring import Rotor
from pycore.turbine.importers.deck import read_lines, resolve

_NAME = r"""("[^"]+"|'[^']+'|[^\s,]+)"""
_FIRST_NAME = re.compile(rf"\s*{_NAME}")
_TURBINE_ROW = re.compile(rf"\s*(?:[-+.\dEeDd]+[\s,]+){{3}}{_NAME}")  # a position, and a deck


@dataclass(frozen=True)
class Reference:
    """Where one file names another. It goes by line, since the rows of a farm have no label."""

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
    """Unlike a `DeckCopy`, it changes no name. Unless it includes files, it keeps line endings."""
    lines = read_lines(path, "OpenFAST input file")
    raw = os.fsdecode(path.read_bytes()).split("\n")
    return InputFile(path.name, path, raw if [x.rstrip("\r") for x in raw] == lines else lines)


def content_of(file: InputFile) -> bytes:
    return os.fsencode("\n".join(file.lines))


def turbines_of(farm: InputFile) -> list[Reference]:
    count, first = round(farm.number("NumTurbines")), farm.line_of("NumTurbines")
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
            self.places += self._rotors(top, "", top.number("TMax"))
        for at, turbine in enumerate(turbines_of(top) if is_farm(path) else (), 1):
            main = self._own(turbine, f".T{at}")
            self.places += self._rotors(main, f".T{at}", top.number("TMax"))

    def _rotors(self, main: InputFile, tag: str, duration_s: float) -> Iterator[Place]:
        count = round(main.number("NRotors", 1))
        for at in range(max(count, 1)):
            own_tag = f"{tag}.R{at + 1}" if count > 1 else tag
            servo = self._own(Reference(main, main.line_of("ServoFile", at)), own_tag)
            structure = self._shared(Reference(main, main.line_of("EDFile", at)).path)
            yield Place(own_tag, Rotor(main, servo, structure, duration_s))

    def child(self, parent: InputFile, label: str) -> InputFile:
        return self._shared(resolve(parent.origin.parent, parent.word(label)))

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
