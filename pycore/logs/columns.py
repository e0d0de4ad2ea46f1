"""Matches a file's columns to our signals, by their usual names or by a channel map."""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Annotated, NamedTuple

from msgspec import Meta

from pycore.arrays import Floats
from pycore.errors import PydisconError
from pycore.files.documents import Strict, parse_toml, validate
from pycore.files.explain import nearest
from pycore.logs.channels import CHANNELS
from pycore.logs.units import UNITS, is_unit, to_si

_OPENING, _CLOSING = r"\[(\uff08\uff3b\u3010\u3014", r"\])\uff09\uff3d\u3011\u3015"
_NAME_AND_UNIT = re.compile(rf"(.+?)[\s_]*[{_OPENING}]([^{_OPENING}{_CLOSING}]*)[{_CLOSING}]")


class Column(NamedTuple):
    """`heading` is as in the file. `problem` says why its cells gave no values."""

    heading: str
    unit: str
    values: Floats
    problem: str = ""

    @property
    def name(self) -> str:
        return split_unit(self.heading)[0]


class Mapped(Strict, frozen=True):
    """`unit` is for a file that states none. `scale` is for a sign or a gear ratio."""

    column: Annotated[str, Meta(min_length=1)]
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
        channel_map[signal] = mapped = validate(content, Mapped, f"{path}, `{signal}`")
        quantity = CHANNELS[signal].quantity
        if mapped.unit and to_si(mapped.unit, quantity) is None:
            raise PydisconError(
                f"{path}: {mapped.unit!r} is no unit for `{signal}`; give one of "
                f"{', '.join(UNITS[quantity])}."
            )
    return channel_map


def split_unit(heading: str) -> tuple[str, str]:
    """`Speed [rpm]`, `Speed_[rpm]` or `Speed (rpm)` as a name and a unit; full-width too."""
    match = _NAME_AND_UNIT.fullmatch(heading.strip())
    return (match[1], match[2].strip()) if match else (heading.strip(), "")


def _plain(name: str) -> str:
    """Without case and separators. A sign is no separator: `Mz-` is not `Mz+`."""
    name = unicodedata.normalize("NFKC", name).casefold().replace("−", "-")
    return re.sub(r"(?<=[\w\s])-(?=\s*\w)|[^\w+-]|_", "", name)


def match_columns(headings: Sequence[str], channel_map: ChannelMap) -> dict[str, list[int]]:
    """For each signal that is there, the positions of the columns with its best name."""
    exact: dict[str, list[int]] = {}
    alike: dict[str, list[int]] = {}
    for position, heading in enumerate(headings):
        for name in {heading, split_unit(heading)[0]}:
            exact.setdefault(name, []).append(position)
            alike.setdefault(_plain(name), []).append(position)
    alike.pop("", None)
    found = {}
    for signal, channel in CHANNELS.items():
        wanted = [channel.column, signal, *channel.aliases]
        if signal in channel_map:
            name, unit = split_unit(channel_map[signal].column)
            wanted = [channel_map[signal].column, *([name] if is_unit(unit) else [])]
        matches = (exact.get(name) or alike.get(_plain(name)) for name in wanted)
        if positions := next(filter(None, matches), None):
            found[signal] = positions
    return found


def require_mapped(path: Path, headings: Sequence[str], channel_map: ChannelMap) -> None:
    """Raise for a column that the map names and the file lacks."""
    found = match_columns(headings, channel_map)
    for signal, mapped in channel_map.items():
        if signal not in found:
            names = [name for heading in headings for name in (split_unit(heading)[0], heading)]
            raise PydisconError(
                f"{path} has no column `{mapped.column}`, which the channel map gives for "
                f"`{signal}`; the nearest is `{nearest(mapped.column, names)}`."
            )


def wanted_positions(path: Path, headings: Sequence[str], channel_map: ChannelMap) -> list[int]:
    """Of the columns that match a signal, which are all that a reader need keep."""
    require_mapped(path, headings, channel_map)
    return sorted({at for found in match_columns(headings, channel_map).values() for at in found})
