"""Bladed's results: a pair of files for each group of outputs. Any one of them names the run."""

import contextlib
import io
import re
from pathlib import Path

import numpy as np

from pycore.errors import PydisconError
from pycore.logs.columns import ChannelMap, Column, wanted_positions
from pycore.logs.size import MOST_VALUES, require_within_limits, value_type

# A group is read whole, so this is as many values as we hold of any log, in single precision.
_MOST_BYTES = 4 * MOST_VALUES


def is_bladed(path: Path) -> bool:
    return bool(re.fullmatch(r"\.[$%]\w+", path.suffix))


def files_of(path: Path) -> list[Path]:
    """Those that make up a log, of any format."""
    if not (is_bladed(path) and path.is_file()):
        return [path]
    beside = (one for one in path.parent.iterdir() if one.stem == path.stem)
    return sorted(one for one in beside if re.fullmatch(r"\.[$%]\d+", one.suffix))


def read_bladed(path: Path, channel_map: ChannelMap, any_size: bool) -> list[Column]:
    """The columns that match a signal, from the groups at the fastest rate."""
    from weio.bladed_out_file import read_bladed_output

    files, groups = files_of(path), []
    if not any_size and sum(file.stat().st_size for file in files) > _MOST_BYTES:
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
    columns = [Column("Time", "s", time)] + [
        Column(name, unit, values)
        for own_time, names, units, data in groups
        if len(own_time) == len(time)
        for name, unit, values in zip(names, units, data.T, strict=False)
    ]
    wanted = wanted_positions(path, [column.heading for column in columns], channel_map)
    if not any_size:
        require_within_limits(path, len(time), len(wanted))
    kind = value_type(len(time), len(wanted))
    return [
        columns[at]._replace(values=columns[at].values.astype(kind if at else float, copy=False))
        for at in wanted
    ]
