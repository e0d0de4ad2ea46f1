"""Bladed's results: a pair of files for each group of outputs. Any one of them names the run."""

import contextlib
import io
import re
from dataclasses import replace
from functools import partial
from pathlib import Path

from pycore.arrays import Floats
from pycore.errors import PydisconError
from pycore.files.text import read_text
from pycore.logs.columns import Mapped, Wanted
from pycore.logs.size import require_whole_file
from pycore.logs.tables.groups import Stored, table_of_groups
from pycore.logs.tables.table import Column, Format, Table

_SINCE_START = "Time from start of simulation"


def _is_bladed(path: Path, head: bytes) -> bool:
    return bool(re.fullmatch(r"\.[$%]\w+", path.suffix))


def _files_of(path: Path) -> list[Path]:
    beside = (one for one in path.parent.iterdir() if one.stem == path.stem)
    return sorted(one for one in beside if re.fullmatch(r"\.[$%]\d+", one.suffix))


def _open(path: Path, wanted: Wanted) -> Table:
    files, stored, unread = _files_of(path), list[Stored](), []
    if not wanted.any_size:
        require_whole_file(path, sum(file.stat().st_size for file in files))
    for header in (file for file in files if file.suffix.startswith(".%")):
        try:
            stored += _time_series_in(header)
        except Exception:  # weio raises whatever it meets
            unread.append(header.name)
    if not stored:
        raise PydisconError(
            f"no Bladed time series was readable beside {path}; keep each {path.stem}.%NN "
            f"with its {path.stem}.$NN, in a folder whose path has no % in it."
        )
    if wanted.channel_map.get("time", Mapped()).column != _SINCE_START:
        # It counts the unrecorded start too, so it is not the time of the other groups.
        stored = [one for one in stored if one.name != _SINCE_START]
    table = table_of_groups(stored, wanted)
    return replace(table, advice=f"{', '.join(unread)} could not be read") if unread else table


def _time_series_in(header: Path) -> list[Stored]:
    """Other groups run over step numbers, bins or wind speeds."""
    from weio.bladed_out_file import read_bladed_output

    text = read_text(header, "Bladed header")
    axes = [re.findall(rf"^{key}\s+'?([^'\s]+)", text, re.M)[-1:] for key in ("AXIUNIT", "AXIMETH")]
    if axes != [["T"], ["2"]]:
        return []
    with contextlib.redirect_stdout(io.StringIO()):
        data, info = read_bladed_output(str(header))
    data = data.reshape(len(data), -1)
    # The step is written from single precision, as 0.050000001.
    start_s, step_s = (
        float(re.findall(rf"^{key}\s+(\S+)", text, re.M)[-1]) for key in ("MIN", "STEP")
    )
    group, step_s = info.get("category", ""), float(f"{step_s:.7g}")
    return [
        Stored(group, name, len(data), partial(_column, values, unit), start_s, step_s)
        for name, unit, values in zip(
            info["ChannelName"], info["ChannelUnit"], data.T, strict=False
        )
    ]


def _column(values: Floats, unit: str, quantity: str) -> Column:
    return Column(values, unit)


FORMAT = Format("Bladed results (.$NN, .%NN, .$PJ)", _is_bladed, _open, _files_of)
