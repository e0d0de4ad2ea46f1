"""Matches a file's columns to our signals, by their usual names or by a channel map."""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated

from msgspec import Meta

from pycore.errors import PydisconError
from pycore.files.documents import Strict, parse_toml, validate
from pycore.files.explain import nearest
from pycore.logs.channels import CHANNELS, Channel
from pycore.logs.units import UNITS, is_unit, to_si

_OPENING, _CLOSING = r"\[(\uff08\uff3b\u3010\u3014", r"\])\uff09\uff3d\u3011\u3015"
_NAME_AND_UNIT = re.compile(rf"(.+?)[\s_]*[{_OPENING}]([^{_OPENING}{_CLOSING}]*)[{_CLOSING}]")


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


@dataclass(frozen=True)
class Wanted:
    """The signals to look for in a file. `any_size` lifts the limits on its length."""

    channels: Mapping[str, Channel]
    channel_map: ChannelMap
    any_size: bool = False

    def match(self, headings: Sequence[str]) -> dict[str, list[int]]:
        """For each signal that is there, the positions of the columns with its best name."""
        exact: dict[str, list[int]] = {}
        alike: dict[str, list[int]] = {}
        for position, heading in enumerate(headings):
            for name in {heading, split_unit(heading)[0]}:
                exact.setdefault(name, []).append(position)
                alike.setdefault(_plain(name), []).append(position)
        alike.pop("", None)
        found = {}
        for signal, channel in self.channels.items():
            wanted = [channel.column, signal, *channel.aliases]
            if signal in self.channel_map:
                name, unit = split_unit(self.channel_map[signal].column)
                wanted = [self.channel_map[signal].column, *([name] if is_unit(unit) else [])]
            matches = (exact.get(name) or alike.get(_plain(name)) for name in wanted)
            if positions := next(filter(None, matches), None):
                found[signal] = positions
        return found

    def require_mapped(self, path: Path, headings: Sequence[str]) -> None:
        """Raise for a column that the map names and the file lacks."""
        found = self.match(headings)
        for signal, mapped in self.channel_map.items():
            if signal not in found:
                names = [name for one in headings for name in (split_unit(one)[0], one)]
                raise PydisconError(
                    f"{path} has no column `{mapped.column}`, which the channel map gives for "
                    f"`{signal}`; the nearest is `{nearest(mapped.column, names)}`."
                )
