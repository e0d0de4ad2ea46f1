"""Matches a file's columns to our signals, by their usual names or by a channel map."""

import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from pycore.arrays import Floats
from pycore.errors import PydisconError
from pycore.files.documents import Strict, parse_toml, validate
from pycore.files.explain import nearest
from pycore.logs.channels import CHANNELS


class Column(NamedTuple):
    name: str
    unit: str
    values: Floats


class Mapped(Strict, frozen=True):
    """`unit` is for a file that states none. `scale` is for a sign or a gear ratio."""

    column: str
    unit: str = ""
    scale: float = 1.0


ChannelMap = Mapping[str, Mapped]


def read_channel_map(path: Path) -> ChannelMap:
    """A TOML file of `signal = "column"` or `signal = {column = "…", unit = "…"}`."""
    channel_map = {}
    for signal, entry in parse_toml(path, "channel map").items():
        if signal not in CHANNELS:
            raise PydisconError(
                f"{path}: `{signal}` is not a known signal; the nearest valid key is "
                f"`{nearest(signal, CHANNELS)}`."
            )
        content = {"column": entry} if isinstance(entry, str) else entry
        channel_map[signal] = validate(content, Mapped, f"{path}, `{signal}`")
    return channel_map


def split_unit(heading: str) -> tuple[str, str]:
    """`Speed [rpm]`, `Speed_[rpm]` or `Speed (rpm)` as a name and a unit."""
    match = re.fullmatch(r"(.+?)[\s_]*[\[(]([^\[\]()]*)[\])]", heading.strip())
    return (match[1], match[2]) if match else (heading.strip(), "")


def _plain(name: str) -> str:
    return re.sub(r"[\W_]+", "", name.casefold())


def match_columns(names: Sequence[str], channel_map: ChannelMap) -> dict[str, list[int]]:
    """For each signal that is there, the positions of the columns with its best name."""
    plain = [_plain(name) for name in names]
    found = {}
    for signal, channel in CHANNELS.items():
        wanted = [channel.column, signal, *channel.aliases]
        if signal in channel_map:
            wanted = [channel_map[signal].column, split_unit(channel_map[signal].column)[0]]
        if best := next((name for name in map(_plain, wanted) if name in plain), None):
            found[signal] = [index for index, name in enumerate(plain) if name == best]
    return found
