"""Checks an installation and a deck, and says what to change."""

import os
import re
import subprocess
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from msgspec.structs import replace

from pycore.bridge.libraries import is_bridge, write_bridge
from pycore.config.schema import Setup, read_setup
from pycore.config.text import write_working_copy
from pycore.errors import PydisconError
from pycore.files.text import read_text
from pycore.installation import library_path, probe_path, settings_path
from pycore.runtime.library import RECORD_COUNT
from pycore.runtime.parameter_file import configuration_path
from pycore.sim.openfast.runner import HOW_TO_GET, find_openfast
from pycore.step.host.records import GUARANTEED_COUNT
from pycore.turbine.importers.deck import DeckFile, resolve


@dataclass(frozen=True)
class Check:
    level: Literal["ok", "note", "problem"]
    text: str


def check_all(deck: Path | None, config: Path | None, library: Path | None = None) -> list[Check]:
    checks = []
    if deck and config:
        checks.append(Check("note", f"{config} is not checked; the deck's DLL_InFile is."))
    if deck is None:
        parts = [_check_library(library_path(), config)]
    else:
        parts = [_check_farm(deck) if deck.suffix.lower() == ".fstf" else _check_deck(deck)]
    if library:
        parts.append(_check_library(library, None if deck else config))
    for part in (*parts, _check_openfast()):
        try:
            for check in part:
                checks.append(check)
        except PydisconError as error:
            checks.append(Check("problem", str(error)))
    return list(dict.fromkeys(checks))


def _check_library(library: Path, config: Path | None) -> Iterator[Check]:
    if not library.is_file():
        raise PydisconError(f"{library} does not exist; write it with `discon lib --copy`.")
    yield from _try_library(library, read_setup(configuration_path(config) if config else None))


def _check_openfast() -> Iterator[Check]:
    if program := find_openfast():
        yield Check("ok", f"OpenFAST is {program}.")
    else:
        yield Check("note", f"OpenFAST was not found, so cases run built in; {HOW_TO_GET}.")


def _try_library(library: Path, setup: Setup) -> Iterator[Check]:
    """Run a few steps, writing only to scratch."""
    with tempfile.TemporaryDirectory() as folder:
        scratch, bridged = Path(folder), is_bridge(library)
        config = write_working_copy(setup, scratch)
        # A wrapped library may count on OpenFAST's long array, as ROSCO does.
        records = RECORD_COUNT if setup.config.wrap.controller else GUARANTEED_COUNT
        yield _probe(library_path() if bridged else library, config, records)
        if bridged:
            yield _try_bridge(library, scratch)


def _try_bridge(library: Path, scratch: Path) -> Check:
    """Through this system's own bridge with the same settings, since the library may be foreign."""
    stand_in = write_bridge("win64" if os.name == "nt" else "linux", scratch / "bridge.dll")
    (config := scratch / "bridge.toml").write_text("log.enabled = false\n")  # needs no other file
    check = _probe(
        stand_in, config, GUARANTEED_COUNT, PYDISCON_BRIDGE=str(settings_path(library.absolute()))
    )
    if check.level == "problem":
        return Check("problem", check.text.replace(str(stand_in), f"The bridge {library}"))
    return Check("ok", f"The settings of the bridge {library} lead to a working server.")


def _probe(library: Path, config: Path, records: int, **variables: str) -> Check:
    """In a process with no Python, and no environment but what Windows itself needs."""
    variables |= {name: value for name, value in os.environ.items() if name == "SYSTEMROOT"}
    command: list[str | Path] = [
        probe_path(),
        library.absolute(),
        config,
        config.with_name("probe.SrvD"),
    ]
    command += ["1", "10", "1024", str(records)]  # cycles, steps and the message's bytes first
    done = subprocess.run(command, env=variables, capture_output=True, text=True, errors="replace")
    # A wrapped library's own printing matters only if it failed.
    lines = [x for x in done.stdout.splitlines() if done.returncode or x.startswith("aviFAIL")]
    said = [x.partition("pydiscon: ")[2] or x for x in lines if not x.startswith("demands:")]
    if done.returncode:
        reason = " ".join(said) or f"it ended with status {done.returncode}. {done.stderr[-300:]}"
        return Check("problem", f"{library} failed in a fresh process: {reason}")
    text = f"{library} loads and runs in a fresh process with no environment."
    return Check("note" if said else "ok", " ".join([text, *said]))


def _farms_decks(path: Path) -> list[Path]:
    """Not by weio, which splits a quoted name at its spaces."""
    text = read_text(path, "FAST.Farm input file")
    count = re.search(r"^\s*(\d+)\s+NumTurbines\b", text, re.MULTILINE | re.IGNORECASE)
    # A row of the table that follows: a position, and the turbine's deck.
    row = r"""^[ \t]*(?:[-+.\dEeDd]+[ \t,]+){3}(?:"(.+?)"|'(.+?)'|([^\s,]+))"""
    names = re.findall(row, text[count.end() :], re.MULTILINE)[: int(count[1])] if count else []
    if not count or len(names) < max(int(count[1]), 1):
        raise PydisconError(f"{path} lacks NumTurbines, or a row for each turbine; correct it.")
    return [resolve(path.parent, "".join(name)) for name in names]


def _check_farm(path: Path) -> Iterator[Check]:
    users: dict[tuple[int, int], int] = {}
    for number, deck in enumerate(_farms_decks(path), 1):
        yield from _check_deck(deck)
        servo = DeckFile(deck).child("ServoFile")
        if (library := resolve(servo.path.parent, servo.word("DLL_FileName"))).is_file():
            file = library.stat()  # a link is the same library
            if (first := users.setdefault((file.st_dev, file.st_ino), number)) != number:
                yield Check(
                    "problem",
                    f"turbines {first} and {number} both load {library}; give turbine {number} its "
                    "own ServoDyn file, which names a copy made with `discon lib --copy PATH`.",
                )


def _check_deck(path: Path) -> Iterator[Check]:
    main = DeckFile(path, "OpenFAST deck")
    if main.number("CompServo") != 1:
        yield Check("problem", f"{path}: set CompServo to 1, or no controller is loaded.")
    servo = main.child("ServoFile")
    step_s = servo.number("DLL_DT", servo.number("DT", main.number("DT")))
    found = list(_servo_settings(main, servo, step_s))
    yield from found or [Check("ok", f"{servo.path} hands pitch and torque to the library.")]

    library, ours = resolve(servo.path.parent, servo.word("DLL_FileName")), library_path()
    is_copy = settings_path(library).is_file()
    is_installed = library.resolve().with_name(f"libdiscon_python{ours.suffix}").is_file()
    if not (library.is_file() and (is_copy or is_installed)):
        yield Check("problem", f'{servo.path}: set DLL_FileName to "{ours}".')
        library = ours
    try:
        setup = read_setup(configuration_path(resolve(servo.path.parent, servo.word("DLL_InFile"))))
    except PydisconError as error:
        yield Check("problem", f"{servo.path}: DLL_InFile must name our configuration, but {error}")
        setup = read_setup(None)
    else:
        yield from _demands_are_taken(servo, setup)
        if main.number("CompElast") in (1, 2):
            yield from _same_turbine(main.child("EDFile"), setup)
    yield from _try_library(library, setup)


def _servo_settings(main: DeckFile, servo: DeckFile, step_s: float) -> Iterator[Check]:
    servo_step_s = servo.number("DT", main.number("DT"))
    remedies = {
        "set PCMode to 5, or pitch demands are ignored": servo.number("PCMode") != 5,
        "set VSContrl to 5, or torque demands are ignored": servo.number("VSContrl") != 5,
        'set DLL_ProcName to "DISCON"': servo.word("DLL_ProcName") != "DISCON",
        f"make DLL_DT a whole multiple of {servo_step_s:g} s": (
            abs(step_s / servo_step_s - round(step_s / servo_step_s)) > 1e-4
        ),
        "set GenTiStp to True, or zero power disconnects the generator for good": (
            not servo.flag("GenTiStp")
        ),
    }
    advice = {
        "a DLL_DT above 0.025 s weakens the damper; shorten it": step_s > 0.025,
        "set Ptch_Cntrl to 1 if blades are to be trimmed one by one": (
            servo.number("Ptch_Cntrl") != 1
        ),
        "OpenFAST 5 starts its pitch filter from zero; set BPCutoff to 9999.9": (
            servo.number("BPCutoff") < 10
        ),
    }
    for text in (text for text, applies in remedies.items() if applies):
        yield Check("problem", f"{servo.path}: {text}.")
    for text in (text for text, applies in advice.items() if applies):
        yield Check("note", f"{servo.path}: {text}.")
    if main.flag("Linearize"):
        yield Check("problem", f"{main.path}: set Linearize to False; it rejects any library.")


def _demands_are_taken(servo: DeckFile, setup: Setup) -> Iterator[Check]:
    config = setup.config
    for key, is_on, entry, value in (
        ("yaw.enabled", config.yaw.enabled, "YCMode", 5),
        ("individual_pitch.enabled", config.individual_pitch.enabled, "Ptch_Cntrl", 1),
    ):
        if is_on and not config.wrap.controller and servo.number(entry) != value:
            yield Check("note", f"{servo.path}: set {entry} to {value}, or `{key}` does nothing.")


def _same_turbine(structure: DeckFile, setup: Setup) -> Iterator[Check]:
    told = setup.turbine
    rotor = replace(told.rotor, tip_radius_m=structure.number("TipRad"), hub_radius_m=0.0)
    shaft = replace(told.drivetrain, gear_ratio=abs(structure.number("GBRatio")))
    if not told.resembles(replace(told, rotor=rotor, drivetrain=shaft)):
        yield Check(
            "problem",
            f"the configuration describes the {told.name}, but {structure.path} has another "
            "radius or gear ratio; write one with `discon init DIR --from DECK`.",
        )
    if (up_deg := structure.number("AzimB1Up")) % 360 != setup.config.host.azimuth_up_deg % 360:
        yield Check(
            "problem",
            f"set `host.azimuth_up_deg` to {up_deg:g}, which is AzimB1Up in {structure.path}, or "
            "the monitors take one blade for another.",
        )
