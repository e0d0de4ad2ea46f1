"""Keeps apart the files of FAST.Farm's turbines, so that all can share one configuration."""

import re
from contextlib import suppress
from pathlib import PurePosixPath

from msgspec.structs import replace

from pycore.config.schema import Setup
from pycore.errors import PydisconError
from pycore.files.atomic import write_atomically


def with_own_files(setup: Setup, outname: str) -> Setup:
    """For the output name ROOT.T2.SrvD: learned.T2.json, and .T2 after any `log.name`.

    A turbine with no learned state of its own starts from a copy of the common file.
    """
    if (turbine := re.search(r"(\.T\d+)\.SrvD$", outname)) is None:
        return setup
    config, tag = setup.config, turbine[1]
    common = PurePosixPath(config.analysis.state_file.replace("\\", "/"))
    own = str(common.with_name(common.stem.removesuffix(tag) + tag + common.suffix))
    if not setup.path(own).exists():
        with suppress(OSError, PydisconError):  # with nothing to copy, it starts afresh
            write_atomically(setup.path(own), setup.path(str(common)).read_bytes())
    log_name = config.log.name and config.log.name.removesuffix(tag) + tag
    analysis, log = replace(config.analysis, state_file=own), replace(config.log, name=log_name)
    return replace(setup, config=replace(config, analysis=analysis, log=log))
