"""Bladed's results: a pair of files for each group of outputs. Any one of them names the run."""

import contextlib
import io
import re
from pathlib import Path

import numpy as np

from pycore.errors import PydisconError
from pycore.logs.columns import Wanted
from pycore.logs.size import MOST_VALUES
from pycore.logs.tables.table import Column, Format, Table

# A group is read whole, so this is as many values as we hold of any log, in single precision.
_MOST_BYTES = 4 * MOST_VALUES


def _is_bladed(path: Path, head: bytes) -> bool:
    return bool(re.fullmatch(r"\.[$%]\w+", path.suffix))


def _files_of(path: Path) -> list[Path]:
    beside = (one for one in path.parent.iterdir() if one.stem == path.stem)
    return sorted(one for one in beside if re.fullmatch(r"\.[$%]\d+", one.suffix))


def _open(path: Path, wanted: Wanted) -> Table:
    """The groups at the fastest rate."""
    from weio.bladed_out_file import read_bladed_output

    files, groups = _files_of(path), []
    if not wanted.any_size and sum(file.stat().st_size for file in files) > _MOST_BYTES:
        raise PydisconError(
            f"the Bladed run {path} is over the limit of {_MOST_BYTES / 1e6:.0f} MB; copy only the "
            "groups that are needed to another folder, or save it at a lower rate."
        )
    for header in (file for file in files if file.suffix.startswith(".%")):
        # A group that is not a time series, or is unreadable, shows as a missing channel.
        with contextlib.suppress(Exception), contextlib.redirect_stdout(io.StringIO()):
            data, info = read_bladed_output(str(header), readTimeFilesOnly=True)
            time = info["MIN"] + info["STEP"] * np.arange(len(data))
            groups.append((time, info["ChannelName"], info["ChannelUnit"], data))
    if not groups:
        raise PydisconError(
            f"no Bladed time series was readable beside {path}; keep each {path.stem}.%NN "
            f"with its {path.stem}.$NN, in a folder whose path has no % in it."
        )
    time = max((group[0] for group in groups), key=len)
    headings, columns = ["Time"], [Column(time, "s")]
    for own_time, names, units, data in groups:
        if len(own_time) == len(time):
            for name, unit, values in zip(names, units, data.T, strict=False):
                headings.append(name)
                columns.append(Column(values, unit))
    return Table.whole(headings, columns)


FORMAT = Format("Bladed results (.$NN, .%NN, .$PJ)", _is_bladed, _open, _files_of)
