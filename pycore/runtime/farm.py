"""Keeps apart the files of turbines and rotors that share a configuration or a host's names.

Each is known by a tag in its output name: ROOT.T2.SrvD is FAST.Farm's second turbine. OpenFAST
gives all rotors of a turbine the same name, so we call the second ROOT.R2.SrvD ourselves.
"""

import re
from collections.abc import Collection
from contextlib import suppress
from itertools import count
from pathlib import Path, PurePosixPath

from msgspec.structs import replace

from pycore.config.schema import Setup
from pycore.errors import PydisconError
from pycore.files.atomic import write_atomically

_ENDING = ".SrvD"


def own_outname(outname: str, running: Collection[str]) -> str:
    """OpenFAST starts and restores rotors in their order, so each gets the same name again."""
    if not outname.endswith(_ENDING) or outname not in running:
        return outname
    names = (f"{outname.removesuffix(_ENDING)}.R{number}{_ENDING}" for number in count(2))
    return next(name for name in names if name not in running)


def tag_of(outname: str) -> str:
    found = re.search(r"((?:\.T\d+)?(?:\.R\d+)?)\.SrvD$", outname)
    return found[1] if found else ""


def own_checkpoint(path: Path, tag: str) -> Path:
    """OpenFAST names one file for all. NAME.400.dll.chkp becomes NAME.400.dll.R2.chkp."""
    return path if f"{tag}." in path.name or not tag else path.with_stem(path.stem + tag)


def with_own_files(setup: Setup, outname: str, running: Collection[Setup] = ()) -> Setup:
    """For the output name ROOT.T2.SrvD: learned.T2.json, orders.T2.toml, and `log.name`.T2.

    A turbine with no learned state of its own starts from a copy of the common file. A further
    rotor starts afresh, and its files are renamed only if one that is `running` has them.
    """
    if not (tag := tag_of(outname)):
        return setup
    config, is_turbine = setup.config, tag.startswith(".T")
    state, log_name = config.analysis.state_file, config.log.name
    if is_turbine or _state_path(setup) in map(_state_path, running):
        common, state = state, _tagged(state, tag)
        if is_turbine and not setup.path(state).exists():
            with suppress(OSError, PydisconError):  # with nothing to copy, it starts afresh
                write_atomically(setup.path(state), setup.path(common).read_bytes())
    if log_name and (is_turbine or _log_path(setup) in map(_log_path, running)):
        log_name = log_name.removesuffix(tag) + tag
    analysis, log = replace(config.analysis, state_file=state), replace(config.log, name=log_name)
    orders = config.operation.orders_file
    plan = replace(config.operation, orders_file=orders and _tagged(orders, tag))
    return replace(setup, config=replace(config, analysis=analysis, log=log, operation=plan))


def _tagged(name: str, tag: str) -> str:
    path = PurePosixPath(name.replace("\\", "/"))
    return str(path.with_name(path.stem.removesuffix(tag) + tag + path.suffix))


def _state_path(setup: Setup) -> Path:
    return setup.path(setup.config.analysis.state_file).resolve()


def _log_path(setup: Setup) -> Path | None:
    return setup.path(setup.config.log.name).resolve() if setup.config.log.name else None
