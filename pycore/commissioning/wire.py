"""Wires a deck or a farm to our library, in a copy or in place."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import count
from pathlib import Path

from pycore.commissioning.doctor import another_turbine
from pycore.commissioning.rotors import (
    Deck,
    Place,
    content_of,
    file_identity,
    is_farm,
    open_input,
    turbines_of,
)
from pycore.config.schema import Setup, read_setup
from pycore.errors import PydisconError
from pycore.files.atomic import write_atomically
from pycore.files.explain import nearest
from pycore.installation import copy_library, library_path
from pycore.runtime.parameter_file import configuration_path
from pycore.sim.openfast.editing import DeckCopy, InputFile
from pycore.sim.openfast.late_entries import complete
from pycore.sim.openfast.wiring import Demands, mend
from pycore.turbine.importers.deck import plain_label


@dataclass(frozen=True)
class Change:
    file: Path
    entry: str
    before: str
    after: str


@dataclass(frozen=True)
class Wired:
    """`made` are the new files that turbines or rotors need for themselves."""

    deck: Path
    changes: list[Change]
    made: list[Path]
    backups: list[Path]
    notes: list[str]


def wire_deck(
    path: Path, configs: Sequence[Path], out: Path | None, keep: Sequence[str] = ()
) -> Wired:
    """Into the folder `out`, or else in place. The entries named in `keep` stay as they are.

    `configs` has one configuration for all rotors, one for each, or none if the deck names ours.
    """
    original = Deck(path).places
    setups = _setups(original, configs)
    _check_labels(original[0], keep)
    if out:
        path = _copy(path, out)
    deck, kept = Deck(path, separate=True), set(map(plain_label, keep))
    notes = [note for place in deck.places for note in complete(place.rotor.main, deck.child)]
    changes: list[Change] = []
    copies = list(_give_libraries(deck.places, changes))
    for place, (config, setup) in zip(deck.places, setups, strict=True):
        if place.named("DLL_InFile").resolve() != config.resolve():
            changes.append(_set(place.rotor.servo, "DLL_InFile", str(config.absolute())))
        mended, _ = mend(place.rotor, Demands.of(setup.config), lambda x: x.key in kept)
        changes += [Change(x.file.origin, x.label, was, x.file.get(x.label)) for x, was in mended]
    made = [file for file in deck.files if not file.exists()]
    made += map(copy_library, copies)
    backups = _write(deck, with_backups=out is None)
    return Wired(path, sorted(changes, key=lambda change: change.file), made, backups, notes)


def _setups(places: list[Place], configs: Sequence[Path]) -> list[tuple[Path, Setup]]:
    if len(configs) not in (0, 1, len(places)):
        raise PydisconError(f"give --config once, or once for each of the {len(places)} rotors.")
    setups = []
    for at, place in enumerate(places):
        if configs:
            setup = read_setup(configuration_path(config := configs[at % len(configs)]))
        else:
            try:
                config, setup = place.named("DLL_InFile"), place.setup()
            except PydisconError as error:
                raise PydisconError(
                    f"give --config, since the deck names no configuration of ours: {error}"
                ) from None
        if mismatch := another_turbine(place.rotor.structure, setup):
            raise PydisconError(mismatch)
        setups.append((config, setup))
    return setups


def _check_labels(place: Place, keep: Sequence[str]) -> None:
    files = place.rotor.main, place.rotor.servo, place.rotor.structure
    for label in keep:
        if not any(file.has(label) for file in files):
            words = [found[0].label for file in files for found in file.entries().values()]
            raise PydisconError(
                f"the deck has no entry `{label}`; the nearest is `{nearest(label, words)}`."
            )


def _copy(path: Path, out: Path) -> Path:
    if out.is_file() or (out.is_dir() and any(out.iterdir())):
        raise PydisconError(f"{out} is not an empty folder; choose another with --out.")
    copy = DeckCopy(path)
    decks = [turbine.path for turbine in turbines_of(open_input(path))] if is_farm(path) else []
    turbines = list(map(DeckCopy, decks))
    out.mkdir(parents=True, exist_ok=True)
    out.rmdir()  # a copy makes its own
    main = copy.write(out)
    if turbines:
        farm = open_input(main)
        for at, (row, turbine) in enumerate(zip(turbines_of(farm), turbines, strict=True), 1):
            row.point_to(turbine.write(out / f"T{at}"))
        write_atomically(main, content_of(farm))
    return main


def _set(file: InputFile, label: str, value: str) -> Change:
    before = file.get(label)
    file.set(label, value)
    return Change(file.origin, label, before, value)


def _give_libraries(places: list[Place], changes: list[Change]) -> Iterator[Path]:
    """Yields where copies must be written. A library of ours that no other rotor loads stays."""
    taken = set()
    for place in places:
        servo = place.rotor.servo
        if (library := place.our_library()) and file_identity(library) not in taken:
            taken.add(file_identity(library))
        elif len(places) == 1:
            changes.append(_set(servo, "DLL_FileName", str(library_path())))
        else:
            name = f"pydiscon{place.tag}{library_path().suffix}"
            changes.append(_set(servo, "DLL_FileName", name))
            yield servo.origin.with_name(name)


def _write(deck: Deck, with_backups: bool) -> list[Path]:
    """New files first, and every backup before any change, so that a failure loses nothing."""
    contents = {path: content_of(file) for path, file in deck.files.items()}
    new = [path for path in contents if not path.exists()]
    old = [path for path in contents if path.exists()]
    changed = [path for path in old if content_of(open_input(path)) != contents[path]]
    backups = []
    for path in changed if with_backups else ():
        names = (path.with_name(f"{path.name}.bak{n if n > 1 else ''}") for n in count(1))
        backups.append(next(name for name in names if not name.exists()))
        write_atomically(backups[-1], path.read_bytes())
    for path in (*new, *changed):
        write_atomically(path, contents[path])
    return backups
