"""All that a case's result depends on: its keys, the files they name, and the files those name."""

import glob
import os
import re
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from msgspec.structs import replace

from pycore.batch.fingerprint import Stamp, fingerprint, stamp_of
from pycore.errors import PydisconError
from pycore.sim import rosco
from pycore.sim.case import Case
from pycore.sim.openfast.runner import find_openfast
from pycore.sim.preparation import own_config
from pycore.sim.run_folder import named_inputs
from pycore.turbine.importers.deck import resolve

_LARGEST_SEARCHED_BYTES = 4_000_000
_WORD = re.compile(r""""([^"]{1,250})"|'([^']{1,250})'|([^\s"'=,;@]+)""")
_COMMENT = re.compile(r"(^|\s)[!#].*")


class Inputs:
    """For the cases of one file, which lies in `folder`. Their simulator must be settled."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._found: dict[Path, list[Stamp]] = {}

    def of(self, case: Case) -> tuple[str, list[Stamp]]:
        """The case's fingerprint, and its files as they are now."""
        control, config = case.controller, None
        files = dict(named_inputs(case, self._folder))
        if case.turbine.deck or case.simulator == "openfast" or control.library == "rosco":
            deck = case.turbine.deck or rosco.DEFAULT_DECK
            files["turbine.deck"] = rosco.deck_path(self._folder, deck)
        if control.library == "rosco":
            files["controller.library"] = rosco.rosco_library()
        elif control.library == "pydiscon":
            del files["controller.library"]
        watched = [stamp_of(path) for path in files.values()]
        if control.library == "pydiscon":
            with suppress(PydisconError):  # the run says what is wrong with it
                # By its meaning, so that a new comment costs no run.
                config = own_config(case, self._folder)[0]
                case = replace(case, controller=replace(control, config=None, settings={}))
                files.pop("controller.config", None)
        stamps = [stamp for path in files.values() for stamp in self._with_named(path)]
        # A cluster's workers have their own copy, so it is not watched.
        program = find_openfast() if case.simulator == "openfast" else None
        key = fingerprint([case, config], [*stamps, *([stamp_of(program)] if program else [])])
        return key, list(dict.fromkeys([*watched, *stamps]))

    def _with_named(self, first: Path) -> list[Stamp]:
        if first not in self._found:
            paths = [first.resolve()]
            for path in paths:  # which grows as names are found
                paths += [named for named in dict.fromkeys(_named_in(path)) if named not in paths]
            self._found[first] = list(map(stamp_of, paths))
        return self._found[first]


def _named_in(path: Path) -> Iterator[Path]:
    """Any word that is a file's name, since every library has a format of its own."""
    content = b""
    with suppress(OSError):
        if path.is_file() and path.stat().st_size <= _LARGEST_SEARCHED_BYTES:
            content = path.read_bytes()
    text = "" if b"\0" in content else _COMMENT.sub("", os.fsdecode(content))
    for word in dict.fromkeys(map("".join, _WORD.findall(text))):
        if not (re.search(r"[./\\]", word) and re.search(r"[^-+.\deE]", word)):
            continue
        target = resolve(path.parent, word)
        if os.path.isfile(target):  # noqa: PTH113 (unlike Path's, it never raises)
            yield target.resolve()
        elif "/" in word and re.fullmatch(r"\w[-.\w]*", target.name):
            # The root of a family of files, as HydroDyn and InflowWind take.
            family = glob.glob(glob.escape(str(target)) + ".*")  # noqa: PTH207 (as above)
            yield from (Path(name).resolve() for name in sorted(family))
