"""Checks an installation and a deck, and says what to change."""

import os
import re
import shutil
import subprocess
import sys
import sysconfig
import tempfile
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import Literal

from msgspec.structs import replace

from pycore.bridge.libraries import is_bridge, write_bridge
from pycore.commissioning.rotors import Deck, Place, file_identity
from pycore.config.schema import Setup, read_setup
from pycore.config.text import write_working_copy
from pycore.errors import PydisconError
from pycore.installation import cure_for_import, library_path, probe_path, settings_path
from pycore.runtime.library import RECORD_COUNT
from pycore.runtime.parameter_file import configuration_path
from pycore.sim.openfast.editing import InputFile
from pycore.sim.openfast.runner import HOW_TO_GET, find_openfast
from pycore.sim.openfast.wiring import Demands, Rotor, find_faults
from pycore.step.host.records import GUARANTEED_COUNT
from pycore.turbine.importers.deck import plain_label

# Loads the libraries that it is given, and then the packages that the analyses import.
_IMPORT_AFTER = """
import ctypes, sys
libraries = [ctypes.CDLL(path) for path in sys.argv[1:]]
import scipy.optimize, scipy.signal
"""


@dataclass(frozen=True)
class Check:
    level: Literal["ok", "note", "problem"]
    text: str


def is_healthy(checks: Sequence[Check]) -> bool:
    return all(check.level != "problem" for check in checks)


def check_all(
    deck: Path | None, config: Path | None, library: Path | None = None, keep: Sequence[str] = ()
) -> list[Check]:
    """A fault in one of the entries that are named in `keep` is meant, so it is only a note."""
    checks = []
    if deck and config:
        checks.append(Check("note", f"{config} is not checked; the deck's DLL_InFile is."))
    parts = [_check_deck(deck, keep) if deck else _check_library(library_path(), config)]
    if library:
        parts.append(_check_library(library, None if deck else config))
    for part in (*parts, _check_python(), _check_openfast()):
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


def supported_pythons() -> list[str]:
    """As the package's classifiers name them."""
    classifiers = metadata.metadata("pydiscon").get_all("Classifier") or []
    return re.findall(r"Python :: (3\.\d+)", "\n".join(classifiers))


def _check_python() -> Iterator[Check]:
    known = supported_pythons()
    if known and (version := sysconfig.get_python_version()) not in known:
        yield Check("note", f"Python {version} is not supported yet; {', '.join(known)} are.")


def _check_openfast() -> Iterator[Check]:
    if program := find_openfast():
        yield Check("ok", f"OpenFAST is {program}.")
    else:
        yield Check("note", f"OpenFAST was not found, so cases run built in; {HOW_TO_GET}.")


@cache  # once for a whole farm
def _clash_with(program: Path) -> Check | None:
    """A host loads its libstdc++ and the like first, and Python's packages must then use those."""
    if not shutil.which("ldd"):
        return None
    listing = subprocess.run(["ldd", program], capture_output=True, text=True, errors="replace")
    loaded = re.findall(r"(\S+) => (/.+) \(0x", listing.stdout)
    pairs = [(Path(sys.base_prefix, "lib", name), path) for name, path in reversed(loaded)]
    if not (rivals := [path for own, path in pairs if own.exists() and not own.samefile(path)]):
        return None
    command = [sys.executable, "-c", _IMPORT_AFTER, *rivals]
    done = subprocess.run(command, capture_output=True, text=True, errors="replace")
    if not done.returncode:
        return None
    reason = cure_for_import(done.stderr) or done.stderr.strip()[-300:]
    return Check("problem", f"The analyses cannot run inside {program}. {reason}")


def _try_library(library: Path, setup: Setup) -> Iterator[Check]:
    """Run a few steps, writing only to scratch."""
    with tempfile.TemporaryDirectory() as folder:
        config = write_working_copy(setup, Path(folder))
        # A wrapped library may count on OpenFAST's long array, as ROSCO does.
        records = RECORD_COUNT if setup.config.wrap.controller else GUARANTEED_COUNT
        if is_bridge(library):
            yield from _try_bridge(library, config, records)
        else:
            yield _probe(library, config, records)
            if (program := find_openfast()) and (clash := _clash_with(program)):
                yield clash


def _try_bridge(library: Path, config: Path, records: int) -> Iterator[Check]:
    """Through this system's own bridge, since the library may be foreign.

    That also works where the other library cannot load, as on a Python without a shared library.
    """
    stand_in = write_bridge("win64" if os.name == "nt" else "linux", config.with_name("bridge.dll"))
    local = _probe(stand_in, config, records)
    yield Check(local.level, local.text.replace(str(stand_in), "The controller behind a bridge"))
    (bare := config.with_name("bridge.toml")).write_text("log.enabled = false\n")  # needs no file
    settings = str(settings_path(library.absolute()))
    check = _probe(stand_in, bare, GUARANTEED_COUNT, PYDISCON_BRIDGE=settings)
    if check.level == "problem":
        yield Check("problem", check.text.replace(str(stand_in), f"The bridge {library}"))
    else:
        yield Check("ok", f"The settings of the bridge {library} lead to a working server.")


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


def _check_deck(path: Path, keep: Sequence[str]) -> Iterator[Check]:
    places, kept = Deck(path).places, set(map(plain_label, keep))
    users: dict[tuple[int, int], Place] = {}
    for place in places:
        servo = place.rotor.servo.origin
        if (library := place.our_library()) is None:
            remedy = "a copy from `discon lib --copy`" if places[1:] else f'"{library_path()}"'
            yield Check("problem", f"{servo}: set DLL_FileName to {remedy}.")
        try:
            setup = place.setup()
        except PydisconError as error:
            yield Check("problem", f"{servo}: DLL_InFile must name our configuration, but {error}")
            setup = None
        yield from _check_wiring(place.rotor, setup, kept)
        wrapped = setup.config.wrap.controller if setup else None
        for one in (library, setup.path(wrapped[0]) if setup and wrapped else None):
            first = users.setdefault(file_identity(one), place) if one and one.is_file() else place
            if one and first is not place:
                yield _shared(first, place, one, is_wrapped=one != library)
        if library and ".R" in place.tag and is_bridge(library):
            yield Check(
                "problem",
                f"{servo}: behind bridges, the rotors of one turbine overwrite each other's "
                "checkpoints; set DLL_FileName to a copy from `discon lib --copy`.",
            )
        yield from _try_library(library or library_path(), setup or read_setup(None))


def _shared(first: Place, second: Place, library: Path, is_wrapped: bool) -> Check:
    remedy = (
        "configuration, whose `wrap.controller` names a copy of that library"
        if is_wrapped
        else "ServoDyn file, which names a copy made with `discon lib --copy PATH`"
    )
    text = f"{first.name} and {second.name} both load {library}; give {second.name} its own"
    return Check("problem", f"{text} {remedy}.")


def _check_wiring(rotor: Rotor, setup: Setup | None, kept: set[str]) -> Iterator[Check]:
    faults = find_faults(rotor, Demands.of(setup.config) if setup else Demands(False, False, None))
    for fault in faults:
        is_note = fault.kind == "note" or fault.key in kept
        yield Check("note" if is_note else "problem", f"{fault.file.origin}: {fault.remedy}")
    if not faults:
        yield Check("ok", f"{rotor.servo.origin} hands pitch and torque to the library.")
    if setup and (mismatch := another_turbine(rotor.structure, setup)):
        yield Check("problem", mismatch)


def another_turbine(structure: InputFile, setup: Setup) -> str:
    """Why the configuration cannot be this deck's, if it cannot."""
    told = setup.turbine
    ratio = structure.number("GBoxRatio" if structure.has("GBoxRatio") else "GBRatio")
    rotor = replace(told.rotor, tip_radius_m=structure.number("TipRad"), hub_radius_m=0.0)
    shaft = replace(told.drivetrain, gear_ratio=abs(ratio))
    same_blades = structure.number("NumBl") == told.rotor.blades
    if same_blades and told.resembles(replace(told, rotor=rotor, drivetrain=shaft)):
        return ""
    return (
        f"the configuration describes the {told.name}, but {structure.origin} has another "
        "radius, gear ratio or number of blades; write one with `discon init DIR --from DECK`."
    )
