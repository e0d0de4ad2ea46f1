"""National Instruments' TDMS. weio would load every channel, and drop their units and times."""

from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from pycore.logs.columns import Wanted
from pycore.logs.tables.groups import Stored, table_of_groups
from pycore.logs.tables.table import Column, Format, Table


def _open(path: Path, wanted: Wanted) -> Table:
    from nptdms import TdmsFile

    groups = TdmsFile.read_metadata(path).groups()
    channels = [channel for group in groups for channel in group.channels() if len(channel)]
    # LabVIEW gives a waveform without a start its year zero, 1904.
    starts = [one.properties.get("wf_start_time", np.datetime64("1904")) for one in channels]
    first = min((start for start in starts if start > np.datetime64("1971")), default=None)
    stored = [
        Stored(
            one.group_name,
            one.name,
            len(one),
            partial(_read, path, one.group_name, one.name),
            _seconds_after(first, start) + one.properties.get("wf_start_offset", 0.0),
            one.properties.get("wf_increment", 0.0),
        )
        for one, start in zip(channels, starts, strict=True)
    ]
    return table_of_groups(stored, wanted)


def _seconds_after(first: Any, start: Any) -> float:
    return 0.0 if first is None else max(float((start - first) / np.timedelta64(1, "s")), 0.0)


def _read(path: Path, group: str, name: str, quantity: str) -> Column:
    from nptdms import TdmsFile

    from pycore.logs.tables.typed import column_of

    with TdmsFile.open(path) as file:
        channel = file[group][name]
        return column_of(name, channel[:], quantity, channel.properties.get("unit_string", ""))


FORMAT = Format("TDMS", lambda path, head: head.startswith(b"TDSm"), _open)
